"""How fresh a rack keeps its members, and what that costs, by their number."""

import time

from common import rack_of
from stand import processor_us, show, stands

SECONDS = 30
BASELINE, LARGEST = 4, 32


def watch(count):
    """Each member's uptime counts seconds, so a rack that keeps up shows every one of them."""
    with stands(rack_of(count)) as (stand,):
        seen, began_us, end = {}, processor_us(stand.pid), time.monotonic() + SECONDS
        while time.monotonic() < end:
            for member in stand.bmsctl("status")["members"]:
                seen.setdefault(member["name"], set()).add(member["uptime_s"])
            time.sleep(0.2)
        us = (processor_us(stand.pid) - began_us) / SECONDS
    return 100 * sum(min(len(uptimes), SECONDS) for uptimes in seen.values()) / (count * SECONDS), us


def main():
    (shown, us), (usually_shown, usual_us) = watch(LARGEST), watch(BASELINE)
    show(f"A rack of {LARGEST}, its members' seconds shown; of {BASELINE}", shown, usually_shown, "%")
    show("  its processor", us, usual_us, "us/s")


if __name__ == "__main__":
    main()
