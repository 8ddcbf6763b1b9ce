"""A virtual machine with bmsd installed, and the simulated board behind its kernel's devices."""

import contextlib
import json
import shutil
import tempfile
from pathlib import Path

import guest
from common import PORT, ROOT, installed, profile_with, wait_for
from debs import output_of
from machine import Machine

SIM_SOCKET = "BMS_SIM_SOCKET=/run/bms-sim"
LOGS = ROOT / "build/vm/logs"


def afe_alone(**changes):
    """Only the bus can open these FETs."""
    return profile_with(
        "tida-00255", afe__device="/dev/i2c-0", afe__crc="yes", afe__alert_line="gpiochip0:0",
        afe__wake_line="gpiochip0:1", board__heartbeat_line="gpiochip0:2", modbus_rtu__device=None,
        can__interface=None, simulator__simulated="yes", **changes)


class Board:
    def __init__(self, machine):
        self.machine, self.run = machine, machine.run

    def status(self):
        return json.loads(self.run("bmsctl status --json", check=False).stdout or "null")

    def status_once(self, condition):
        return wait_for(lambda: (status := self.status()) and condition(status) and status, "a status", 120)

    def truth(self):
        return json.loads(self.run(f"{SIM_SOCKET} bms-sim get").stdout)

    def set(self, key, value):
        self.run(f"{SIM_SOCKET} bms-sim set {key} {value}")

    def unit(self, name):
        return self.run(f"systemctl show --value -p {name} bmsd").stdout.strip()

    def configure(self, text):
        self.run(f"cat >/etc/bmsd/bmsd.conf <<'END'\n{text}\nEND")

    def override(self, setting):
        """One line of the unit's [Service], in place of the last."""
        self.run("mkdir -p /run/systemd/system/bmsd.service.d && "
                 f"printf '[Service]\\n{setting}\\n' >/run/systemd/system/bmsd.service.d/test.conf && "
                 "systemctl daemon-reload")

    def plug_in(self, config="/etc/bmsd/bmsd.conf"):
        # A name that begins with @ lets the board outlive a power-off's last signals.
        self.run("ln -s /usr/bin/bms-sim /run/@bms-sim && "
                 f"systemd-run -u bms-sim -E {SIM_SOCKET} -p CPUSchedulingPolicy=fifo "
                 "-p CPUSchedulingPriority=90 -p DefaultDependencies=no "
                 f"env PATH=/run @bms-sim kernel --config {config}")
        self.run("until [ -e /dev/gpiochip0 ]; do sleep 0.1; done; udevadm settle")

    def events(self):
        return json.loads(self.run("bmsctl events --since 1970-01-01Z --json").stdout)

    def registers(self, first, count):
        """Of the monitor chip, without its CRC bytes."""
        output = self.run(f"i2ctransfer -y 0 w1@0x08 {first} r{2 * count}").stdout
        return bytes(int(word, 16) for word in output.split()[::2])

    def can_frames(self):
        lines = self.run("candump -L -n 12 vcan0").stdout.splitlines()
        return {key: bytes.fromhex(data) for key, data in (line.split()[2].split("#") for line in lines)}


def healthy(status):
    return status["charge_on"] and status["discharge_on"] and not status["faults"] + status["warnings"]


def with_the_ports_libraries(overlay):
    """The programs look for them by a path of the host's, which the unit may hide."""
    libraries = overlay / "opt/port"
    shutil.copytree(installed(PORT), overlay, dirs_exist_ok=True)
    libraries.mkdir(parents=True)
    for library in (ROOT / "build/ports" / PORT / "root/usr/lib/x86_64-linux-gnu").glob("*.so.*"):
        shutil.copy(library, libraries, follow_symlinks=False)
    for program in (overlay / "usr/bin").iterdir():
        output_of("patchelf", "--force-rpath", "--set-rpath", "/opt/port", program)
        output_of("patchelf", "--set-interpreter", "/opt/port/ld-linux-x86-64.so.2", program)


@contextlib.contextmanager
def booted_board(config, name, with_clients=False, **options):
    """Only the early unit is enabled. The console's log goes to a folder of that name."""
    with tempfile.TemporaryDirectory() as overlay:
        etc = Path(overlay) / "etc"
        for folder in ["bmsd", "systemd/system/sysinit.target.wants"]:
            (etc / folder).mkdir(parents=True)
        (etc / "bmsd/bmsd.conf").write_text(config)
        (etc / "systemd/system/sysinit.target.wants/bmsd-safe-state.service").symlink_to(
            "/usr/lib/systemd/system/bmsd-safe-state.service")
        if PORT:
            with_the_ports_libraries(Path(overlay))
        guest_dir = guest.prepare(ROOT / "build/vm")
        overlays = [installed("release"), overlay] + ([guest_dir / "clients"] if with_clients else [])
        with Machine(guest_dir, overlays, log_dir=LOGS / (PORT or "") / name, **options) as machine:
            yield Board(machine)
