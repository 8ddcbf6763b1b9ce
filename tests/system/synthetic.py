"""Logs of a made-up NMC cell, whose equations are not those of the estimator's model."""

import math
import random

CAPACITY_AH = 4.8
COLUMNS = ["time_s", "current_a", "voltage_v", "temperature_c", "soc_ref"]


def rest_v(soc):
    return 3.46 + 0.42 * soc + 0.3 * soc**2 - 0.55 * math.exp(-22 * soc) + 0.012 * math.sin(11 * soc)


def record(currents_a, step_s, soc, celsius=25):
    """Rows, until the cell is empty or full."""
    ohm = 0.006 + 0.005 * 2**((25 - celsius) / 13)
    lags_v, hysteresis = {6: 0, 90: 0, 600: 0}, 1 if soc > 0.5 else -1
    rows = [[0, 0, round(rest_v(soc) + 0.008 * hysteresis, 4), celsius, soc]]
    for current_a in currents_a:
        passed = current_a * step_s / 3600 / CAPACITY_AH
        if not 0 <= soc + passed <= 1:
            break
        soc += passed
        hysteresis = min(max(hysteresis + passed / 0.025, -1), 1)
        for seconds in lags_v:
            lags_v[seconds] += (0.35 * ohm * current_a - lags_v[seconds]) * -math.expm1(-step_s / seconds)
        volts = rest_v(soc) + 0.008 * hysteresis + ohm * (1.2 - 0.3 * soc) * current_a + sum(lags_v.values())
        rows.append([len(rows) * step_s, round(current_a, 4), round(volts, 4), celsius, round(soc, 5)])
    return rows


def slow(direction):
    return record([direction * CAPACITY_AH / 20] * 1300, 60, 0 if direction > 0 else 1)


def drive(seed, celsius=25, mean_rate=0.5):
    """It never rests, so only the voltage can show a sensor's offset."""
    choice, currents_a = random.Random(seed), [-CAPACITY_AH * mean_rate] * 100
    while len(currents_a) < 3500 / mean_rate:
        currents_a += [CAPACITY_AH * mean_rate * choice.uniform(-2.7, 0.7)] * choice.randint(2, 40)
    return record(currents_a, 1, 1, celsius)


def as_text(rows, columns=COLUMNS):
    return "".join(",".join(map(str, row[:len(columns)])) + "\n" for row in [columns, *rows])
