"""The field buses under the shipped unit: python-can on vcan, port 502, and NUT as Debian's units run it."""

import json
import re
from pathlib import Path

import pytest

from board import booted_board, healthy
from common import fault_names, profile_with, wait_for

CONFIG = profile_with(
    "lfp-15s", afe__device="/dev/i2c-0", afe__alert_line="gpiochip0:0", afe__wake_line="gpiochip0:1",
    switches__charge_line="gpiochip0:2", switches__discharge_line="gpiochip0:3", board__power_hold_line=None,
    ups__mains_line="gpiochip0:4", ups__low_min=1, pack__capacity_mah=2000, modbus_rtu__device=None,
    modbus_tcp__port=502, can__interface="vcan0", can__dialect="victron", can_native__interface="vcan0",
    nut__socket="/run/nut/bmsd-rack", simulator__simulated="yes")

# What the packages' own scripts would do, and then the steps of bmsd-nut(7).
INSTALL_NUT = """
    systemd-sysusers --inline 'u nut -' 'm bmsd nut' && systemd-tmpfiles --create nut-server.conf &&
    rm /etc/init.d/nut-* &&
    systemctl enable nut.target nut-driver.target nut-driver-enumerator.service nut-server nut-monitor &&
    cp /usr/share/bmsd/nut/board/* /etc/nut/ && sed -i 's/^LISTEN .*/LISTEN 127.0.0.1/' /etc/nut/upsd.conf &&
    printf 'MAXAGE 3\n' >>/etc/nut/upsd.conf && echo '127.0.0.1 localhost board' >/etc/hosts &&
    chmod 640 /etc/nut/ups* && chgrp nut /etc/nut/ups*
"""


@pytest.fixture(scope="module")
def board():
    with booted_board(CONFIG, "buses", with_clients=True) as board:
        # With echo, vcan calls a frame sent only as it leaves the queue, as a real controller's driver does.
        board.run("ip link set lo up && rmmod vcan && modprobe vcan echo=1 && "
                  "ip link add vcan0 type vcan && ip link set vcan0 up")
        board.run(INSTALL_NUT)
        board.plug_in()
        board.run("systemctl start bmsd nut.target")
        board.status_once(healthy)
        yield board


def warnings_once(board, *names):
    status = board.status_once(lambda status: fault_names(status, "warnings") == list(names))
    return " ".join(warning["message"] for warning in status["warnings"])


def upsc(board, name):
    done = board.run(f"upsc rack {name}", check=False)
    return (done.stdout or done.stderr.splitlines()[-1]).strip()


def test_mbpoll_reads_sunspec_on_port_502(board):
    output = board.run("mbpoll -0 -1 -o 10 -t 4:hex -r 40000 -c 3 127.0.0.1").stdout
    assert re.findall(r"0x\w{4}", output) == ["0x5375", "0x6E53", "0x0001"]


def test_python_can_decodes_every_cell_by_the_dbc_file(board):
    cells_mv = [3200 + 10 * index for index in range(15)]
    for number, mv in enumerate(cells_mv, 1):
        board.set(f"cell.{number}.mv", mv)
    board.set("temp.2.c", -7.5)
    board.status_once(lambda status: fault_names(status) == ["charge-undertemperature"])

    script = Path(__file__).with_name("can_client.py").read_text()
    heard = json.loads(board.run(f"python3 - <<'END'\n{script}\nEND", timeout=300).stdout)
    signals = heard["signals"]
    assert [signals[f"cells_v_{number}"] for number in range(1, 17)] == [
        *(mv / 1000 for mv in cells_mv), "not available"]
    assert signals.items() >= {
        "cells_v_count": 15, "temps_c_count": 3, "temps_c_2": -7.5, "simulated": 1, "state": "fault",
        "pack_v": sum(cells_mv) / 1000, "cell_min_v": 3.2, "temp_min_c": -7.5, "charge_limit_a": 0,
        "discharge_limit_v": 45, "charge_on": 0, "discharge_on": 1, "balancing_15": 0}.items()
    assert [name for name in signals if name.startswith("f_") and signals[name]] == [
        "f_charge_undertemperature"]
    # The pinned cells keep the estimate moving while the client starts.
    assert signals["soc_percent"] == pytest.approx(board.status()["soc_percent"], abs=5)

    assert len(heard["inverter"]) == 16
    assert (heard["inverter"]["373"], heard["inverter"]["35A"][:8]) == ("800C0C0D0A012A01", "A99AAA02")
    board.set("cell.all.mv", "free")
    board.set("temp.2.c", "free")
    board.status_once(healthy)


def assert_no_spin(board):
    def ticks():
        fields = board.run(f"cat /proc/{board.unit('MainPID')}/stat /proc/uptime").stdout.split()
        return int(fields[13]) + int(fields[14]), 100 * float(fields[-2])

    (used, began), uptime_s = ticks(), board.status()["uptime_s"]
    wait_for(lambda: board.run("sleep 1") and board.status()["uptime_s"] >= uptime_s + 3, "three seconds")
    used_now, now = ticks()
    assert used_now - used < (now - began) / 2


