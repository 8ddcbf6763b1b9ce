"""The shipped unit and the release build, on Debian's kernel and systemd, seen through others' tools."""

import json
import re
import struct

import pytest

from board import LOGS, booted_board, healthy
from common import BUS_OBJECT, fault_names, mbpoll, profile_with, wait_for

CONFIG = profile_with(
    "tida-010030", afe__device="/dev/i2c-0", gauge__device="/dev/i2c-0", afe__alert_line="gpiochip0:0",
    afe__wake_line="gpiochip0:1", switches__charge_line="gpiochip0:2", switches__discharge_line="gpiochip0:3",
    switches__pump_line="gpiochip0:4", precharge__line="!gpiochip0:5", board__present_line="gpiochip0:6",
    board__power_hold_line="gpiochip0:7", board__comms_line=None, terminal__enable_line=None,
    terminal__file="/run/iio*/in_voltage0_raw", temperature_1__file="/run/iio0/temp1_input",
    temperature_1__role="ambient", modbus_rtu__direction="adapter",
    can__interface="vcan0", simulator__simulated="yes")
CELLS_MV = [3700 + 10 * index for index in range(13)]


@pytest.fixture(scope="module")
def booted():
    """bmsd starts before any of its devices exists, as it may at boot."""
    with booted_board(CONFIG, "bmsd") as board:
        machine = board.machine
        machine.run("systemctl start bmsd")
        board.without_devices = board.status_once(lambda status: len(status["faults"]) == 2)

        machine.run("ip link add vcan0 type vcan && ip link set vcan0 up")
        # This kernel has no ADC to offer, so PACK+ is a plain file, near the pack's voltage.
        machine.run("mkdir /run/iio0 && cd /run/iio0 && echo 0.805664062 >in_voltage_scale && "
                    "echo 2914 >in_voltage0_raw && echo 21500 >temp1_input")
        board.plug_in()
        board.status_once(healthy)
        for number, mv in enumerate(CELLS_MV, 1):
            board.set(f"cell.{number}.mv", mv)
        board.set("temp.all.c", 31)
        yield board


@pytest.fixture
def board(booted):
    booted.set("current_ma", -4000)
    booted.status_once(lambda status: healthy(status) and status["current_ma"] == -4001
                       and status["temps_c"] == [31, 31, 31, 21.5])
    return booted


def test_devices_that_come_late_are_named_and_then_found(board):
    messages = " ".join(fault["message"] for fault in board.without_devices["faults"])
    assert "/dev/i2c-0" in messages and "gpiochip0:" in messages
    assert fault_names(board.without_devices, "warnings").count("can-down") == 1


def test_it_runs_as_its_own_user_on_the_kernels_devices(board):
    assert board.run("cat /proc/1/comm").stdout == "systemd\n"
    assert (board.unit("ActiveState"), board.unit("Type")) == ("active", "notify")
    process = f"/proc/{board.unit('MainPID')}"
    assert board.run(f"stat -c %U {process}").stdout == "bmsd\n"
    assert "/dev/i2c-0" in board.run(f"ls -l {process}/fd").stdout
    assert board.run("gpioinfo gpiochip0").stdout.count('"bmsd"') == 8
    assert "not allowed" not in board.run("journalctl -u bmsd").stdout
    assert board.unit("StatusText").startswith("simulated pack: ")


def test_i2ctransfer_agrees(board):
    gain1, offset = struct.unpack("Bb", board.registers(0x50, 2))
    gain_uv = 365 + ((gain1 & 0x0C) << 1 | board.registers(0x59, 1)[0] >> 5)
    codes = struct.unpack(">15H", board.registers(0x0C, 30))
    shorted = (9, 14)
    cells_mv = [code * gain_uv / 1000 + offset for n, code in enumerate(codes, 1) if n not in shorted]
    assert cells_mv == pytest.approx(board.truth()["cells_mv"], abs=1)

    control2, protect1, protect2, protect3, ov_trip = board.registers(0x05, 5)
    assert (control2, protect1, protect2, protect3) == (0x43, 0x03, 0x5A, 0x60)
    assert round((0x2008 + 16 * ov_trip) * gain_uv / 1000 + offset) == board.status()["chip_overvoltage_mv"]


def test_busctl_agrees(board):
    def get(name):
        return json.loads(board.run(f"busctl -j get-property {' '.join(BUS_OBJECT)} {name}").stdout)["data"]

    assert get("CellsMv") == board.truth()["cells_mv"] == CELLS_MV
    assert get("CurrentMa") == pytest.approx(board.truth()["current_ma"], abs=5)
    assert get("SocSource") == "gauge"
    assert get("SocPermille") / 10 == pytest.approx(board.truth()["soc_percent"], abs=1)


