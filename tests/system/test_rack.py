"""Several real bmsd on one bus, and a rack of them."""

import os
import signal

import pytest

import sunspec
from common import (BUS_OBJECT, edited, fault_names, in_service, installed_map, mbpoll, profile_with, program,
                    rack_of, run, wait_for)
from conftest import running_demo
from test_nut import Upsd


@pytest.fixture
def rack(start_demo):
    return start_demo("--headless", "--profile", "rack")


def member_pid(rack, number):
    return int(rack.env["BMS_MEMBER_PIDS"].split()[number - 1])


def set_pack(rack, name, key, value):
    assert rack.run("bms-sim", "--pack", name, "set", key, value).returncode == 0


def message(status, name):
    return "".join(each["message"] for each in status["warnings"] if each["name"] == name)


def test_four_packs_are_one_battery_on_every_interface(rack):
    rack.set("current_ma", -120000)
    status = rack.status_once(lambda status: status["current_ma"] == pytest.approx(-120000, abs=300))
    assert [each["full_mah"] for each in status["members"]] == pytest.approx(
        [280e3, 200e3, 100e3, 300e3], 0.01)
    assert status["warnings"] == [] and 120000 < status["discharge_limit_ma"] < sum(
        each["discharge_limit_ma"] for each in status["members"])

    with rack.master("tcp") as master:
        battery = sunspec.decoded(sunspec.walk(master)[1], installed_map("bmsd-sunspec.csv"))[802]
    assert (battery["AHRtg"], battery["State"]) == (880, 3)
    assert (battery["A"], battery["SoC"]) == pytest.approx((120, status["soc_percent"]), abs=2)
    assert mbpoll(rack.env["BMS_RS485"], 94) == [4]

    wait_for(lambda: rack.truth()["can"].get("356", "")[4:8] == "50FB", "120 A on CAN")
    assert rack.truth()["can"]["359"] == "0000000004504E"
    upsd = Upsd(rack)
    upsd.follow_to("OB DISCHRG")
    assert upsd.variables["battery.capacity"] == "880.00"
    assert "Pack 3       shelf-3: discharging" in rack.run("bmsctl").stdout
    wait_for(lambda: rack.json("bmsctl", "history", "--json"), "the rack's history")


def test_an_inverter_that_obeys_keeps_to_the_racks_limit(rack):
    rack.set("inverter.delay_s", 0)
    rack.set("inverter.obeys", "both")
    rack.set("current_ma", -2000000)
    status = rack.status_once(lambda status: status["current_ma"] < -100000)
    assert -status["current_ma"] < sum(each["discharge_limit_ma"] for each in status["members"])


def test_each_pack_is_listed_and_commanded_by_its_name(rack):
    assert [each["pack"] for each in rack.json("bmsctl", "list", "--json")] == [
        "default", "shelf-1", "shelf-2", "shelf-3", "shelf-4"]
    assert rack.run("bmsctl", "charge", "off", "--pack=shelf-2").returncode == 0
    assert [rack.json("bms-sim", "--pack", f"shelf-{number}", "get")["charge_on"] for number in [1, 2]] == [
        True, False]
    rack.status_once(lambda status: "shelf-2 (its charge path is off)" in message(status, "member-out"))
    assert rack.run("bmsctl", "--pack", "shelf-2", "reload").returncode == 0

    for words, code, told in [(["charge", "off"], 1, "no switch of its own"), (["reload"], 1, "by a restart"),
                              (["--pack", "nope"], 3, "bmsd@nope"), (["--pack", "../x"], 2, "letters")]:
        done = rack.run("bmsctl", *words)
        assert done.returncode == code and told in done.stderr


def test_a_rack_has_no_gauge_to_lend(rack):
    name, path, interface = BUS_OBJECT
    for call, words in [(["BorrowGauge"], "has no gauge"),
                        (["GaugeTransfer", "byte:85", "array:byte:8", "byte:2"], "BorrowGauge first")]:
        done = rack.run("dbus-send", "--system", "--print-reply", f"--dest={name}", path,
                        f"{interface}.{call[0]}", *call[1:])
        assert words in done.stderr


def test_a_hung_pack_and_a_faulty_one_lose_their_shares_while_the_rest_go_on(rack):
    before = rack.status()
    os.kill(member_pid(rack, 1), signal.SIGSTOP)
    set_pack(rack, "shelf-4", "temp.1.c", "open")
    status = rack.status_once(lambda status: status["members_out"] == [1, 4])
    assert "shelf-1" in message(status, "member-silent")
    assert "shelf-4 (temperature-sensor)" in message(status, "member-out")
    assert status["faults"] == [] and 0 < status["discharge_limit_ma"] < before["discharge_limit_ma"] / 2
    assert mbpoll(rack.port, 8000, 3) == [2, 1, 4]
    assert rack.json("bmsctl", "list", "--json")[1]["state"] == "silent"

    def is_whole(now):
        assert now["discharge_limit_ma"] >= status["discharge_limit_ma"] * 0.9
        return now["members_out"] == []

    os.kill(member_pid(rack, 1), signal.SIGCONT)
    set_pack(rack, "shelf-4", "temp.1.c", "free")
    rack.status_once(is_whole)


def test_a_pack_waits_for_the_bus_and_protects_itself_without_the_rack(rack):
    def shelf(condition):
        return wait_for(lambda: condition(rack.json("bmsctl", "--pack", "shelf-3", "--json")), "shelf-3")

    set_pack(rack, "shelf-3", "temp.1.c", 70)
    shelf(lambda status: not status["charge_on"] and not status["discharge_on"])
    set_pack(rack, "shelf-3", "cell.all.mv", 3150)
    set_pack(rack, "shelf-3", "temp.1.c", "free")
    rack.status_once(lambda status: "shelf-3 (waits for the bus" in message(status, "member-out"))

    rack.end_bmsd(signal.SIGKILL)
    set_pack(rack, "shelf-3", "cell.all.mv", "free")
    shelf(in_service)
    set_pack(rack, "shelf-3", "cell.2.mv", 3700)
    shelf(lambda status: "cell-overvoltage" in fault_names(status))
    assert in_service(rack.truth())


