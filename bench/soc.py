"""The estimator's errors on laboratory runs, each left out of its model's fit, beside plain counting."""

import bisect
import csv
import itertools
import json
import math
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import program, run

COLUMNS = ["time_s", "current_a", "voltage_v", "temperature_c"]
SENSOR_ERRORS = [(offset, gain) for offset in (0.01, -0.01) for gain in (1.01, 0.99)]
UNKNOWN_STARTS = [0.8, 0.7, 0.6, 0.5]
OTHER_STARTS = [0.9, 0.85, 0.77, 0.74, 0.66, 0.63, 0.56, 0.53, 0.45, 0.4]
AS_IN_A_PACK = ["--same", "make", "--voltage-error", "7"]
SETTLING_S = 600
WARM, COLD, LFP = "NMC, NCA at 15 °C and above", "NMC, NCA below 15 °C", "LFP"
TARGETS = {WARM: (1.5, 2), COLD: (3, 5), LFP: (4, 3)}

Row = dict[str, float]


@dataclass
class Trial:
    """One replay, in percentage points."""

    name: str
    group: str
    known_start: bool
    hours: list[float]
    errors: list[float]
    bounds: list[float]
    counting_errors: list[float]

    def scored(self, values: list[float]) -> list[float]:
        return values[0 if self.known_start else bisect.bisect_left(self.hours, SETTLING_S / 3600):]

    def score(self, values: list[float]) -> float:
        errors = self.scored(values)
        if self.group == LFP and not self.known_start:
            return math.sqrt(sum(error**2 for error in errors) / len(errors))
        return max(map(abs, errors))


def bmsctl(*arguments: object) -> str:
    done = run(program("bmsctl", "release"), "cell", *arguments)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def read_rows(text: str) -> list[Row]:
    return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(text.splitlines())]


def count_charge(rows: list[Row], model: dict, known_start: bool) -> list[float]:
    """From the true start, or else from the first voltage on the model's own curve."""
    soc = rows[0]["soc_ref"]
    if not known_start:
        soc = model["soc"][min(bisect.bisect(model["rest_v"], rows[0]["voltage_v"]), len(model["soc"]) - 1)]
    counted = []
    for before, row in zip(rows[:1] + rows, rows):
        soc += row["current_a"] * (row["time_s"] - before["time_s"]) / 3.6 / model["capacity_mah"]
        counted.append(100 * (min(max(soc, 0), 1) - row["soc_ref"]))
    return counted


