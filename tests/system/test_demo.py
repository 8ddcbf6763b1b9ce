"""The demo, as a newcomer meets it."""

import os
import re
import signal
from pathlib import Path

import pytest

import guest
from common import ROOT, program, run, wait_for


def test_the_tour_and_the_lines_that_it_suggests(start_demo, tmp_path):
    start_demo()
    wait_for(lambda: (tmp_path / "demo.out").read_text().count("busctl") == 2, "the end of the tour")
    output = (tmp_path / "demo.out").read_text()
    assert re.search(r"-15.00 A.* discharging\n.* 5.00 A.* charging\n.*charge OFF.*! cell-overvoltage: cell 3"
                     r".*charge on +discharge on +charging\n", output, re.S)

    lines = output.split("ends the demo.\n\n")[-1]
    search_path = f"{guest.prepare(ROOT / 'build/vm')}/bin"
    done = run("bash", "-ec", lines.replace("\n", f"\nPATH=$PATH:{search_path}\n", 1))
    assert done.returncode == 0, done.stderr
    assert "discharge-overtemperature" in done.stdout
    assert re.search(r"\[1013\]:\s+38\d\d", done.stdout) and re.search(r"ai 13( 38\d\d){13}", done.stdout)


def test_ctrl_c_ends_it_all(demo):
    sockets = Path(demo.env["BMS_SIM_SOCKET"]).parent
    demo.process.send_signal(signal.SIGINT)
    assert demo.process.wait(60) == 0
    assert demo.log().endswith("Every path is open.\n")
    assert not os.path.exists(f"/proc/{demo.env['BMSD_PID']}")
    assert not sockets.exists() and not (demo.folder / "env").exists()


def test_wrong_input_is_refused(resting_demo):
    done = resting_demo.run("bms-sim", "set", "cell.14.mv", 3000)
    assert done.returncode == 2 and "1 to 13" in done.stderr
    done = run(program("bms-sim"), "demo", "--profile", "nope")
    assert done.returncode == 2 and "tida-010030" in done.stderr
    done = run(program("bms-sim"), "demo", "--dir", resting_demo.folder)
    assert done.returncode == 1 and "another demo" in done.stderr
    assert (resting_demo.folder / "env").exists()


@pytest.mark.parametrize("name", ["env", "bmsd.log", "gateway.log"])
def test_a_folder_with_someone_elses_file_is_refused(tmp_path, name):
    (tmp_path / name).write_text("precious")
    done = run("timeout", 60, program("bms-sim"), "demo", "--headless", "--dir", tmp_path)
    assert done.returncode == 1 and "that no demo wrote" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "precious")]


def test_the_simulated_gauges_files_are_kept_from_a_real_ones(demo, tmp_path):
    demo.env["HOME"] = str(tmp_path / "home")
    done = demo.run("bmsctl", "gauge", "set", "serial-number", "002a", "--yes")
    assert done.returncode == 0 and "as they were are in" in done.stdout, done.stderr
    assert not (tmp_path / "home").exists()
