"""How long a pack takes to get level."""

import re
import sys

from stand import simulate_lines

CAPACITY_AH = 100
LEAD_PERCENT, LEVEL_PERCENT = 5, 0.5
PATIENCE_H = 240

# The most that lfp-15s can bleed: the highest voltage that a cell is taken to, for 70 % of the time.
BLEED_A = 3.55 / 33 * 0.7
MINIMUM_H = (LEAD_PERCENT - LEVEL_PERCENT) / 100 * CAPACITY_AH / BLEED_A

# TI's 4.0 V is refused for LFP, and 3.8 V is as far out of its reach.
RULES = {
    "bmsd's defaults": {},
    "the same, one cell a group": {"cells_per_group": 1},
    "TIDA-00449's whole rule": {"cells_per_group": 1, "start_mv": 3800, "floor_mv": 3300, "spread_mv": 50,
                                "level_mv": 49},
}
PACKS = {"cell 7 ahead": [7], "cells 2, 4, 7, 9, 12, 14 ahead": [2, 4, 7, 9, 12, 14]}


def hours_to_level(options, ahead):
    """None if it never gets there."""
    lines = ["profile lfp-15s", *(f"option balancing.{key} {value}" for key, value in options.items()),
             *(f"0s set cell.{cell}.soc_percent {60 + LEAD_PERCENT}" for cell in ahead),
             "0s set inverter.obeys both", "0s set current_ma 60000",
             f"{PATIENCE_H}h await imbalance_percent 0 {LEVEL_PERCENT}"]
    done = simulate_lines(lines)
    if found := re.search(r"came true at ([\d.]+)s", done.stdout):
        return float(found[1]) / 3600
    if "expected imbalance_percent" not in done.stderr:
        sys.exit(done.stderr)
    return None


def main():
    print(f"Levelling, against the {MINIMUM_H:.1f} h that the bleed current allows")
    for pack, ahead in PACKS.items():
        for rule, options in RULES.items():
            hours = hours_to_level(options, ahead)
            outcome = f"{hours:.1f} h, {hours / MINIMUM_H:.2f}x" if hours else f"not in {PATIENCE_H} h"
            print(f"  {pack:32} {rule:28} {outcome}", flush=True)


if __name__ == "__main__":
    main()
