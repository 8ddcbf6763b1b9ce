"""A read of 100 registers over Modbus TCP, in turn with a bare libmodbus server."""

import subprocess
from statistics import median

from common import run
from stand import PACK_OF_13, PROGRAMS, background, show, stands

SECONDS = 10


def main():
    with stands(PACK_OF_13) as (stand,), background(PROGRAMS / "bare-modbus", stdout=subprocess.PIPE) as bare:
        ports = [stand.env["BMS_MODBUS_PORT"], int(bare.stdout.readline())]
        done = run(PROGRAMS / "ask-modbus", SECONDS, *ports)
    assert done.returncode == 0
    times = [[], []]
    for line in done.stdout.splitlines():
        client, ns = map(int, line.split())
        times[client].append(ns / 1000)
    show("Modbus TCP, 100 registers, median; bare libmodbus", *map(median, times), "us", 1.0)


if __name__ == "__main__":
    main()
