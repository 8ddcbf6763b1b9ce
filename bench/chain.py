"""The figures of docs/high-voltage.md: what the real bmsd's cycle costs as the chain grows."""

import json
import tempfile
import time
from pathlib import Path
from statistics import median

from common import profile_with, program, release_demo, run

SECONDS = 20
BASELINE = 96
RACKS = {6: (2, ""), 96: (32, ""), 97: (34, "15x6, 4, 3"), 306: (102, "")}
SIM = program("bms-sim", "release")


def totals(env):
    """Bytes on the line, and the control thread's microseconds on a processor."""
    thread = next(task for task in Path(f"/proc/{env['BMSD_PID']}/task").iterdir()
                  if (task / "comm").read_text() == "bmsd-control\n")
    truth = json.loads(run(SIM, "get", env=env).stdout)
    return truth["serial_bytes"], int((thread / "schedstat").read_text().split()[0]) / 1000


def costs_a_second(folder, cells, thermistors, layout):
    config = profile_with("tida-01537", pack__cells=cells, afe__thermistors=thermistors, chain__layout=layout)
    with release_demo(folder, config) as env:
        readings = [totals(env)]
        for _ in range(SECONDS):
            time.sleep(1)
            readings.append(totals(env))
    counts, spent = zip(*readings)
    # The median leaves out the seconds in which the host took the processor away.
    return (counts[-1] - counts[0]) / SECONDS, median(b - a for a, b in zip(spent, spent[1:]))


def main():
    with tempfile.TemporaryDirectory() as folder:
        costs = {cells: costs_a_second(Path(folder), cells, *rest) for cells, rest in RACKS.items()}
    for cells, (count, us) in costs.items():
        print(f"{cells:3} cells, {cells / BASELINE:.2f}x: {count:5.0f} bytes a second, "
              f"{count / costs[BASELINE][0]:.2f}x; {us:4.0f} us a second, {us / costs[BASELINE][1]:.2f}x")


if __name__ == "__main__":
    main()
