"""bmsctl, and the D-Bus interface under it."""

import pytest

from common import BUS_OBJECT, UNKNOWN, fault_names, program, run, wait_for


def test_json_has_the_promised_keys(resting_demo):
    # The pre-charge current passes through the gauge's mean first.
    status = resting_demo.status_once(
        lambda status: status["uptime_s"] > 5 and status["time_to_empty_min"] is None)
    assert status["cells_mv"] == pytest.approx(resting_demo.truth()["cells_mv"], abs=1)
    assert status["pack_mv"] == sum(status["cells_mv"])
    expected = {"state": "idle", "charge_on": True, "discharge_on": True, "current_ma": 0, "soc_percent": 60,
                "temps_c": [25, 25, 25], "balancing": [], "faults": [], "charge_limit_ma": 10000,
                "discharge_limit_ma": 30000, "charge_limit_mv": 53950, "simulated": True,
                "time_to_empty_min": None}
    assert {key: status[key] for key in expected} == expected


@pytest.mark.parametrize("verb", ["status", "cells", "faults"])
def test_a_simulated_pack_says_so(resting_demo, verb):
    assert "(simulated pack)" in resting_demo.run("bmsctl", verb).stdout.splitlines()[0]
    assert resting_demo.json("bmsctl", "--json", verb)["simulated"] is True


@pytest.mark.parametrize("arguments", ["frobnicate", "charge", "charge maybe", "status now", "clear nope",
                                       "charge off --json", "--nope"])
def test_wrong_usage_is_2_and_changes_nothing(resting_demo, arguments):
    done = resting_demo.run("bmsctl", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr
    assert resting_demo.run("bmsctl", "--check").returncode == 0


def test_an_option_before_gauge_gets_the_reason():
    done = run(program("bmsctl"), "--json", "gauge", "info")
    assert done.returncode == 2 and "must come before its options" in done.stderr


def test_no_bus_is_3(tmp_path):
    done = run(program("bmsctl"), "status", env={"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/none"})
    assert done.returncode == 3
    assert "cannot reach the system bus" in done.stderr


def test_a_hold_has_acted_when_the_command_returns(demo):
    for path in ["charge", "discharge"]:
        assert demo.run("bmsctl", path, "off").returncode == 0
        assert demo.truth()[f"{path}_on"] is False
        assert f"off: held until 'bmsctl {path} on'" in demo.run("bmsctl").stdout
        assert demo.run("bmsctl", "status", "--check").returncode == 1
        assert demo.run("bmsctl", path, "on").returncode == 0
        assert demo.truth()[f"{path}_on"] is True
    assert "asks: Hold charge" in demo.log()


def test_a_fault_is_explained_and_cannot_be_overruled(demo):
    demo.set("cell.7.mv", 1000)
    status = demo.status_once(lambda status: "cell-dead" in fault_names(status))
    assert [(fault["channel"], fault["latched"]) for fault in status["faults"]] == [(7, False), (7, True)]
    screen = " ".join(demo.run("bmsctl", "status").stdout.split())
    assert "Charge off: cell-dead" in screen
    assert "cell 7 reached 1.000 V (limit 1.500 V for 2 s)" in screen

    for command in ["clear", "clear cell-dead", "charge on"]:
        done = demo.run("bmsctl", *command.split())
        assert done.returncode == 1 and "cell-dead" in done.stderr
    assert demo.truth()["charge_on"] is False

    demo.set("cell.7.mv", "free")
    demo.status_once(lambda status: fault_names(status) == ["cell-dead"])
    assert demo.run("bmsctl", "clear").stdout == "Cleared cell-dead.\n"
    assert demo.truth()["charge_on"] is True


def test_status_keeps_to_one_screen_at_its_worst(demo):
    for key, value in [("cell.1.mv", 4240), ("cell.2.mv", 1000), ("temp.1.c", 70), ("temp.2.c", -30),
                       ("temp.3.c", "open"), ("gauge.link", "silent")]:
        demo.set(key, value)
    demo.status_once(lambda status: len(status["faults"]) == 8 and status["warnings"])
    lines = demo.run("bmsctl", "status").stdout.splitlines()
    assert len(lines) < 24 and max(map(len, lines)) < 80
    assert any("70.0 °C, -30.0 °C, unknown" in line for line in lines)


def test_changes_and_faults_are_signalled(demo, tmp_path):
    heard = tmp_path / "signals"
    with demo.background("dbus-monitor", "--system", f"type=signal,path={BUS_OBJECT[1]}", output=heard):
        def has_heard(*words):
            return " ".join(words) in " ".join(heard.read_text().split())

        wait_for(lambda: has_heard("UptimeS"), "a first change")
        demo.set("afe.link", "silent")
        wait_for(lambda: has_heard('member=Fault string "afe-silent" boolean true'), "the fault")
        wait_for(lambda: has_heard(f'string "PackMv" variant int32 {UNKNOWN}'), "an unknown voltage")
        demo.set("afe.link", "ok")
        wait_for(lambda: has_heard('member=Fault string "afe-silent" boolean false'), "its end")
        assert not has_heard('"DischargeLimitMv"')
