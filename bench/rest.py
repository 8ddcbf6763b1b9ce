"""What a resting pack costs in I2C bytes and processor time, beside the minimal program."""

import time

from stand import PACK_OF_13, processor_us, show, stands, status_number, threads

SECONDS = 60
CYCLES_A_SECOND = 4


def totals(stand):
    return {"bytes": stand.truth()["i2c_bytes"] / CYCLES_A_SECOND,
            "us": processor_us(stand.pid),
            "control": processor_us(stand.pid, "bmsd-control"),
            "wakes": sum(status_number(task, "voluntary_ctxt_switches") for task in threads(stand.pid))}


def main():
    with (stands(*[PACK_OF_13] * 3) as (first, second, third),
          second.taken_over_by(*second.minimal, "settings"), third.taken_over_by(*third.minimal)):
        before = [totals(stand) for stand in (first, second, third)]
        time.sleep(SECONDS)
        bmsd, same, least = [{key: (value - old[key]) / SECONDS for key, value in totals(stand).items()}
                             for stand, old in zip((first, second, third), before)]

    show("I2C bytes in a cycle; the least for the same registers", bmsd["bytes"], same["bytes"], "bytes", 1.25)
    show("  the least without the settings' read-back", bmsd["bytes"], least["bytes"], "bytes")
    show("Processor at rest; minimal program", bmsd["us"], same["us"], "us/s", 2)
    show("  the control thread alone", bmsd["control"], same["us"], "us/s")
    show("  wake-ups, the link's answers included", bmsd["wakes"], same["wakes"], "/s")


if __name__ == "__main__":
    main()
