"""Resident memory with every bus in use, beside upsd and NUT's simplest driver. MINUTES sets how long."""

import contextlib
import getpass
import os
import socket
import tempfile
import time
from pathlib import Path

from common import in_service, mbpoll, profile_with, run, wait_for
from servers import reserved_port, unpacked, wait_for_listener
from stand import PROGRAMS, background, show, stands, status_number

MINUTES = float(os.environ.get("MINUTES", 6))
TRIP_EVERY_S = 120
CONFIG = profile_with("tida-010030", can_native__interface="can1")


def resident_mib(*pids, field="VmRSS"):
    return sum(status_number(Path(f"/proc/{pid}"), field) for pid in pids) / 1024


def greet(address, words, family):
    with socket.socket(family) as client:
        client.connect(address)
        client.sendall(words)
        assert client.recv(4096)


@contextlib.contextmanager
def nut():
    with tempfile.TemporaryDirectory() as name, reserved_port() as port:
        folder, env = Path(name), {**os.environ, "NUT_CONFPATH": name, "NUT_STATEPATH": name}
        for file, text in {"ups.conf": "[ups]\ndriver = dummy-ups\nport = ups.dev\n", "upsd.users": "",
                           "ups.dev": "ups.status: OL\n", "upsd.conf": f"LISTEN 127.0.0.1 {port}\n"}.items():
            (folder / file).write_text(text)
        options = ["-F", "-u", getpass.getuser()]
        with background(*unpacked("dummy-ups"), "-a", "ups", *options, env=env) as driver:
            wait_for((folder / "dummy-ups-ups").exists, "NUT's driver")
            with background(*unpacked("upsd"), *options, env=env) as upsd:
                wait_for_listener(port)
                greet(("127.0.0.1", port), b"LIST VAR ups\n", socket.AF_INET)
                yield driver.pid, upsd.pid


def use_every_bus(stand):
    assert run(PROGRAMS / "ask-modbus", 1, *[stand.env["BMS_MODBUS_PORT"]] * 4).returncode == 0
    assert mbpoll(stand.env["BMS_RS485"], 40000, 100)
    greet(stand.env["BMS_NUT_SOCKET"], b"DUMPALL\n", socket.AF_UNIX)
    assert stand.bmsctl("status")
    # Answers of a steady size, since the usual ones grow for an hour and would hide a leak.
    assert None not in [stand.bmsctl(verb, "--since", "4m") for verb in ["events", "history"]]


def trip(stand):
    stand.ask("set cell.3.mv 4230")
    wait_for(lambda: not stand.truth()["charge_on"], "the trip")
    stand.ask("set cell.3.mv free")
    wait_for(lambda: in_service(stand.truth()), "its end")


def size_and_peak_after(stand, seconds):
    """With a trip every two minutes, so that what each might leave behind adds up."""
    end, next_trip, peak = time.monotonic() + seconds, 0, 0
    while time.monotonic() < end:
        if time.monotonic() >= next_trip:
            next_trip = time.monotonic() + TRIP_EVERY_S
            trip(stand)
        use_every_bus(stand)
        peak = max(peak, resident_mib(stand.pid))
    return resident_mib(stand.pid), peak


def main():
    with stands(CONFIG) as (stand,), nut() as pids:
        use_every_bus(stand)
        first = resident_mib(stand.pid)
        sizes, peaks = zip(*(size_and_peak_after(stand, MINUTES * 60 / 3) for _ in range(3)))
        # Their peak, since the kernel may take an idle program's pages back. bmsd's are locked.
        baseline = resident_mib(*pids, field="VmHWM")
    show("Resident memory at the start; upsd and dummy-ups", first, baseline, "MiB")
    show(f"  after {MINUTES:g} minutes of clients and trips", sizes[2], baseline, "MiB", 1.0)
    show("  the same; itself after two thirds of that", sizes[2] * 1024, sizes[1] * 1024, "KiB")
    show("  the same; itself after one third", sizes[2] * 1024, sizes[0] * 1024, "KiB")
    show("  the most that was seen", max(peaks), baseline, "MiB")


if __name__ == "__main__":
    main()
