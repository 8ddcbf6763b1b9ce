"""Where the builds are, and how to wait."""

import csv
import os
import re
import shlex
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROFILES = ROOT / "etc/profiles"
PACK_PROFILES = sorted(path.stem for path in PROFILES.glob("*.conf") if path.stem != "rack")
BUS_OBJECT = ["org.bmsd.Pack1", "/org/bmsd/Pack1", "org.bmsd.Pack1"]
UNKNOWN = -2**31

# The build for another platform, which then stands for all the others.
PORT = os.environ.get("BMSD_PORT")


def installed(build):
    return ROOT / "build" / (PORT or build) / "root"


def program(name, build="asan"):
    return (ROOT / "build/arm/emulated" if PORT == "arm" else installed(build) / "usr/bin") / name


def run(*command, timeout=600, **options):
    """The limit is only for a hang: at idle priority, a program may wait minutes for its turn."""
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=timeout,
                          **options)


def wait_for(probe, what, timeout_s=60):
    """Returns the probe's first true result. Most probes start a process, so a long wait asks less often."""
    began = time.monotonic()
    while not (result := probe()):
        waited_s = time.monotonic() - began
        assert waited_s < timeout_s, f"timed out waiting for {what}"
        time.sleep(min(0.05 + waited_s / 4, 0.4))
    return result


def demo_env(folder):
    lines = (folder / "env").read_text().splitlines()
    return dict(shlex.split(line)[1].split("=", 1) for line in lines)


def edited(text, section, key, value):
    """An INI text with one key replaced or added, or removed if the value is None."""
    line = "" if value is None else f"{key} = {value}\n"
    if f"[{section}]\n" not in text:
        return f"{text}\n[{section}]\n{line}"
    head, body = text.split(f"[{section}]\n")
    found = re.search(rf"^{key} =.*\n", body.split("\n[")[0] + "\n", re.M)
    start, end = found.span() if found else (0, 0)
    return f"{head}[{section}]\n{body[:start]}{line}{body[end:]}"


def profile_with(name, **changes):
    """Each change is section__key=value, with '_' for the section's '-'."""
    text = (PROFILES / f"{name}.conf").read_text()
    for place, value in changes.items():
        section, key = place.split("__")
        text = edited(text, section.replace("_", "-"), key, value)
    return text


def rack_of(count):
    """The profile, with so many members of the same mean size."""
    text = profile_with("rack", pack__capacity_mah=220000 * count)
    for number in range(1, count + 1):
        for key, value in [("name", f"shelf-{number}"), ("host", f"192.0.2.{number}"), ("address", number)]:
            text = edited(text, f"member-{number}", key, value)
    return text


def mbpoll_run(port, *arguments, values=()):
    """A master that is not ours, on a serial port's path or a loopback port's number."""
    serial = ["-m", "rtu", "-b", 9600, "-P", "none"] if isinstance(port, str) else None
    return run("mbpoll", *(serial or ["-m", "tcp", "-p", port]), "-a", 1, "-0", "-1", "-B", "-o", 10,
               *arguments, port if serial else "127.0.0.1", *values)


def mbpoll(port, address, count=1, kind="3"):
    done = mbpoll_run(port, "-t", kind, "-r", address, "-c", count)
    assert done.returncode == 0, done.stdout + done.stderr
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(-?\d+)", done.stdout, re.M)]


def installed_map(name, build="asan"):
    with open(installed(build) / "usr/share/bmsd/maps" / name, newline="") as stream:
        return list(csv.DictReader(stream))


def fault_names(status, kind="faults"):
    return [fault["name"] for fault in status[kind]]


def in_service(status):
    return status["charge_on"] and status["discharge_on"]