@pytest.fixture
def heard_after(board):
    """On a dead bus, runs a command and revives the bus. Returns the next three charge limits."""
    def heard_after(command):
        # The first is the frame that was on its way as the bus died: a name, unless that was in mid-set.
        limits = "sed 1d /run/heard | grep -m 3 ' 351#'"
        lines = board.run("candump -L vcan0,351:7FF,35E:7FF >/run/heard & "
                          "until grep -qi 'vcan0 *35e' /proc/net/can/rcvlist_*; do sleep 0.1; done; "
                          f"{command} >/dev/null; tc qdisc change dev vcan0 root plug release_indefinite; "
                          f"until [ $({limits} -c) = 3 ]; do sleep 0.5; done; "
                          f"kill $!; {limits}").stdout.splitlines()
        return [line.split("#")[1][4:8] for line in lines]

    # Frames wait in this queue as they do while no node acknowledges them.
    board.run("modprobe sch_plug && tc qdisc add dev vcan0 root plug limit 160")
    yield heard_after
    board.run("tc qdisc del dev vcan0 root && bmsctl charge on")
    board.status_once(healthy)


def test_an_inverter_that_comes_back_hears_no_old_limits(board, heard_after):
    assert "no other node takes the frames" in warnings_once(board, "can-down", "can-native-down")
    assert_no_spin(board)
    assert heard_after("bmsctl charge off") == ["0000"] * 3


def test_nor_does_one_that_comes_back_just_after_a_set_has_begun(heard_after):
    backlog = "$(tc -s qdisc show dev vcan0 | grep backlog)"
    next_set = f'was={backlog}; end=$(($(date +%s) + 3)); ' \
               f'while [ "{backlog}" = "$was" ] && [ $(date +%s) -lt $end ]; do :; done'
    assert heard_after(f"{next_set}; bmsctl charge off") == ["0000"] * 3


def test_bus_off_and_an_interface_that_goes_down_are_named_and_survived(board):
    board.run("ip link set vcan0 down")
    assert "Network is down" in warnings_once(board, "can-down", "can-native-down")
    assert_no_spin(board)
    board.run("ip link set vcan0 up")
    board.status_once(healthy)

    # The controller's error frame gets through, and after it every frame is taken and never sent.
    pid = board.unit("MainPID")
    board.run(f"kill -STOP {pid}; cansend vcan0 20000040#0000000000000000; "
              f"tc qdisc add dev vcan0 root blackhole; kill -CONT {pid}")
    assert "bus-off" in warnings_once(board, "can-down", "can-native-down")
    assert_no_spin(board)
    board.run("tc qdisc del dev vcan0 root")
    board.status_once(healthy)


def test_debians_nut_units_all_run(board):
    wait_for(lambda: upsc(board, "ups.status") == "OL", "upsd")
    units = "nut-server nut-monitor nut-driver@rack"
    wait_for(lambda: board.run(f"systemctl is-active {units}", check=False).stdout.split() == ["active"] * 3,
             units)
    assert board.run(f"systemctl show --value -p NRestarts {units}").stdout.split() == ["0"] * 3
    assert board.run("stat -c '%A %G' /run/nut/bmsd-rack").stdout == "srw-rw---- nut\n"
    assert float(upsc(board, "battery.voltage")) == pytest.approx(board.truth()["pack_mv"] / 1000, abs=0.02)

    assert "leaves the load on" in board.run("upsdrvctl shutdown").stdout
    board.run("systemctl stop nut-driver@rack")
    assert not board.run("systemctl list-units --failed --no-legend 'nut*'").stdout
    assert healthy(board.status()) and upsc(board, "ups.status") == "OL"


def test_a_bmsd_that_hangs_is_stale(board):
    board.override("WatchdogSec=0")
    board.run("systemctl restart bmsd")
    wait_for(lambda: upsc(board, "ups.status") == "OL", "upsd to connect again")
    board.run(f"kill -STOP {board.unit('MainPID')}")
    wait_for(lambda: upsc(board, "ups.status") == "Error: Data stale", "upsc to say so")
    wait_for(lambda: "Data stale" in board.run("journalctl -u nut-monitor").stdout, "upsmon to say so")
    board.run(f"kill -CONT {board.unit('MainPID')}")
    wait_for(lambda: upsc(board, "ups.status") == "OL", "fresh data")
    board.status_once(healthy)


def test_an_outage_shuts_a_host_down_well_before_the_cut_off(board):
    board.run("cp /usr/share/bmsd/nut/host/upsmon.conf /etc/nut/ && "
              "sed -i 's|/sbin/shutdown -h +0|BMS_SIM_SOCKET=/run/bms-sim bms-sim get >/run/shut-down|' "
              "/etc/nut/upsmon.conf && systemctl restart nut-monitor")
    board.set("board.mains", "off")
    wait_for(lambda: "on battery" in board.run("journalctl -u nut-monitor").stdout, "upsmon to notice")
    assert upsc(board, "ups.status") == "OB" and board.run("test -e /run/shut-down", check=False).returncode

    board.set("current_ma", -30000)
    said = wait_for(lambda: board.run("cat /run/shut-down", check=False).stdout, "the shutdown", 240)
    truth = json.loads(said)
    assert truth["discharge_on"] and truth["current_ma"] == -30000 and 10 < truth["soc_percent"] < 55
    assert upsc(board, "ups.status") == "OB LB DISCHRG"
