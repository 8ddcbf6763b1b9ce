"""bmsd as a process: its endings, its threads, and what it does without its devices."""

import concurrent.futures
import fcntl
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from common import BUS_OBJECT, edited, fault_names, mbpoll, profile_with, wait_for


def paths(demo):
    truth = demo.truth()
    return truth["charge_on"], truth["discharge_on"]


def test_sigterm_opens_the_paths(start_demo):
    demo = start_demo("--headless", "--profile", "tida-00449")
    demo.end_bmsd()
    assert paths(demo) == (False, False)
    done = demo.run("bmsctl", "status")
    assert done.returncode == 3 and "not running" in done.stderr


def test_safe_state_opens_what_a_killed_bmsd_left_closed(start_demo):
    demo = start_demo("--headless", "--profile", "tida-00449")
    demo.end_bmsd(signal.SIGKILL)
    assert paths(demo) == (True, True)

    demo.set("afe.link", "silent")
    done = demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
    assert done.returncode == 1 and "Treat the pack as live" in done.stderr
    demo.set("afe.link", "ok")
    assert demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state").returncode == 0
    assert paths(demo) == (False, False)


def test_safe_state_works_beside_a_stopped_bmsd(demo):
    os.kill(int(demo.env["BMSD_PID"]), signal.SIGSTOP)
    done = demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
    assert done.returncode == 0 and "Another process holds the pre-charge line" in done.stderr
    assert paths(demo) == (False, False)


def test_a_second_bmsd_leaves_the_pack_alone(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "tida-00449")
    log = tmp_path / "second.log"
    with demo.background("bmsd", "--config", demo.env["BMSD_CONFIG"], output=log):
        wait_for(lambda: "another bmsd" in log.read_text(), "the second to give way")
    assert paths(demo) == (True, True)
    assert "out of service" not in demo.log()


def test_each_missing_device_is_named(demo, tmp_path):
    demo.end_bmsd()
    absent = tmp_path / "absent"
    (tmp_path / "real.conf").write_text(profile_with(
        "tida-010030", afe__device=f"{absent}-i2c", gauge__device=f"{absent}-gauge",
        afe__alert_line=f"{absent}-gpio:0", afe__wake_line=None, switches__charge_line=f"{absent}-gpio:1",
        switches__discharge_line=f"{absent}-gpio:2", modbus_rtu__device=f"{absent}-tty",
        can__interface="absent-can", switches__pump_line=None, precharge__line=None,
        terminal__enable_line=None, terminal__file=f"{absent}-adc", board__comms_line=None,
        board__present_line=f"{absent}-gpio:3", temperature_1__file=f"{absent}-hwmon",
        temperature_1__role="ambient", store__directory=tmp_path / "store"))

    with demo.background("bmsd", "--config", tmp_path / "real.conf", output=tmp_path / "real.log"):
        status = demo.status_once(lambda status: len(status["faults"] + status["warnings"]) == 9)
    messages = {fault["name"]: fault["message"] for fault in status["faults"] + status["warnings"]}
    for name, device in [("afe-silent", "i2c"), ("switch-control", "gpio"), ("afe-line", "gpio"),
                         ("gauge-silent", "gauge"), ("modbus-down", "tty"), ("can-down", "can"),
                         ("terminal-sensor", "adc"), ("board-line", "gpio"), ("sensor-file", "hwmon")]:
        assert f"absent-{device}" in messages[name]
    assert fault_names(status) == ["afe-silent", "switch-control"]
    assert (status["charge_on"], status["pack_mv"], status["simulated"]) == (False, None, False)


def test_a_port_without_the_kernels_rs485_mode_is_named_with_the_cure(demo, tmp_path):
    demo.end_bmsd()
    text = Path(demo.env["BMSD_CONFIG"]).read_text()
    (tmp_path / "kernel.conf").write_text(edited(text, "modbus-rtu", "direction", "kernel"))
    with demo.background("bmsd", "--config", tmp_path / "kernel.conf", output=tmp_path / "kernel.log"):
        status = demo.status_once(lambda status: status["discharge_on"])
    assert "direction = adapter" in status["warnings"][0]["message"]


def test_with_no_bus_it_protects_and_feeds_the_watchdog(demo, tmp_path):
    demo.end_bmsd()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0bmsd-test-{os.getpid()}")
        manager.settimeout(60)
        with demo.background("env", f"NOTIFY_SOCKET=@bmsd-test-{os.getpid()}",
                             f"DBUS_SYSTEM_BUS_ADDRESS=unix:path={tmp_path}/none",
                             "bmsd", "--config", demo.env["BMSD_CONFIG"], output=tmp_path / "alone.log"):
            assert manager.recv(999).startswith(b"READY=1\nWATCHDOG=1\nSTATUS=simulated pack: starting")
            wait_for(lambda: b"idle; charge on, discharge on" in manager.recv(999), "the paths to close")
            assert paths(demo) == (True, True)
    assert (tmp_path / "alone.log").read_text().count("Not on the system bus") == 1


