"""A question to the store, with ten times the history."""

import contextlib
import re
import sqlite3
import time
from pathlib import Path
from statistics import median

from common import wait_for
from stand import PACK_OF_13, background, processor_us, show, stands

ROW_MS = 10_000
USUAL_ROWS = 2 * 24 * 360  # the two days that are kept at full detail
ROUNDS = 15
QUESTIONS = {"the last hour": ["--since", "1h"], "all of it, by the day": ["--since", "30d", "--step", "1d"]}


def fill(stand, rows):
    """The rows end where the boot's own begin. They are of the last tier, so that none is thinned."""
    store = Path(re.search(r"^directory = (.*)", Path(stand.env["BMSD_CONFIG"]).read_text(), re.M)[1])
    with contextlib.closing(sqlite3.connect(store / "bmsd.db")) as database, database:
        end_ms, = database.execute("SELECT min(at_ms) FROM events").fetchone()
        database.execute("UPDATE boots SET first_ms = ?", [end_ms - rows * ROW_MS])
        database.executemany(
            "INSERT INTO history VALUES (?, 2, ?, 49800, ?, -900, 900, 3829, 3831, 25000, 25100, 600)",
            [(end_ms - row * ROW_MS, ROW_MS, row % 900) for row in range(rows, 0, -1)])


def cost_ms(stand, pid, question):
    before_us = processor_us(pid, "bmsd-store")
    assert stand.bmsctl("history", *question)
    return (processor_us(pid, "bmsd-store") - before_us) / 1000


def main():
    with stands(PACK_OF_13, PACK_OF_13) as both, contextlib.ExitStack() as stack:
        pids = []
        for stand, rows in zip(both, [10 * USUAL_ROWS, USUAL_ROWS]):
            stand.end_bmsd()
            fill(stand, rows)
            pids.append(stack.enter_context(background(*stand.bmsd, env=stand.env)).pid)
            wait_for(lambda: stand.bmsctl("events"), "the store")
            assert sum(row["seconds"] for row in stand.bmsctl("history", *QUESTIONS["all of it, by the day"])
                       ) >= rows * ROW_MS / 1000
        time.sleep(1)
        for name, question in QUESTIONS.items():
            rounds = [[cost_ms(*each, question) for each in zip(both, pids)] for _ in range(ROUNDS)]
            show(f"History of 20 days, {name}; of 2 days", *map(median, zip(*rounds)), "ms", 10)


if __name__ == "__main__":
    main()