def test_mbpoll_agrees(board):
    port, truth = board.machine.serial_path, board.truth()
    assert mbpoll(port, 1001, 13) == truth["cells_mv"]
    assert mbpoll(port, 20, 2, kind="3:int") == pytest.approx([truth["pack_mv"], truth["current_ma"]], abs=5)
    assert mbpoll(port, 2001, 3) == [310] * 3


def test_candump_agrees(board):
    frames, truth = board.can_frames(), board.truth()
    assert sorted(frames) == ["351", "355", "356", "359", "35C", "35E"]
    assert struct.unpack("<4h", frames["351"]) == pytest.approx(
        (board.status()["charge_limit_mv"] / 100, 100, 300, 403), abs=3)
    assert struct.unpack("<2h", frames["355"]) == pytest.approx((truth["soc_percent"], 100), abs=1)
    assert struct.unpack("<3h", frames["356"]) == (truth["pack_mv"] / 10, truth["current_ma"] / 100, 310)


def test_can_comes_back_with_its_interface(board):
    board.run("ip link del vcan0")
    board.status_once(lambda status: fault_names(status, "warnings") == ["can-down"])
    board.run("ip link add vcan0 type vcan && ip link set vcan0 up")
    assert board.can_frames()["35C"] == b"\xC0\0"


def test_an_overvoltage_drops_the_charge_line(board):
    board.set("current_ma", 3000)
    board.set("cell.3.mv", 4230)
    board.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])
    truth = board.truth()
    assert (truth["charge_line"], truth["discharge_line"], truth["current_ma"]) == (False, True, 0)
    assert struct.unpack("<4h", board.can_frames()["351"])[1:] == (0, 300, 403)
    assert "cell 3 reached 4.230 V" in board.run("journalctl -u bmsd -p err").stdout

    board.set("cell.3.mv", CELLS_MV[2])
    wait_for(lambda: board.truth()["charge_line"], "the line to rise again")


def test_only_root_and_the_group_bms_may_command(board):
    nobody = "setpriv --reuid nobody --regid nogroup"
    board.set("current_ma", 0)
    assert "tida-010030" in board.run(f"{nobody} --clear-groups bmsctl status").stdout
    assert board.run(f"{nobody} --clear-groups bmsctl discharge off", check=False).returncode == 4
    hold = f"busctl call {' '.join(BUS_OBJECT)} Hold s discharge"
    assert "Access denied" in board.run(f"{nobody} --clear-groups {hold}", check=False).stderr
    assert board.truth()["discharge_on"]

    board.run(f"{nobody} --groups bms bmsctl discharge off")
    assert not board.truth()["discharge_on"]
    assert board.run(f"{nobody} --groups bms i2ctransfer -y 0 w1@0x08 0 r2", check=False).returncode != 0
    board.run("bmsctl discharge on")


def test_the_present_input_and_an_active_low_output(board):
    board.set("board.present", "off")
    board.status_once(lambda status: not status["present"] and not status["discharge_on"])
    assert not board.truth()["precharge_on"]
    board.run("echo 2000 >/run/iio0/in_voltage0_raw")
    board.set("board.present", "on")
    wait_for(lambda: board.truth()["precharge_on"], "pre-discharge")
    board.run("echo 2914 >/run/iio0/in_voltage0_raw")


def test_systemctl_reload_takes_limits_and_fails_on_a_bad_file(board):
    closings = board.truth()["discharge_closings"]
    board.run("sed -i 's/^limit_ma = 30000/limit_ma = 25000/' /etc/bmsd/bmsd.conf && systemctl reload bmsd")
    board.status_once(lambda status: status["discharge_limit_ma"] == 25000)
    assert board.run("sed -i 's/^limit_ma = 25000/limit_ma = lots/' /etc/bmsd/bmsd.conf && "
                     "systemctl reload bmsd", check=False).returncode != 0
    board.run("sed -i 's/^limit_ma = lots/limit_ma = 30000/' /etc/bmsd/bmsd.conf")
    assert (board.unit("ActiveState"), board.truth()["discharge_closings"]) == ("active", closings)


def test_the_unit_is_hardened(board):
    verdict = board.run("systemd-analyze security bmsd").stdout.splitlines()[-1]
    assert float(re.search(r"bmsd.service: (\d+\.\d)", verdict)[1]) <= 2.5, verdict


def test_the_journal_has_fields(board):
    def entries(*matches):
        lines = board.run(f"journalctl -u bmsd -o json {' '.join(matches)}").stdout.splitlines()
        return [json.loads(line) for line in lines]

    fault, = entries("BMSD_EVENT=fault", "BMSD_SUBJECT=cell-overvoltage")
    assert (fault["PRIORITY"], fault["BMSD_PACK"]) == ("3", "tida-010030")
    assert [entry["BMSD_SUBJECT"] for entry in entries("'BMSD_WHO=user 65534'")] == ["Hold discharge"]