def test_280_ah_at_20_and_600_ah_at_80_read_61_over_rtu_and_tcp(demo_with, tmp_path):
    """The gauges tell each pack's charge. A third member shares the line, and is not there."""
    def pack(capacity_ah):
        return profile_with("tida-010030", pack__capacity_mah=capacity_ah * 1000, gauge__current_scale=20)

    (other := tmp_path / "other").mkdir()
    (other / "pack.conf").write_text(pack(600))
    small = demo_with("tida-010030", pack__capacity_mah=280000, gauge__current_scale=20)
    with running_demo(other, "--headless", "--config", other / "pack.conf") as large:
        small.set("cell.all.soc_percent", 20)
        large.set("cell.all.soc_percent", 80)
        (tmp_path / "rack.conf").write_text(f"""
            [pack]\nchemistry = nmc\ncells = 13\ncapacity_mah = 880000
            [charge]\nlimit_ma = 100000\ncell_mv = 4150\n[discharge]\nlimit_ma = 100000\ncell_mv = 3100
            [store]\ndirectory = {tmp_path}/store
            [rack]\ndevice = {small.env["BMS_RS485"]}\ndirection = adapter
            [member-1]\nname = absent\naddress = 2\n[member-2]\nname = small
            [member-3]\nname = large\nhost = localhost\nport = {large.port}""")

        def status():
            done = small.run("bmsctl", "--pack", "2nd", "status")
            return "Charge left  61 %" in done.stdout and small.json("bmsctl", "--pack", "2nd", "--json")

        with small.background("bmsd", "--pack", "2nd", "--config", tmp_path / "rack.conf",
                              output=tmp_path / "rack.log"):
            found = wait_for(status, "61 %")
    assert [each["soc_percent"] for each in found["members"]] == [None, 20, 80] and found["name"] == "2nd"
    assert "absent (Connection timed out)" in message(found, "member-silent")
    assert "in small, large." in message(found, "member-unguarded")


def test_each_of_32_packs_is_followed(start_demo, tmp_path):
    """`./run bench rack` says how often."""
    (tmp_path / "rack.conf").write_text(rack_of(32))
    rack = start_demo("--headless", "--config", tmp_path / "rack.conf", build="release")
    rack.set("current_ma", -300000)
    status = rack.status_once(
        lambda status: all((each["current_ma"] or 0) < -3000 for each in status["members"])
        and status["current_ma"] == pytest.approx(-300000, abs=3000))
    assert len(status["members"]) == 32 and status["members_out"] == []


@pytest.mark.parametrize("section, key, value, cure", [
    ("member-2", "name", "shelf-1", "Give each its own"),
    ("member-2", "host", "192.0.2.11", "Give each its own"),
    ("member-2", "host", "192.0.2.12:502", "A port has a key of its own"),
    ("member-2", "host", None, "Give it a host, or [rack] a device"),
    ("member-2", "name", None, "needs [member-2] name"),
    ("member-6", "name", "late", "with no gap"),
    ("member-33", "name", "many", "there is no such section"),
    ("member-2", "name", 'a"b', "printable ASCII"),
    ("afe", "chip", "bq76940", "is for a pack"),
    ("modbus-rtu", "writes", "yes", "is for a pack"),
    ("rack", "device", "/dev/ttyS1", "is the same port as"),
    ("charge", "cell_mv", 4200, "is unsafe with"),
    ("pack", "cells", 96, "end at 327 V"),
])
def test_a_wrong_rack_is_refused(tmp_path, section, key, value, cure):
    (tmp_path / "rack.conf").write_text(edited(profile_with("rack"), section, key, value))
    done = run(program("bmsd"), "--config", tmp_path / "rack.conf", "--check-config")
    assert done.returncode == 2 and cure in done.stderr


def test_a_stray_key_of_a_rack_does_not_keep_a_pack_from_the_safe_state(demo_with, tmp_path):
    demo = demo_with("tida-00449")
    demo.end_bmsd(signal.SIGKILL)
    (tmp_path / "stray.conf").write_text(
        (tmp_path / "demo-bmsd.conf").read_text() + "[rack]\nsharing_percent = 80\n")
    assert in_service(demo.truth())
    assert demo.run("bmsd", "--config", tmp_path / "stray.conf", "--safe-state").returncode == 0
    assert not demo.truth()["discharge_on"]


@pytest.mark.parametrize("text, options, cure", [
    (profile_with("lfp-15s", pack__parallel="yes"), [], "needs PACK+"),
    (profile_with("tida-010030", pack__parallel="yes", standby__after_s=60), [], "from another pack"),
    (profile_with("lfp-15s"), ["--pack", "left"], "would power off the board"),
    (profile_with("tida-010030"), ["--pack", "a/b"], "letters, digits"),
    (rack_of(7).replace("host =", "# ").replace("# device", "device"), [], "too short to ask each member"),
], ids=["unmeasured", "standby", "ship", "id", "slow"])
def test_a_wrong_neighbour_is_refused(tmp_path, text, options, cure):
    (tmp_path / "pack.conf").write_text(text)
    done = run(program("bmsd"), *options, "--config", tmp_path / "pack.conf", "--check-config")
    assert done.returncode == 2 and cure in done.stderr
