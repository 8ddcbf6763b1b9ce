"""The driver socket, as upsd sees it. The real upsd runs in the virtual machine."""

import contextlib
import os
import shlex
import signal
import socket
import stat
from pathlib import Path

from common import fault_names, in_service, wait_for


class Upsd:
    def __init__(self, demo):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(demo.env["BMS_NUT_SOCKET"])
        self.lines, self.variables, self.stale = self.socket.makefile(), {}, None
        self.socket.sendall(b"DUMPALL\n")
        while self.hear() != "DUMPDONE":
            pass

    def hear(self):
        self.line = self.lines.readline()
        verb, *words = shlex.split(self.line)
        if verb == "SETINFO":
            self.variables[words[0]] = words[1]
        elif verb == "DELINFO":
            del self.variables[words[0]]
        elif verb in ["DATAOK", "DATASTALE"]:
            self.stale = verb == "DATASTALE"
        return verb

    def follow_until(self, condition):
        while not condition():
            self.hear()

    def follow_to(self, status):
        self.follow_until(lambda: self.variables["ups.status"] == status)


def test_changes_are_pushed(demo_with):
    demo = demo_with("lfp-15s", ups__mains_line="gpiochip0:20", pack__name="a\\b 'c'")
    upsd = Upsd(demo)
    upsd.follow_until(lambda: upsd.stale is False and "battery.charge" in upsd.variables)
    assert upsd.variables.items() >= {
        "ups.status": "OL", "ups.model": "a\\b 'c' (simulated)", "battery.capacity": "100.00",
        "battery.voltage.nominal": "48.0", "battery.charge.low": "20", "battery.runtime.low": "300",
        "battery.current": "0.00", "battery.charger.status": "resting"}.items()
    assert abs(float(upsd.variables["battery.voltage"]) * 1000 - demo.truth()["pack_mv"]) < 20

    demo.set("board.mains", "off")
    demo.set("current_ma", -50000)
    upsd.follow_to("OB DISCHRG")
    upsd.follow_until(lambda: 3000 < int(upsd.variables.get("battery.runtime", 0)) < 5400)

    demo.set("temp.1.c", "open")
    upsd.follow_to("ALARM OB LB")
    assert upsd.variables["ups.alarm"] == "temperature-sensor" and not upsd.stale
    assert "battery.temperature" not in upsd.variables

    demo.set("afe.link", "silent")
    upsd.follow_until(lambda: "battery.voltage" not in upsd.variables)
    demo.set("board.mains", "on")
    upsd.follow_to("ALARM OL LB")
    assert not upsd.stale

    demo.set("gpio.link", "missing")
    upsd.follow_until(lambda: upsd.stale)
    assert Upsd(demo).stale
    demo.set("afe.link", "ok")
    upsd.follow_until(lambda: not upsd.stale and "battery.voltage" in upsd.variables)


def test_other_clients_do_not_keep_upsd_out(resting_demo):
    upsd = Upsd(resting_demo)
    with contextlib.ExitStack() as stack:
        for _ in range(30):
            other = stack.enter_context(socket.socket(socket.AF_UNIX))
            other.connect(resting_demo.env["BMS_NUT_SOCKET"])
        other.settimeout(60)
        with contextlib.suppress(ConnectionError):
            while True:
                other.sendall(b"DUMPALL\n" * 100)

        upsd.socket.sendall(b"INSTCMD load.off\nSET a \"b\"\n" + b"PING" * 3000 + b"\n\0\xff\n\nPING\r\n")
        upsd.follow_until(lambda: upsd.line == "PONG\n")
        assert "ups.status" in Upsd(resting_demo).variables
    assert in_service(resting_demo.status())


def test_the_socket_comes_back_and_replaces_only_a_dead_one(demo):
    path = Path(demo.env["BMS_NUT_SOCKET"])
    assert stat.filemode(path.stat().st_mode) == "srw-rw----"
    path.unlink()
    wait_for(path.exists, "a new socket")

    demo.end_bmsd(signal.SIGKILL)
    with demo.start_again():
        demo.status_once(in_service)
        assert Upsd(demo).variables["device.type"] == "ups"
    assert not os.path.lexists(path)

    path.write_text("precious")
    with demo.start_again():
        demo.status_once(lambda status: fault_names(status, "warnings") == ["nut-down"])
    assert path.read_text() == "precious"
