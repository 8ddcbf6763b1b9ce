"""New limits for a running bmsd."""

import os
import signal
from pathlib import Path

import pytest

from common import edited, fault_names, wait_for


def closings(demo):
    truth = demo.truth()
    return truth["charge_closings"], truth["discharge_closings"], truth["charge_on"], truth["discharge_on"]


@pytest.mark.parametrize("build", ["tsan", "asan"])
def test_new_limits_move_no_switch(start_demo, build):
    demo = start_demo("--headless", "--profile", "tida-00449", build=build)
    demo.configure("cell-overvoltage", "trip_mv", 4280)
    assert demo.run("bmsctl", "reload").returncode == 0
    assert demo.status()["chip_overvoltage_mv"] == pytest.approx(4327, abs=3)

    demo.configure("discharge", "limit_ma", 20000)
    os.kill(int(demo.env["BMSD_PID"]), signal.SIGHUP)
    demo.status_once(lambda status: status["discharge_limit_ma"] == 20000)
    wait_for(lambda: "[discharge] limit_ma is now 20000, and was 50000." in demo.log(), "the log")
    assert closings(demo) == (1, 1, True, True)


def test_a_fault_quotes_no_limit_that_it_never_passed(demo):
    demo.set("cell.3.mv", 4204)
    demo.status_once(fault_names)
    demo.configure("cell-overvoltage", "trip_mv", 4210)
    assert demo.run("bmsctl", "reload").returncode == 0
    demo.status_once(lambda status: "(the limit has since become 4.210 V)" in status["faults"][0]["message"])


def test_a_bad_file_leaves_the_old_one_in_force_and_says_why(demo):
    path = Path(demo.env["BMSD_CONFIG"])
    good = edited(path.read_text(), "discharge", "limit_ma", 20000)
    for text, words in [
        (edited(good, "cell-overvoltage", "trip_mv", 4100), "is not below [cell-overvoltage] trip_mv = 4100"),
        (edited(good, "short-circuit", "trip_ma", 900000), "out of the chip's reach"),
        (edited(good, "pack", "cells", 12), "changes only with a restart"),
        (edited(good, "charge", "limit_ma", "fünf"), "is not a whole number"),
        ("", "is missing"),
    ]:
        path.write_text(text, encoding="latin-1")
        done = demo.run("bmsctl", "reload")
        assert done.returncode == 1 and words in done.stderr and f"{path}:" in done.stderr

    path.unlink()
    os.kill(int(demo.env["BMSD_PID"]), signal.SIGHUP)
    wait_for(lambda: demo.log().count("Not reloaded") == 6, "the log")
    assert "No such file" in demo.log()
    assert demo.status()["discharge_limit_ma"] == 30000
    assert closings(demo) == (1, 1, True, True)


def test_a_file_that_never_comes_holds_up_nothing(demo):
    path = Path(demo.env["BMSD_CONFIG"])
    text = edited(path.read_text(), "discharge", "limit_ma", 20000)
    path.unlink()
    os.mkfifo(path)
    done = demo.run("bmsctl", "reload")
    assert done.returncode == 1 and "the disk does not answer" in done.stderr
    assert demo.run("bmsctl", "charge", "off").returncode == 0

    path.write_text(text.replace("= 20000", "= 10000"))  # too late
    path.unlink()
    path.write_text(text)
    wait_for(lambda: demo.run("bmsctl", "reload").returncode == 0, "a reload")
    assert demo.status()["discharge_limit_ma"] == 20000 and "is now 10000" not in demo.log()
