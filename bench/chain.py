"""What a cycle costs as the chain grows."""

import time

from common import profile_with
from stand import processor_us, show, stands

SECONDS = 20
CELLS, BASELINE = [6, 30, 96, 300], 30


def totals(stand):
    return stand.truth()["serial_bytes"], processor_us(stand.pid)


def costs_a_second(cells):
    with stands(profile_with("tida-01537", pack__cells=cells, afe__thermistors=cells // 3)) as (stand,):
        before = totals(stand)
        time.sleep(SECONDS)
        return [(total - old) / SECONDS for total, old in zip(totals(stand), before)]


def main():
    costs = {cells: costs_a_second(cells) for cells in CELLS}
    for index, (what, unit) in enumerate([("The serial line", "B/s"), ("Processor", "us/s")]):
        for cells in sorted(set(CELLS) - {BASELINE}):
            show(f"{what} at {cells} cells; at {BASELINE}", costs[cells][index], costs[BASELINE][index], unit,
                 10 if cells == 10 * BASELINE else None)


if __name__ == "__main__":
    main()
