"""The figures of docs/rack.md: how fresh a rack keeps its members, and what that costs, by their number."""

import json
import tempfile
import time
from pathlib import Path

from common import program, rack_of, release_demo, run

SECONDS = 30
BASELINE, LARGEST = 4, 32
CTL = program("bmsctl", "release")


def processor_us(env):
    return sum(int((task / "schedstat").read_text().split()[0])
               for task in Path(f"/proc/{env['BMSD_PID']}/task").iterdir()) / 1000


def watch(env):
    """Each member's uptime counts seconds, so a rack that keeps up shows every one of them."""
    seen, began_us, end = {}, processor_us(env), time.monotonic() + SECONDS
    while time.monotonic() < end:
        for member in json.loads(run(CTL, "status", "--json", env=env).stdout)["members"]:
            seen.setdefault(member["name"], set()).add(member["uptime_s"])
        time.sleep(0.2)
    shown, passed = (sum(map(count, seen.values())) for count in [len, lambda s: max(s) - min(s) + 1])
    return shown / passed, (processor_us(env) - began_us) / SECONDS


def measure(folder, count):
    with release_demo(folder, rack_of(count)) as env:
        return watch(env)


def main():
    with tempfile.TemporaryDirectory() as folder:
        results = {count: measure(Path(folder), count) for count in [BASELINE, LARGEST]}
    for count, (share, us) in results.items():
        print(f"{count:2} packs: {share:.1%} of the members' seconds shown; "
              f"{us:5.0f} us of processor a second, {us / results[BASELINE][1]:.1f}x")


if __name__ == "__main__":
    main()
