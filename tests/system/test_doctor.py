"""bmsctl doctor, as far as it goes without the kernel's devices."""

import json

from common import in_service, profile_with, program, run


def problems(done):
    return [(row["check"], row["message"]) for row in json.loads(done.stdout) if row["result"] == "problem"]


def test_it_disturbs_no_running_pack_and_needs_none(start_demo):
    demo = start_demo("--headless", "--profile", "tida-00255")
    for _ in range(20):
        done = demo.run("bmsctl", "doctor")
        assert done.returncode == 0 and "15 cells" in done.stdout
    status = demo.status()
    assert in_service(status) and status["bus_errors"] == 0 and demo.truth()["discharge_closings"] == 1

    demo.end_bmsd()
    demo.configure("pack", "cells", 14)
    done = demo.run("bmsctl", "doctor", "--json")
    assert done.returncode == 1 and [check for check, _ in problems(done)] == ["cells"]
    assert "does not answer" in done.stdout


def test_each_missing_device_is_named(tmp_path):
    absent = tmp_path / "absent"
    (tmp_path / "pack.conf").write_text(profile_with(
        "tida-00255", afe__device=f"{absent}-i2c", afe__alert_line=f"{absent}-gpio:0", afe__wake_line=None,
        modbus_rtu__device=f"{absent}-tty", can__interface="absent-can", store__directory=f"{absent}-store",
        temperature_1__file=f"{absent}-sensor"))
    done = run(program("bmsctl"), "doctor", "--config", tmp_path / "pack.conf", "--json",
               env={"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={absent}-bus"})
    found = {check: message for check, message in problems(done) if check != "permissions"}
    assert done.returncode == 1
    for check, device in [("i2c", "i2c"), ("gpio", "gpio"), ("serial", "tty"), ("can", "can"),
                          ("store", "store"), ("sensor", "sensor")]:
        assert f"absent-{device}" in found[check]


def test_a_wrong_configuration_is_the_only_finding(tmp_path):
    (tmp_path / "pack.conf").write_bytes(profile_with("lfp-15s", pack__cells="fünf").encode("latin-1"))
    done = run(program("bmsctl"), "doctor", "--config", tmp_path / "pack.conf", "--json")
    assert [row["check"] for row in json.loads(done.stdout)] == ["config"] and "f?nf" in done.stdout


def test_a_racks_own_line_is_checked(tmp_path):
    (tmp_path / "rack.conf").write_text(profile_with("rack", rack__device=tmp_path / "absent-tty"))
    done = run(program("bmsctl"), "doctor", "--config", tmp_path / "rack.conf", "--json",
               env={"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent-bus"})
    assert any(check == "serial" and "absent-tty" in message for check, message in problems(done))


def test_a_file_is_no_serial_port_and_a_shared_bus_is_one_problem(tmp_path):
    (tmp_path / "pack.conf").write_text(profile_with(
        "tida-010030", afe__device=tmp_path / "absent-i2c", gauge__device=tmp_path / "absent-i2c",
        modbus_rtu__device=tmp_path / "pack.conf"))
    found = problems(run(program("bmsctl"), "doctor", "--config", tmp_path / "pack.conf", "--json",
                         env={"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent-bus"}))
    assert ("serial", f"{tmp_path}/pack.conf is not a serial port.") in found
    assert [check for check, _ in found].count("i2c") == 1


def test_another_packs_bmsd_does_not_pass_for_this_ones(start_demo, tmp_path):
    demo = start_demo("--headless", "--profile", "tida-00255")
    (tmp_path / "pack.conf").write_text(profile_with(
        "tida-00255", pack__name="Spare", afe__device=tmp_path / "absent-i2c", afe__wake_line=None,
        afe__alert_line=f"{tmp_path}/absent-gpio:0", modbus_rtu__device=None, store__directory=tmp_path))
    rows = json.loads(demo.run("bmsctl", "doctor", "--config", tmp_path / "pack.conf", "--json").stdout)
    [row] = [row for row in rows if row["check"] == "bmsd"]
    assert row["result"] == "note" and "not 'Spare'" in row["message"]
