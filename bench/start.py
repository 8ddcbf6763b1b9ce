"""From the start of the process, with the chip asleep, until the first path closes."""

import time
from statistics import median

from stand import PACK_OF_13, background, stands

ROUNDS = 5
TARGET_MS = 200


def start_ms(stand, command):
    stand.ask("set afe.event reset")
    time.sleep(0.5)
    began_ms = stand.truth()["time_ms"]
    with background(*command, env=stand.env) as process:
        while not (truth := stand.truth())["charge_on"]:
            assert process.poll() is None
            time.sleep(0.002)
    return truth["time_ms"] - began_ms


def main():
    with stands(PACK_OF_13) as (stand,):
        stand.end_bmsd()
        rounds = [(start_ms(stand, stand.bmsd), start_ms(stand, stand.minimal)) for _ in range(ROUNDS)]
    bmsd, chip = map(median, zip(*rounds))
    print(f"{'Start to protected; first valid readings':58} {bmsd:8.1f} {chip:8.1f} {'ms':6} "
          f"{bmsd - chip:+7.0f}  {'holds' if bmsd - chip <= TARGET_MS else 'MISSES'} +{TARGET_MS}")


if __name__ == "__main__":
    main()
