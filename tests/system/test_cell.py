"""bmsctl cell, on logs of a synthetic cell."""

import json
import resource
import shutil

import pytest

from common import ROOT, profile_with, program, run
from synthetic import CAPACITY_AH, COLUMNS, as_text, drive, record, slow

SHORT = as_text(drive(3)[:300])


def cell(*arguments, build="asan", **options):
    return run(program("bmsctl", build), "cell", *arguments, **options)


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    for name, rows in [("ocv_discharge_25c", slow(-1)), ("ocv_charge_25c", slow(1)), ("warm", drive(1)),
                       ("cold", drive(2, celsius=0))]:
        (folder / f"{name}.csv").write_text(as_text(rows))
    return folder


@pytest.fixture(scope="module")
def model(logs):
    done = cell("fit", logs, "-o", logs / "model.json", "--credit", 'Our "own" lab, Zürich')
    assert done.returncode == 0, done.stderr
    assert "Round 1 of" in done.stderr and "RMS error" in done.stdout and "poor" not in done.stdout
    return logs / "model.json"


@pytest.fixture
def replay(model, tmp_path):
    def replay(log, *options, **more):
        (tmp_path / "log.csv").write_bytes(log if isinstance(log, bytes) else log.encode())
        return cell("replay", "--model", model, *options, tmp_path / "log.csv", **more)
    return replay


def errors(done, rows, after_s=0):
    """Each error with its bound, in points."""
    header, *lines = done.stdout.splitlines()
    assert (done.returncode, header) == (0, "time_s,soc_percent,soc_bound_percent"), done.stderr
    estimates = [[float(word) for word in line.split(",")] for line in lines]
    assert [estimate[0] for estimate in estimates] == [row[0] for row in rows]
    return [(abs(percent - 100 * row[4]), bound) for (time_s, percent, bound), row in zip(estimates, rows)
            if time_s >= rows[0][0] + after_s]


def assert_within(pairs, points):
    assert max(error for error, _ in pairs) < points
    assert sum(error <= bound for error, bound in pairs) >= 0.95 * len(pairs)


def test_the_model_has_the_cells_facts(model):
    fitted = json.loads(model.read_text())
    assert fitted["capacity_mah"] == pytest.approx(1000 * CAPACITY_AH, rel=0.002)
    assert (fitted["coldest_c"], fitted["warmest_c"], fitted["credit"]) == (0, 25, 'Our "own" lab, Zürich')
    assert fitted["hysteresis_v"][6] == pytest.approx(0.008, abs=0.002)


@pytest.mark.parametrize("offset, celsius", [(0.01, 25), (-0.01, 10), (0.01, 42)])
def test_a_sensors_offset_is_learned(replay, offset, celsius):
    """Over these five hours, counting would be off by five points."""
    rows = drive(4, celsius, mean_rate=0.2)
    read = [[time_s, current_a * 1.01 + offset * CAPACITY_AH, *rest] for time_s, current_a, *rest in rows]
    pairs = errors(replay(as_text(read), "--soc", 100), rows)
    assert_within(pairs, 1.5)
    assert sum(bound for _, bound in pairs) < 3 * len(pairs)


@pytest.mark.parametrize("soc, celsius", [(0.8, 25), (0.5, 25), (0.6, -5)])
def test_an_unknown_start_is_found(replay, soc, celsius):
    rows = [row for row in drive(5, celsius) if row[4] <= soc]
    assert_within(errors(replay(as_text(rows)), rows, after_s=600), 2)


def test_a_steady_charge_is_followed(replay):
    rows = record([CAPACITY_AH / 2] * 5000, 1, 0.2)[900:]
    assert_within(errors(replay(as_text(rows)), rows, after_s=600), 2)


def test_a_start_that_the_voltage_rules_out_is_dropped(replay):
    rows = drive(3)[:900]
    done = replay(as_text(rows), "--soc", 40)
    assert_within(errors(done, rows, after_s=60), 2)
    assert "log.csv:2: the voltage rules out --soc" in done.stderr


def test_a_wrong_start_under_load_is_dropped_within_minutes(replay):
    rows = [row for row in drive(5) if row[4] <= 0.6]
    done = replay(as_text(rows), "--soc", 68)
    assert_within(errors(done, rows, after_s=600), 2)
    assert "the voltage rules out --soc" in done.stderr
    assert replay(as_text(rows), "--soc", 60).stderr == ""


def test_another_makes_model_gives_a_wider_bound(replay):
    rows = [row for row in drive(5) if row[4] <= 0.8]
    own = errors(replay(as_text(rows)), rows, after_s=600)
    lent = errors(replay(as_text(rows), "--model", "nmc", "--capacity", 4800), rows, after_s=600)
    assert_within(lent, 5)
    assert min(bound for _, bound in lent[:1000]) > max(bound for _, bound in own[:1000])


def reordered(text):
    return "".join(",".join(["x", *reversed(line.split(","))]) + "\n" for line in text.splitlines())


def quoted_with_commas(text):
    return "".join('"' + line.replace(",", '" "').replace(".", ",").replace('" "', '","') + '"\n'
                   for line in text.splitlines())