def test_only_completed_cycles_feed_the_watchdog(demo, tmp_path):
    demo.end_bmsd()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0bmsd-test-{os.getpid()}")
        manager.setblocking(False)

        def feeds():
            try:
                return manager.recv(999) and 1 + feeds()
            except BlockingIOError:
                return 0

        with demo.background("env", f"NOTIFY_SOCKET=@bmsd-test-{os.getpid()}",
                             "bmsd", "--config", demo.env["BMSD_CONFIG"], output=tmp_path / "stuck.log"):
            demo.status_once(lambda status: feeds() >= 0 and status["discharge_on"])
            demo.process.send_signal(signal.SIGSTOP)  # every transfer now hangs
            try:
                stuck = demo.status_once(lambda status: feeds() >= 0 and status["state"] == "stalled")
                assert (stuck["discharge_limit_ma"], stuck["pack_mv"]) == (0, None)
                # The transfers time out in the end, several seconds on. Only that cycle may feed it.
                demo.status_once(lambda status: status["uptime_s"] > stuck["uptime_s"])
                assert feeds() <= 1
            finally:
                demo.process.send_signal(signal.SIGCONT)
            wait_for(feeds, "cycles to go on")


@pytest.mark.parametrize("build", ["tsan", "asan"])
def test_the_threads_under_every_client_at_once(start_demo, build):
    demo = start_demo("--headless", build=build)
    demo.set("current_ma", 100)

    def command(path):
        return [demo.run("bmsctl", path, state).returncode for state in ["off", "on"] * 15]

    with concurrent.futures.ThreadPoolExecutor() as pool:
        commands = [pool.submit(command, path) for path in ["charge", "discharge"]]
        polls = pool.submit(lambda: [mbpoll(demo.env["BMS_RS485"], 1000) for _ in range(15)])
        cells = pool.submit(lambda: [len(demo.status()["cells_mv"]) for _ in range(30)])
        assert [future.result() for future in commands] == [[0] * 30] * 2
        assert (polls.result(), cells.result()) == ([[13]] * 15, [13] * 30)


def test_a_stopped_bus_holds_up_nothing_else(demo):
    def ask_bus(method, *arguments):
        return demo.run("dbus-send", "--system", "--print-reply", "--dest=org.freedesktop.DBus", "/",
                        f"org.freedesktop.DBus.{method}", *arguments).stdout

    bmsd = int(demo.env["BMSD_PID"])
    bus = int(ask_bus("GetConnectionUnixProcessID", "string:org.freedesktop.DBus").split()[-1])
    os.kill(bmsd, signal.SIGSTOP)
    demo.run("dbus-send", "--system", "--print-reply", "--reply-timeout=200", f"--dest={BUS_OBJECT[0]}",
             BUS_OBJECT[1], f"{BUS_OBJECT[2]}.Hold", "string:charge")
    ask_bus("GetId")
    os.kill(bus, signal.SIGSTOP)
    try:
        os.kill(bmsd, signal.SIGCONT)
        wait_for(lambda: demo.truth()["can"].get("35C") == "4000", "CAN to tell of the hold", timeout_s=20)
    finally:
        os.kill(bus, signal.SIGCONT)
    wait_for(lambda: "asks: Hold charge" in demo.log(), "the command to be logged")


def test_a_log_that_nobody_reads_holds_up_nothing(demo):
    demo.end_bmsd()
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    bmsd = subprocess.Popen(["bmsd", "--config", demo.env["BMSD_CONFIG"]], env=demo.env, stderr=writer)
    try:
        demo.status_once(lambda status: status["discharge_on"])
        os.read(reader, 1 << 20)
        assert demo.run("bmsctl", "charge", "off").returncode == 0
        assert b"messages were dropped" in os.read(reader, 1 << 20)
    finally:
        os.close(reader)
        os.close(writer)
        bmsd.terminate()
        bmsd.wait(60)


def test_safe_state_needs_only_the_way_to_the_switches(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "tida-00449")
    demo.end_bmsd(signal.SIGKILL)
    text = Path(demo.env["BMSD_CONFIG"]).read_text()

    def safe_state(broken):
        (tmp_path / "broken.conf").write_text(broken)
        return demo.run("bmsd", "--config", tmp_path / "broken.conf", "--safe-state")

    done = safe_state(edited(text, "afe", "crc", "yse"))
    assert done.returncode == 2 and "Treat the pack as live" in done.stderr
    assert paths(demo) == (True, True)
    done = safe_state(edited(text, "charge", "limit_ma", "9OOO").replace("cells =", "cels =") + "[can\n")
    assert done.returncode == 0 and "cels" in done.stderr
    assert paths(demo) == (False, False)


