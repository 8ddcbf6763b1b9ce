"""How long before the cut-off the battery is called low."""

import re
import sys

from stand import simulate_lines

PACKS = {"tida-010030": (6400, [0.2, 1, 4]), "lfp-15s": (100000, [0.2, 0.5, 1])}


def minutes_of_warning(profile, current_ma, *options):
    def when(key, value):
        done = simulate_lines([f"profile {profile}", *options, "0s set cell.all.soc_percent 80",
                               "0s set cell.all.relaxes yes", f"5s set current_ma {-current_ma:.0f}",
                               f"6h await {key} {value}"])
        if done.returncode:
            sys.exit(done.stderr)
        return float(re.search(r"came true at ([\d.]+)s", done.stdout)[1]) / 60

    return when("fault", "cell-undervoltage") - when("status.battery_low", "true")


for profile, (capacity_mah, rates) in PACKS.items():
    for rate in rates:
        usual = minutes_of_warning(profile, capacity_mah * rate)
        weak = minutes_of_warning(profile, capacity_mah * rate,
                                  f"0s set cell.5.capacity_mah {capacity_mah // 2}")
        print(f"{profile:12} {rate:4} C: {usual:5.1f} min; with a cell of half the capacity, {weak:5.1f} min")