@pytest.mark.parametrize("log", [
    SHORT.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
    SHORT.replace(",", "\t").replace("-", "\u2212").encode("utf-16"),
    SHORT.encode("utf-16-be"),
    ('Cell "7", at 25 °C\n\nsep=,\n' + SHORT.replace("\n1", "\n,,,,\n\n1").rstrip()).encode("latin-1"),
    SHORT.replace(",".join(COLUMNS), "Test_Time(s), Current (A), VOLTAGE [V], Temperature (°C), x"),
    SHORT.replace("\n", "\r").replace("\r50,", "\r# paused\r" + ",".join(COLUMNS) + "\r50,"),
    SHORT.replace("\n", ',"a note,\nover ""two"" lines"\n')
    .replace('"a note,\nover ""two"" lines"', "note", 1),
    SHORT.replace("\n", "\ns,A,V,°C,\n", 1),
    reordered(SHORT),
    quoted_with_commas(SHORT),
    as_text([[*row[:4], "never read"] for row in drive(3)[:300]]),
    as_text(drive(3)[:300], COLUMNS[:4]),
], ids=range(12))
def test_a_log_reads_the_same_however_it_was_saved(replay, log):
    done = replay(log)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", replay(SHORT).stdout)


def test_a_reversed_current_is_noticed_and_can_be_read(replay):
    for rows in drive(3)[:300], slow(-1):
        reversed_log = as_text([[time_s, -current_a, *rest] for time_s, current_a, *rest in rows])
        done = replay(reversed_log)
        assert (done.returncode, done.stdout) == (2, "") and "sign is reversed" in done.stderr
        assert replay(reversed_log, "--reverse-current").stdout == replay(as_text(rows)).stdout


def with_line(number, line):
    lines = SHORT.splitlines()
    return "\n".join([*lines[:number - 1], line, *lines[number:]]) + "\n"


@pytest.mark.parametrize("log, words", [
    ("", ":1: no header"),
    (",".join(COLUMNS) + "\n", "no rows"),
    (b"PK\x03\x04\x00\x00", "not text"),
    (with_line(1, "time_s,current_a,voltage,temperature_c"), ":1: the header has no column voltage_v"),
    (with_line(1, "time_s,current_a,voltage_v,temperature_c,Current (mA)"), "columns 2 and 5"),
    (with_line(9, "7,-1,,25,1"), ":9: voltage_v is empty"),
    (with_line(9, "7,nan,4,25,1"), ":9: current_a is 'nan'"),
    (with_line(9, "0:07,-1,4,25,1"), ":9: time_s is '0:07'"),
    (with_line(9, "7,-1,4100,25,1"), ":9: voltage_v is 4100"),
    (with_line(9, "7,-1,4,298,1"), ":9: temperature_c is 298"),
    (with_line(9, "7,-1500,4,25,1"), ":9: current_a is -1500"),
    (with_line(9, "2,-1,4,25,1"), ":9: time_s goes back from 6 to 2"),
    (with_line(9, "7,-1,2,4,1,25,1"), ":9: the row has more fields"),
    (with_line(9, '"1,007",-1,4,25,1'), "do not group thousands"),
    (with_line(9, '7,-1,4,25,"1'), "a quote is never closed"),
    (with_line(9, "7," + "1" * 20000), ":9: a row is longer"),
    (SHORT + "300,-1,4,2", ":302: the file is cut off"),
], ids=range(17))
def test_a_wrong_log_is_refused_before_any_output(replay, log, words):
    done = replay(log)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr, done.stderr


def test_uneven_steps_give_the_same(replay):
    rows, merged, start = drive(4), [], 1
    while part := rows[start:start + 1 + start % 9]:
        means = [sum(row[i] for row in part) / len(part) for i in (1, 2, 3)]
        merged.append([part[-1][0], *means, part[-1][4]])
        start += len(part)
    done = replay(as_text(rows[:1] + merged), "--soc", 100)
    assert_within(errors(done, rows[:1] + merged), 0.5)
    assert done.stderr == ""


def test_a_gap_is_named_and_widens_the_bound(replay):
    rows = drive(4)[:1000] + drive(4)[2500:]
    done = replay(as_text(rows), "--soc", 100)
    assert "log.csv:1002: a gap of 1501 s" in done.stderr
    assert_within(errors(done, rows, after_s=3100), 2)
    assert all(error <= bound for error, bound in errors(done, rows))


def test_a_short_gap_counts_its_rows_current(replay):
    rows = record([-CAPACITY_AH] * 200 + [-3 * CAPACITY_AH] * 100, 1, 1)
    rows = rows[:201] + rows[250:]
    done = replay(as_text(rows), "--soc", 100)
    assert errors(done, rows)[201][0] < 0.5 and "a gap of 50 s" in done.stderr


def test_a_long_log_needs_no_more_memory(replay):
    """The log alone is larger than what the process may have."""
    log = as_text([[second, 0, 3.8, 25, "." * 20] for second in range(300000)])
    done = replay(log, build="release",
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (4 << 20, 4 << 20)))
    assert (done.returncode, done.stdout.count("\n")) == (0, 300001), done.stderr