def test_fets_that_cannot_be_reached_are_not_called_off(start_demo):
    demo = start_demo("--headless", "--profile", "tida-00255")
    demo.set("afe.link", "silent")
    status = demo.status_once(fault_names)
    assert (status["switches_confirmed"], paths(demo)) == (False, (True, True))
    screen = " ".join(demo.run("bmsctl").stdout.split())
    assert "Discharge unknown: afe-silent" in screen and "may be on" in status["faults"][0]["message"]
    assert " off" not in screen
    assert demo.run("bmsctl", "discharge", "off").returncode == 1


def test_systemd_is_not_told_that_unreachable_fets_are_off(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "tida-00255")
    demo.end_bmsd(signal.SIGKILL)
    demo.set("afe.link", "silent")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0bmsd-test-{os.getpid()}")
        manager.settimeout(60)
        with demo.background("env", f"NOTIFY_SOCKET=@bmsd-test-{os.getpid()}",
                             "bmsd", "--config", demo.env["BMSD_CONFIG"], output=tmp_path / "blind.log"):
            assert manager.recv(999).endswith(b"charge unknown, discharge unknown")
            assert paths(demo) == (True, True)


@pytest.mark.parametrize("harm", [lambda text: "\0" * 100,
                                  lambda text: edited(text, "afe", "address", "0x18")])
def test_safe_state_goes_by_what_bmsd_ran_with_if_the_file_is_of_no_use(start_demo, harm):
    demo = start_demo("--headless", "--profile", "tida-00449")
    demo.end_bmsd(signal.SIGKILL)
    path = Path(demo.env["BMSD_CONFIG"])
    path.write_text(harm(path.read_text()))
    assert paths(demo) == (True, True)
    done = demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
    assert done.returncode == 0 and "last ran with" in done.stderr
    assert paths(demo) == (False, False)


def test_keep_discharge_keeps_the_load_but_not_against_a_hold(start_demo, tmp_path):
    (tmp_path / "ups.conf").write_text(profile_with(
        "tida-00255", switches__on_exit="keep-discharge", switches__diode_rating_ma=20000))
    demo = start_demo("--headless", "--config", tmp_path / "ups.conf")
    demo.set("current_ma", -5000)
    demo.end_bmsd(signal.SIGKILL)
    done = demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
    assert "The load stays on" in done.stderr and paths(demo) == (False, True)

    with demo.start_again():
        demo.status_once(lambda status: status["charge_on"])
        demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
        wait_for(lambda: demo.truth()["charge_on"], "the running bmsd to carry on")
    assert (paths(demo), demo.truth()["discharge_closings"]) == ((False, True), 1)

    # Under a charger the held FET is closed, to spare its diode.
    demo.set("current_ma", 3000)
    with demo.start_again() as bmsd:
        demo.status_once(lambda status: status["charge_on"])
        assert demo.run("bmsctl", "discharge", "off").returncode == 0
        demo.status_once(lambda status: status["discharge_spared"])
        bmsd.kill()
    assert paths(demo) == (True, True)
    demo.run("bmsd", "--config", demo.env["BMSD_CONFIG"], "--safe-state")
    assert paths(demo) == (False, False)


def test_the_heartbeat_needs_completed_cycles(start_demo, tmp_path):
    (tmp_path / "pack.conf").write_text(profile_with("tida-010030", board__heartbeat_line="BEAT"))
    demo = start_demo("--headless", "--config", tmp_path / "pack.conf")
    beats = demo.truth()["heartbeats"]
    wait_for(lambda: demo.truth()["heartbeats"] > beats + 4, "heartbeats")

    # Each cycle now hangs in its first transfer, while the main thread goes on.
    demo.set("afe.stall_ms", 1500)
    demo.set("afe.link", "silent")
    before, beats = demo.status_once(fault_names), demo.truth()["heartbeats"]
    after = demo.status_once(lambda status: status["uptime_s"] >= before["uptime_s"] + 6)
    assert demo.truth()["heartbeats"] - beats <= after["uptime_s"] - before["uptime_s"]


def test_a_command_flood_is_limited_in_the_log_but_not_in_the_events(demo):
    hold = ["dbus-send", "--system", "--print-reply", f"--dest={BUS_OBJECT[0]}", BUS_OBJECT[1],
            f"{BUS_OBJECT[2]}.Hold", "string:charge"]
    for number in range(300):
        assert demo.run(*hold).returncode == 0
        if number % 25 == 0:
            demo.json("bmsctl", "events", "--json")  # waits for the store, whose queue is finite
    wait_for(lambda: "entries about commands were left out" in demo.log(), "the remark")
    assert 100 <= demo.log().count("asks: Hold charge") < 300
    assert demo.log().count("out of service") == 1
    events = demo.json("bmsctl", "events", "--since", "1h", "--json")
    assert [event["kind"] for event in events].count("command") == 300
