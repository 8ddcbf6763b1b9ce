"""From the ALERT of a short circuit to the discharge line's fall: beside the minimal program, and loaded."""

import contextlib
import os
import random
import tempfile
import time
from pathlib import Path
from statistics import median

from common import in_service, profile_with, wait_for
from stand import PROGRAMS, background, percentile, raise_priority, show, stands

# A pack rests for a second after each trip, and latches after 21. So there are many packs, and new ones.
PACKS, TRIPS, ROUNDS = 8, 19, 2
CONFIG = profile_with("tida-010030", retry__wait_ms=1000, retry__tries=20)
TI_POLLS_US = 2000
FLOOD_S = 3600
BUSY_LOOP = ["sh", "-c", "while :; do :; done"]


def reaction_us(stand):
    wait_for(lambda: in_service(stand.truth()), "both paths")
    time.sleep(random.uniform(0.01, 0.1))  # lest it keep step with the chip
    stand.ask("set current_ma -200000")
    time.sleep(0.02)
    truth = wait_for(lambda: not (truth := stand.truth())["discharge_line"] and truth,
                     f"{Path(f'/proc/{stand.pid}/exe').readlink().name} to drop the line")
    stand.ask("set current_ma 0")
    return truth["reaction_us"]


def trip_in_turn(*groups):
    times = [[] for _ in groups]
    for _ in range(TRIPS):
        for pack in range(PACKS):
            for group, own in zip(groups, times):
                own.append(reaction_us(group[pack]))
    return times


def when_quiet():
    with stands(*[CONFIG] * 2 * PACKS) as all_of_them, contextlib.ExitStack() as stack:
        minimal = [stack.enter_context(stand.taken_over_by(*stand.minimal)) for stand in all_of_them[PACKS:]]
        return trip_in_turn(all_of_them[:PACKS], minimal)


def when_awake():
    """Quiet, but no processor sleeps, as none does under load."""
    with stands(*[CONFIG] * PACKS) as packs, contextlib.ExitStack() as stack:
        for _ in range(os.cpu_count()):
            stack.enter_context(background("chrt", "--idle", 0, *BUSY_LOOP))
        return trip_in_turn(packs)[0]


def under_load(stall):
    """Returns the times, and how many samples of current were lost."""
    env = {"LD_PRELOAD": str(PROGRAMS / "stalled-disk.so"), "STALL_FILE": str(stall)}
    with stands(*[CONFIG] * PACKS, **env) as packs:
        with contextlib.ExitStack() as stack:
            commands = [(BUSY_LOOP, None)] * os.cpu_count()
            for stand in packs:
                commands += [([PROGRAMS / "flood-modbus", FLOOD_S, stand.env["BMS_MODBUS_PORT"]], None),
                             ([PROGRAMS / "flood-bus", FLOOD_S], stand.env)]
            stall.touch()
            loads = [stack.enter_context(background(*command, env=env)) for command, env in commands]
            times, = trip_in_turn(packs)
            ended = [load.args for load in loads if load.poll() is not None]
            assert not ended, ended
        statuses = [stand.bmsctl("status") for stand in packs]
        stall.unlink()
    assert all("has not answered" in str(status["warnings"]) for status in statuses), "the disk did not stall"
    return times, sum(status["lost_samples"] for status in statuses)


def main():
    quiet, minimal, awake, loaded, lost = [], [], [], [], 0
    raise_priority(0, 30)
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(ROUNDS):
            for own, times in zip((quiet, minimal), when_quiet()):
                own += times
            awake += when_awake()
            times, count = under_load(Path(folder) / "stall")
            loaded, lost = loaded + times, lost + count

    show(f"ALERT to line low, median of {len(quiet)}; minimal program", median(quiet), median(minimal),
         "us", 1.25)
    show("  p99; minimal program", percentile(quiet, 99), percentile(minimal, 99), "us")
    show("  p99; TIDA-00449's polling", percentile(quiet, 99), TI_POLLS_US, "us")
    show(f"  p99 under load, {lost} samples lost; bmsd when quiet", percentile(loaded, 99),
         percentile(quiet, 99), "us", 2)
    show("  the same; quiet, with the processors awake", percentile(loaded, 99), percentile(awake, 99), "us")
    show("  median under load; bmsd when quiet", median(loaded), median(quiet), "us")
    show("  the same; quiet, with the processors awake", median(loaded), median(awake), "us")


if __name__ == "__main__":
    main()