def test_a_pipe_is_read(model, replay):
    assert cell("replay", "--model", model, "-", input=SHORT).stdout == replay(SHORT).stdout


def test_a_fit_needs_no_soc_ref(logs, model, tmp_path):
    for path in logs.glob("*.csv"):
        (tmp_path / path.name.upper()).write_text(path.read_text().replace("soc_ref", "other"))
    assert cell("fit", tmp_path, "-o", tmp_path / "model", build="release").returncode == 0
    curves = [json.loads(path.read_text())["rest_v"][10:] for path in (model, tmp_path / "model")]
    assert curves[0] == pytest.approx(curves[1], abs=0.002)


@pytest.mark.parametrize("name, text, words", [
    ("ocv_charge_25c", None, "there is no slow charge"),
    ("ocv_charge_25c", as_text(slow(-1)), "the other way than its name says"),
    ("ocv_discharge_25c", as_text(slow(-1)[:600]), "must go from full to empty"),
    ("ocv_discharge_0c", as_text(drive(1, celsius=0)), "should take 10 hours or more"),
    ("warm", with_line(9, "7,-1,4,25,99"), "warm.csv:9: soc_ref is 99"),
    ("warm", as_text(drive(1)[:20]), "at least 50 rows"),
    ("warm", as_text(drive(1)[:100] + drive(1)[900:], COLUMNS[:4]), "warm.csv:102: rows are missing"),
], ids=range(7))
def test_a_wrong_folder_leaves_the_old_model(logs, model, tmp_path, name, text, words):
    folder = shutil.copytree(logs, tmp_path / "logs")
    (folder / f"{name}.csv").unlink(missing_ok=True)
    if text:
        (folder / f"{name}.csv").write_text(text)
    done = cell("fit", folder, "-o", folder / "model.json")
    assert done.returncode == 2 and words in done.stderr, done.stderr
    assert (folder / "model.json").read_text() == model.read_text()


def test_a_log_is_never_written_over(logs):
    before = (logs / "warm.csv").read_text()
    assert cell("fit", logs, "-o", logs / "warm.csv").returncode == 2
    assert (logs / "warm.csv").read_text() == before


@pytest.mark.parametrize("change, words", [
    (lambda text: text[:300], "damaged (line"),
    (lambda text: "{}", "not a cell model"),
    (lambda text: text.replace('"format": 1', '"format": 2'), "a later version"),
    (lambda text: text.replace('"ohmic_v": ', '"ohmic_v": -'), "'ohmic_v' takes only numbers from"),
    (lambda text: text.replace('"rest_v": [2', '"rest_v": [4'), "'rest_v' must rise"),
    (lambda text: text.replace('"diffusion": [', '"diffusion": [1, '), "'diffusion' must list 4"),
], ids=range(6))
def test_a_wrong_model_is_refused(model, replay, tmp_path, change, words):
    (tmp_path / "model").write_text(change(model.read_text()))
    done = replay(SHORT, "--model", tmp_path / "model")
    assert done.returncode == 2 and words in done.stderr, done.stderr


@pytest.mark.parametrize("arguments", [
    [], ["fit", "."], ["replay", "log"], ["fit", ".", "-o", "x", "--soc", "5"],
    ["replay", "--model", "nmc", "--soc", "101", "log"], ["replay", "--model", "nmc", "--same", "x", "log"]])
def test_wrong_usage(arguments):
    done = cell(*arguments)
    assert done.returncode == 2 and ("--help" in done.stderr or "takes" in done.stderr)


@pytest.mark.parametrize("name", ["nmc", "nca", "lfp"])
def test_each_built_in_model_is_the_installed_file(name, replay):
    rest = as_text([[second, 0, 3.3, 25, 0] for second in range(20)])
    installed = program("bmsctl").parent / f"../share/bmsd/models/{name}.json"
    assert "Fitted to" in json.loads(installed.read_text())["credit"]
    assert replay(rest, "--model", name).stdout == replay(rest, "--model", installed).stdout != ""


def test_bmsd_is_surer_with_a_fitted_model(model, tmp_path):
    for path, code in (model, 0), ("", 1):
        (tmp_path / "story.scn").write_text(f"profile tida-00255\noption gauge.model {path}\n"
                                            "5s expect status.soc_bound_percent 0 4\n")
        done = run(program("bms-sim"), "run", tmp_path / "story.scn")
        assert done.returncode == code, done.stderr


@pytest.mark.parametrize("path, words", [(ROOT / "etc/models/lfp.json", "not those of nmc cells"),
                                         (ROOT / "etc/models/none.json", "No such file")])
def test_a_model_that_does_not_suit_the_pack_is_named(tmp_path, path, words):
    (tmp_path / "pack.conf").write_text(profile_with("tida-00255", gauge__model=path))
    done = run(program("bmsd"), "--check-config", "--config", tmp_path / "pack.conf")
    assert done.returncode == 2 and "[gauge] model" in done.stderr and words in done.stderr
    assert words in run(program("bmsctl"), "doctor", "--json", "--config", tmp_path / "pack.conf").stdout
