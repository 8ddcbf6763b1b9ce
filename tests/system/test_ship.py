"""Ship mode, as far as it goes without systemd."""

import os
import pty

from common import in_service, wait_for


def test_a_restart_does_not_undo_it_and_the_button_does(demo):
    assert demo.run("bmsctl", "ship").returncode == 0
    assert not demo.truth()["discharge_on"]
    wait_for(lambda: not demo.truth()["afe_awake"], "the chip to sleep")
    demo.end_bmsd()
    assert demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state").returncode == 0

    with demo.start_again():
        status = demo.status_once(lambda status: status["uptime_s"] >= 4)
        assert (status["state"], status["faults"], demo.truth()["afe_awake"]) == ("shipped", [], False)
        demo.set("board.wake", "press")
        demo.status_once(in_service)
    with demo.start_again():
        demo.status_once(in_service)


def test_on_a_terminal_it_asks_first(demo):
    for answer, code, state in [(b"\n", 1, "idle"), (b"Y\n", 0, "shipped")]:
        ours, theirs = pty.openpty()
        os.write(ours, answer)
        assert demo.run("bmsctl", "ship", stdin=theirs).returncode == code
        assert demo.status()["state"] == state
        os.close(ours)
        os.close(theirs)
    assert "has ended" in demo.run("bmsctl", "wake").stdout
    demo.status_once(in_service)


def test_the_chip_sleeps_and_the_supply_is_cut_only_by_the_last_step(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "lfp-15s")
    demo.end_bmsd()
    demo.configure("ship", "power_off", "yes")
    (tmp_path / "run").mkdir()

    with demo.start_again("env", f"RUNTIME_DIRECTORY={tmp_path}/run"):
        demo.status_once(in_service)
        assert demo.run("bmsctl", "ship").returncode == 0
        truth = demo.truth()
        assert (truth["discharge_on"], truth["afe_awake"], truth["power_hold_line"]) == (False, True, True)
        assert (tmp_path / "run/ship").exists()

    assert demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--ship").returncode == 0
    assert not demo.truth()["board_powered"]


def test_a_power_off_that_was_cut_short_is_asked_for_again_and_the_button_still_works(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "lfp-15s")
    demo.end_bmsd()
    demo.configure("ship", "power_off", "yes")
    (tmp_path / "run").mkdir()
    with demo.start_again("env", f"RUNTIME_DIRECTORY={tmp_path}/run"):
        demo.status_once(in_service)
        assert demo.run("bmsctl", "ship").returncode == 0

    (tmp_path / "run/ship").unlink()
    with demo.start_again("env", f"RUNTIME_DIRECTORY={tmp_path}/run"):
        wait_for((tmp_path / "run/ship").exists, "the request")
        assert (demo.truth()["afe_awake"], demo.truth()["board_powered"]) == (False, True)
        demo.set("board.wake", "press")
        demo.status_once(in_service)


def test_what_would_stop_it_is_said_before_the_load_drops(demo, tmp_path):
    demo.end_bmsd()
    for section, key, value, words in [("store", "directory", tmp_path / "no/such", "No such file"),
                                       ("ship", "power_off", "yes", "Start it by systemd")]:
        demo.configure(section, key, value)
        with demo.start_again():
            demo.status_once(in_service)
            closings = demo.truth()["discharge_closings"]
            done = demo.run("bmsctl", "ship")
            assert done.returncode == 1 and words in done.stderr
            assert (demo.truth()["discharge_closings"], demo.truth()["discharge_on"]) == (closings, True)


def test_a_power_off_that_cannot_be_asked_for_gives_the_pack_back(demo, tmp_path):
    demo.end_bmsd()
    demo.configure("ship", "power_off", "yes")
    with demo.start_again("env", f"RUNTIME_DIRECTORY={tmp_path}/absent"):
        demo.status_once(in_service)
        done = demo.run("bmsctl", "ship")
        assert done.returncode == 1 and "absent/ship" in done.stderr
        demo.status_once(in_service)
    with demo.start_again():
        demo.status_once(in_service)
