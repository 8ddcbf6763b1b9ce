"""What a resting pack costs in I2C bytes and processor time, beside the minimal program."""

import os
import time

from stand import PACK_OF_13, processor_us, show, stands, status_number, threads

SECONDS = 60
CYCLES_A_SECOND = 4


def totals(stand):
    return {"bytes": stand.truth()["i2c_bytes"] / CYCLES_A_SECOND,
            "us": processor_us(stand.pid),
            "control_us": processor_us(stand.pid, "bmsd-control"),
            "wakes": sum(status_number(task, "voluntary_ctxt_switches") for task in threads(stand.pid))}


def main():
    # A wake-up on another processor costs several times as much, and where each lands is chance.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with (stands(*[PACK_OF_13] * 3) as (first, second, third),
          second.taken_over_by(*second.minimal, "same"), third.taken_over_by(*third.minimal)):
        before = [totals(stand) for stand in (first, second, third)]
        time.sleep(SECONDS)
        bmsd, same, least = [{key: (value - old[key]) / SECONDS for key, value in totals(stand).items()}
                             for stand, old in zip((first, second, third), before)]

    for key, what, unit, target in [("bytes", "I2C bytes in a cycle", "bytes", 1.25),
                                    ("us", "Processor at rest", "us/s", 2),
                                    ("wakes", "Wake-ups", "/s", None)]:
        show(f"{what}; minimal program, same reads", bmsd[key], same[key], unit, target)
        show("  the same; minimal program, measurements alone", bmsd[key], least[key], unit)
    show("Processor, control thread alone; minimal, same reads", bmsd["control_us"], same["us"], "us/s")


if __name__ == "__main__":
    main()