def test_a_bus_that_was_lost_is_rejoined(board):
    before = board.unit("MainPID"), board.truth()["discharge_closings"]
    board.run("systemctl stop --job-mode=ignore-dependencies dbus.socket dbus.service")
    wait_for(lambda: "Not on the system bus" in board.run("journalctl -u bmsd").stdout, "bmsd to notice")
    board.run("systemctl start dbus.socket dbus.service")
    board.status_once(healthy)
    board.run("bmsctl charge on")
    assert (board.unit("MainPID"), board.truth()["discharge_closings"]) == before


def doctors_problems(board, options=""):
    rows = json.loads(board.run(f"bmsctl doctor --json {options}", check=False).stdout)
    return {row["check"]: row["message"] for row in rows if row["result"] == "problem"}


def test_doctor_finds_nothing_wrong_and_disturbs_nothing(board):
    before = board.truth()["discharge_closings"], board.status()["bus_errors"]
    screen = " ".join(board.run("bmsctl doctor").stdout.split())
    assert "ending in 01 or 03" in screen and "13 cells" in screen and "All 8 lines" in screen
    assert (board.truth()["discharge_closings"], board.status()["bus_errors"]) == before


@pytest.mark.parametrize("harm, cure, check, words", [
    ("chmod 600 /dev/i2c-0", "chmod 660 /dev/i2c-0", "permissions", "bmsd may not write /dev/i2c-0"),
    ("chgrp root /dev/gpiochip0", "chgrp gpio /dev/gpiochip0", "permissions", "/dev/gpiochip0"),
    ("ip link set vcan0 down", "ip link set vcan0 up", "can", "vcan0 is down"),
    ("mount -t tmpfs none /sys/module && cd /sys/module && mkdir -p pinctrl_rp1/parameters && "
     "echo Y >pinctrl_rp1/parameters/persist_gpio_outputs", "umount /sys/module",
     "raspberry-pi", "strict_gpiod"),
    ("echo dummy 0x55 >/sys/bus/i2c/devices/i2c-0/new_device",
     "echo 0x55 >/sys/bus/i2c/devices/i2c-0/delete_device", "i2c", "'dummy' holds 0x55"),
], ids=["bus", "lines", "can", "pi", "driver"])
def test_doctor_names(board, harm, cure, check, words):
    board.run(harm)
    problems = doctors_problems(board)
    board.run(cure)
    assert list(problems) == [check] and words in problems[check]


def test_doctor_names_a_line_that_is_taken_or_missing(board):
    board.run("systemctl stop bmsd && systemd-run -u taker gpioset -m signal gpiochip0 2=0 && "
              "sed s/gpiochip0:3/gpiochip0:9/ /etc/bmsd/bmsd.conf >/run/other.conf")
    wait_for(lambda: "held by 'gpioset'" in doctors_problems(board).get("gpio", ""), "the line to be taken")
    board.run("systemctl stop taker")
    assert "gpiochip0:9: there is no such line" in doctors_problems(board, "--config /run/other.conf")["gpio"]
    board.run("systemctl start bmsd")


def test_a_second_bmsd_does_not_get_the_chip(board):
    second = board.run("timeout 10 bmsd", check=False)
    assert "another bmsd" in second.stderr
    assert healthy(board.status())


def test_the_watchdog_has_been_fed_all_along(board):
    assert (board.unit("WatchdogUSec"), board.unit("NRestarts")) == ("5s", "0")


@pytest.mark.parametrize("ending, result", [("KILL", "signal"), ("STOP", "watchdog")])
def test_systemd_opens_the_paths_after_a_bad_ending(board, ending, result):
    """This bridge keeps its outputs driven when their owner dies, so only --safe-state can drop them."""
    board.override("Restart=no")
    board.run(f"kill -{ending} {board.unit('MainPID')}")
    wait_for(lambda: board.unit("ActiveState") == "failed", "the unit to end")
    assert board.unit("Result") == result
    truth = board.truth()
    assert (truth["charge_line"], truth["discharge_line"], board.registers(0x05, 1)) == (False, False, b"\0")
    board.run("systemctl start bmsd")


def test_the_gauge_is_set_through_bmsd_and_then_on_the_kernels_bus(board):
    board.run("bmsctl gauge set serial-number beef", timeout=300)
    board.run("systemctl stop bmsd")
    assert "beef" in board.run("bmsctl gauge get serial-number", timeout=300).stdout
    assert board.truth()["gauge_sealed"]
    board.run("systemctl start bmsd")
    board.status_once(healthy)


def test_ship_powers_off_and_puts_the_chip_to_sleep_last(board):
    """Nothing can follow this one."""
    board.run("(sleep 1; bmsctl ship) >/dev/null 2>&1 &")
    console = LOGS / "bmsd/console.log"
    wait_for(lambda: b"reboot: Power down" in console.read_bytes(), "the power-off", 240)
    log = console.read_text(errors="replace")
    places = [log.rindex(words) for words in ["Entering ship mode, and powering off", "Every path is open",
                                              "The monitor chip is asleep", "reboot: Power down"]]
    assert places == sorted(places)
