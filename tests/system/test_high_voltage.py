"""The real bmsd on a chain behind a pseudo-terminal, read through every interface."""

import re
import signal
import struct

import pytest

import sunspec
from common import (BUS_OBJECT, fault_names, in_service, installed_map, mbpoll, profile_with, program, run,
                    wait_for)

CHAINS = {
    6: {"afe__thermistors": 2},
    96: {},
    97: {"afe__thermistors": 17, "chain__layout": "15x6, 4, 3"},
    306: {"afe__thermistors": 102, "chain__bridge": "yes"},
}


def cells_on_can(demo, count):
    frames = demo.truth()["can"]
    data = b"".join(bytes.fromhex(frames.get(f"1BD5{0x80 + number:02X}00", "")) for number in range(77))
    return list(struct.unpack(f"<{len(data) // 2}H", data))[:count]


@pytest.mark.parametrize("count", CHAINS)
def test_every_cell_is_right_everywhere(demo_with, count):
    demo = demo_with("tida-01537", pack__cells=count, **CHAINS[count])
    cells_mv = [3500 + 7 * index % 401 for index in range(count)]
    for number, mv in enumerate(cells_mv, 1):
        assert demo.run(program("bms-sim", "release"), "set", f"cell.{number}.mv", mv).returncode == 0
    demo.set("current_ma", -12000)
    status = demo.status_once(
        lambda status: status["cells_mv"] == cells_mv and status["current_ma"] == -12000)
    assert (status["pack_mv"], status["contactors"], status["faults"]) == (sum(cells_mv), "closed", [])

    assert re.findall(r"Cell \d+ +(\d)\.(\d+) V", demo.run("bmsctl", "cells").stdout) == [
        (str(mv)[0], str(mv)[1:]) for mv in cells_mv]
    name, path, interface = BUS_OBJECT
    reply = demo.run("dbus-send", "--system", "--print-reply", f"--dest={name}", path,
                     "org.freedesktop.DBus.Properties.Get", f"string:{interface}", "string:CellsMv")
    assert [int(mv) for mv in re.findall(r"int32 (\d+)", reply.stdout)] == cells_mv
    assert [mv for first in range(0, count, 100)
            for mv in mbpoll(demo.port, 1001 + first, min(100, count - first))] == cells_mv

    with demo.master("tcp") as master:
        points = sunspec.decoded(sunspec.walk(master)[1], installed_map("bmsd-sunspec.csv"))
    assert [round(points[805][f"CellV_{number}"] * 1000) for number in range(1, count + 1)] == cells_mv
    for model in [802, 804, 805]:
        assert points[model]["V"] == pytest.approx(sum(cells_mv) / 1000, abs=0.1)
    assert points[802]["W"] == pytest.approx(12 * sum(cells_mv) / 1000, rel=0.01)

    wait_for(lambda: cells_on_can(demo, count) == cells_mv, "every cell on CAN")
    readings = struct.pack("<ii", sum(cells_mv), -12000).hex().upper()
    wait_for(lambda: demo.truth()["can"]["1BD50600"] == readings, "the pack's readings on CAN")


def test_a_dead_device_a_hold_and_a_kill(start_demo):
    demo = start_demo("--headless", "--profile", "tida-01537")
    shown = demo.run("bmsctl", "status").stdout
    assert re.search(r"Temperature +25.0 °C \(sensor 1\) to .*Contactors +closed\n", shown, re.S)

    demo.set("device.8.state", "dead")
    status = demo.status_once(
        lambda status: "device-silent" in fault_names(status) and status["cells_mv"][41])
    wait_for(lambda: "device 8, with cells 43 to 48" in demo.run("bmsctl", "faults").stdout, "its name")
    assert not demo.truth()["negative_closed"] and not status["discharge_on"]
    demo.set("device.8.state", "ok")
    demo.status_once(in_service)

    assert "the other is off too" in demo.run("bmsctl", "charge", "off").stdout
    wait_for(lambda: not demo.truth()["discharge_on"], "the contactors to open")
    assert demo.run("bmsctl", "charge", "on").returncode == 0
    assert in_service(demo.status_once(in_service)) and demo.truth()["discharge_on"]

    demo.end_bmsd(signal.SIGKILL)
    wait_for(lambda: not any(demo.truth()[f"{pole}_closed"] for pole in ["negative", "positive"]),
             "the coils to fall")
    assert demo.run("bmsd", "--safe-state", "--config", demo.env["BMSD_CONFIG"]).returncode == 0
    with demo.start_again():
        demo.status_once(in_service)


@pytest.mark.parametrize("changes, words", [
    ({"can__interface": "can0"}, "327"),
    ({"pack__cells": 97}, "do not come in sixes"),
    ({"chain__layout": "15x6"}, "does not add up"),
    ({"chain__layout": "6x16"}, "Each takes 3 to 6"),
    ({"chain__layout": "16*6"}, "is not a list of devices"),
    ({"pack__cells": 156, "chain__layout": "52x3"}, "A chain takes 51"),
    ({"afe__thermistors": 33}, "among 16 devices"),
    ({"chain__latency_ms": 21}, "1 to 20"),
    ({"chain__open_wire_ms": 6}, "Lower [chain] latency_ms to 19"),
    ({"chain__open_wire_ms": 30, "chain__latency_ms": 17}, "Lower [chain] latency_ms to 16"),
    ({"afe__wake_line": None}, "needs a wake_line"),
    ({"current__sensor": "afe"}, "measures no current"),
    ({"current__terminal_channel": 0}, "[current] terminal_channel, or [terminal] file"),
    ({"precharge__ready_percent": 50}, "would weld"),
    ({"precharge__line": None}, "[precharge] line"),
    ({"switches__wiring": "afe"}, "drives no switch"),
    ({"contactors__positive_line": "BMS_NEGATIVE"}, "BMS_NEGATIVE"),
    ({"modbus_rtu__device": "/dev/ttyS2"}, "Give each its own"),
])
def test_what_no_rack_can_do_is_refused(tmp_path, changes, words):
    (tmp_path / "pack.conf").write_text(profile_with("tida-01537", **changes))
    done = run(program("bmsd"), "--check-config", "--config", tmp_path / "pack.conf")
    assert done.returncode == 2 and words in done.stderr, done.stderr