def replay(name: str, rows: list[Row], model_path: Path, known_start: bool, options: list[str]) -> Trial:
    model = json.loads(model_path.read_text())
    log = model_path.with_name("replayed.txt")
    lines = [COLUMNS, *([str(row[key]) for key in COLUMNS] for row in rows)]
    log.write_text("".join(",".join(line) + "\n" for line in lines))
    start = ["--soc", 100 * rows[0]["soc_ref"]] if known_start else []
    estimates = read_rows(bmsctl("replay", "--model", model_path, *start, *options, log))
    is_lfp = model["rest_v"][len(model["rest_v"]) // 2] < 3.45
    return Trial(name, LFP if is_lfp else WARM if rows[0]["temperature_c"] >= 15 else COLD, known_start,
                 [(row["time_s"] - rows[0]["time_s"]) / 3600 for row in rows],
                 [estimate["soc_percent"] - 100 * row["soc_ref"] for estimate, row in zip(estimates, rows)],
                 [estimate["soc_bound_percent"] for estimate in estimates],
                 count_charge(rows, model, known_start))


def rests(rows: list[Row], starts: list[float]) -> list[list[Row]]:
    """What is left of a run from each state of charge on, if that is long enough to score."""
    each = [list(itertools.dropwhile(lambda row: row["soc_ref"] > soc, rows)) for soc in starts]
    return [rest for rest in each if rest and rest[-1]["time_s"] > rest[0]["time_s"] + SETTLING_S]


@dataclass
class Results:
    fit_s: float
    usual: list[Trial]
    as_in_a_pack: list[Trial]
    other_starts: list[Trial]
    slow: list[Trial]


def try_run(path: Path) -> Results:
    with tempfile.TemporaryDirectory() as scratch:
        folder, model = Path(scratch), Path(scratch, "model.json")
        for other in set(path.parent.glob("*.csv")) - {path}:
            (folder / other.name).symlink_to(other.resolve())
        began = time.monotonic()
        bmsctl("fit", folder, "-o", model)
        fit_s = time.monotonic() - began

        name, rows = f"{path.parent.name}/{path.stem}", read_rows(path.read_text())
        capacity_a = json.loads(model.read_text())["capacity_mah"] / 1000
        logs = [([{**row, "current_a": row["current_a"] * gain + offset * capacity_a} for row in rows], True)
                for offset, gain in SENSOR_ERRORS] + [(rest, False) for rest in rests(rows, UNKNOWN_STARTS)]
        return Results(fit_s, [replay(name, log, model, known, []) for log, known in logs],
                       [replay(name, log, model, known, AS_IN_A_PACK) for log, known in logs],
                       [replay(name, rest, model, False, []) for rest in rests(rows, OTHER_STARTS)],
                       [replay(f"{path.parent.name}/{slow.stem}", read_rows(slow.read_text()), model, True,
                               AS_IN_A_PACK) for slow in sorted(path.parent.glob("ocv_*.csv"))])


def share_within_bound(trials: list[Trial]) -> float:
    pairs = [pair for trial in trials for pair in zip(trial.scored(trial.errors), trial.scored(trial.bounds))]
    return 100 * sum(abs(error) <= bound for error, bound in pairs) / len(pairs)


def table_row(label: str, trials: list[Trial]) -> str:
    cells = [label]
    for known_start, target in zip((True, False), TARGETS[trials[0].group]):
        kind = [trial for trial in trials if trial.known_start == known_start]
        worst = max((trial.score(trial.errors) for trial in kind), default=math.nan)
        cells += [f"{worst:.1f}{' missed' if worst > target else ''}", f"{target:g}",
                  f"{max((trial.score(trial.counting_errors) for trial in kind), default=math.nan):.1f}"]
    bounds = [bound for trial in trials for bound in trial.scored(trial.bounds)]
    cells += [f"{share_within_bound(trials):.1f} %", f"{sum(bounds) / len(bounds):.1f}"]
    return "| " + " | ".join(cells) + " |"


def print_table(heading: str, labels: list[str], trials: list[Trial]) -> None:
    print(f"\n| {heading} | Sensor error | Target | Counting | Unknown start | Target | Counting "
          "| Within bound | Mean bound |\n" + "|---" * 9 + "|")
    for label in labels:
        if chosen := [trial for trial in trials if label in (trial.group, trial.name)]:
            print(table_row(label, chosen))


def print_other_starts(trials: list[Trial]) -> None:
    print("\nFrom ten other starts, between 90 and 40 %:")
    for group, (_, target) in TARGETS.items():
        if scores := [trial.score(trial.errors) for trial in trials if trial.group == group]:
            print(f"  {group}: {max(scores):.1f}; {sum(score <= target for score in scores)} of "
                  f"{len(scores)} within the target")


def print_slow(trials: list[Trial]) -> None:
    print("\nThe slow tests, which were in the fits, from a known start and trusted as in a pack:")
    for name in dict.fromkeys(trial.name for trial in trials):
        chosen = [trial for trial in trials if trial.name == name]
        print(f"  {name}: {max(trial.score(trial.errors) for trial in chosen):.1f}, counting "
              f"{chosen[0].score(chosen[0].counting_errors):.1f}; "
              f"{share_within_bound(chosen):.0f} % within the bound")


def plot(trials: list[Trial], path: str) -> None:
    """The worst trial of each kind in each group."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 5.5), layout="constrained")
    for column, group in zip(figure.subplots(2, len(TARGETS)).T, TARGETS):
        for axes, known_start in zip(column, (True, False)):
            kind = [trial for trial in trials if (trial.group, trial.known_start) == (group, known_start)]
            if not kind:
                continue
            trial = max(kind, key=lambda trial: trial.score(trial.errors))
            axes.fill_between(trial.hours, [-bound for bound in trial.bounds], trial.bounds, color="#d5e5f3",
                              label="bmsd's bound")
            axes.plot(trial.hours, trial.errors, color="#14568f", label="bmsd's error")
            axes.plot(trial.hours, trial.counting_errors, "--", color="#c2571a", label="counting's error")
            reach = 1.15 * max(map(abs, trial.counting_errors + trial.scored(trial.bounds)))
            axes.set(xlabel="hours", ylabel="percentage points", ylim=(-reach, reach))
            axes.set_title(f"{'Sensor error' if known_start else 'Unknown start'}: {trial.name}", fontsize=9)
    figure.axes[0].legend(fontsize=8)
    figure.savefig(path, dpi=90)


def main(arguments: list[str]) -> None:
    if len(arguments) not in (1, 2):
        sys.exit("Usage: ./run bench soc DIR [PLOT.png]\nDIR holds one cell's logs, or a folder for each.")
    runs = sorted(path for pattern in ("*.csv", "*/*.csv") for path in Path(arguments[0]).glob(pattern)
                  if not path.name.startswith("ocv_"))
    if not runs:
        sys.exit(f"There are no runs in {arguments[0]} or the folders in it.")
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(try_run, runs))
    trials = [trial for result in results for trial in result.usual]

    print("Worst errors in percentage points; for LFP from an unknown start, the worst RMS error.")
    print_table("Cells", list(TARGETS), trials)
    print_table("Run left out", list(dict.fromkeys(trial.name for trial in trials)), trials)
    print_table("Trusted as in a pack", list(TARGETS),
                [trial for result in results for trial in result.as_in_a_pack])
    print_other_starts([trial for result in results for trial in result.other_starts])
    print_slow([trial for result in results for trial in result.slow])
    print(f"\nThe slowest fit took {max(result.fit_s for result in results):.1f} s.")
    if arguments[1:]:
        plot(trials, arguments[1])


if __name__ == "__main__":
    main(sys.argv[1:])
