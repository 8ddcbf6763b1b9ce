"""bmsctl gauge as a user runs it: through the real bmsd, on the bus without one, and never both."""

import csv
import os
import pty
import re
import signal
import subprocess

import pytest

from common import BUS_OBJECT, fault_names, in_service, wait_for


@pytest.fixture
def fresh(demo_with, tmp_path):
    demo = demo_with("tida-010030")
    demo.env["XDG_STATE_HOME"] = str(tmp_path / "state")
    demo.donor = bytes.fromhex(demo.truth()["gauge_flash"])
    demo.set("gauge.fit", "fresh")
    return demo


def gauge(demo, *words, code=0):
    done = demo.run("bmsctl", "gauge", *words)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def value(demo, name):
    return demo.json("bmsctl", "gauge", "get", "--json", name)[0]["value"]


def skip(demo, minutes):
    for part in [30] * (minutes // 30) + [minutes % 30]:
        demo.set("skip_min", part)


def skip_until(demo, condition):
    for _ in range(600):
        if condition(demo.truth()):
            return
        demo.set("skip_min", 1)
    pytest.fail("the pack never got there")


def look(demo):
    return demo.json("bmsctl", "gauge", "learn", "--once", "--json", "--yes")


def discharge_and_rest(demo):
    demo.status_once(in_service)
    demo.set("current_ma", -1280)
    skip(demo, max(0, int(demo.truth()["soc_percent"] * 3) - 15))
    skip_until(demo, lambda truth: truth["pack_mv"] < 13 * 2995)
    wait_for(lambda: "Take the load off" in look(demo)["advice"], "the end of the discharge")
    demo.set("current_ma", 0)
    skip(demo, 320)


def write_image(path, flash):
    """With the firmware, which takes long enough to do something meanwhile."""
    def command(data, wait_ms):
        total = sum(data).to_bytes(2, "little")
        return f"W: 16 00 {data.hex(' ')}\nW: 16 64 {total.hex(' ')}\nX: {wait_ms}\n"

    path.write_text(
        "W: AA 00 00 0F\nX: 1000\n" + command(bytes.fromhex("0400000083DE"), 200)
        + command(bytes.fromhex("0C00000083DE"), 200)
        + "".join(command(bytes([0x0A, row, 0, 0]) + flash[32 * row:32 * row + 32], 2) for row in range(32))
        + "".join(command(b"\2" + row.to_bytes(3, "little") + bytes(96), 10) for row in range(512))
        + command(b"\x0F", 4000))
    return path


def test_from_the_factory_through_learning_to_a_second_gauge(fresh, tmp_path):
    fresh.set("gauge.divider_error_percent", -1.5)
    fresh.set("gauge.shunt_error_percent", 3)
    assert re.search(r"Voltage Divider +5000 -> 62862", gauge(fresh, "setup"))
    gauge(fresh, "calibrate", "offsets")
    assert "and 25.0 °C" in gauge(fresh, "calibrate", "temperature", "25")
    assert "now reads 49790 mV" in gauge(fresh, "calibrate", "voltage", "49790")
    fresh.set("current_ma", -2000)
    assert "-2000 mA and" in gauge(fresh, "calibrate", "current", "-2000")

    assert look(fresh)["step"] == 1
    discharge_and_rest(fresh)
    assert look(fresh)["update_status"] == 4
    fresh.set("charger_mv", 53950)
    fresh.set("current_ma", 3200)
    skip(fresh, 90)
    skip_until(fresh, lambda truth: truth["current_ma"] < 110)
    assert "Take the charger off" in look(fresh)["advice"]
    fresh.set("current_ma", 0)

    # One learn follows the rest of it, across a restart of bmsd.
    with fresh.background("bmsctl", "gauge", "learn", output=tmp_path / "learn.out") as learn:
        wait_for(lambda: "Step 5 of 7" in (tmp_path / "learn.out").read_text(), "the rest")
        fresh.end_bmsd()
        skip(fresh, 130)
        wait_for(lambda: "Step 6 of 7 (Update Status 05)" in (tmp_path / "learn.out").read_text(), "05")
        with fresh.start_again():
            discharge_and_rest(fresh)
            assert learn.wait(60) == 0
            assert "Done (Update Status 06)" in (tmp_path / "learn.out").read_text()
            qmax = value(fresh, "Qmax Cell 0")
            gauge(fresh, "export", tmp_path / "first.gg.csv")

            # As a German spreadsheet saves it.
            with open(tmp_path / "first.gg.csv", newline="") as stream:
                rows = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", re.sub(r"^0+(?=\d+$)", "", cell))
                         .replace("1980-1-1", "01.01.1980") for cell in row] + [""] * (5 - len(row))
                        for row in csv.reader(stream)]
            with open(tmp_path / "saved.csv", "w", newline="", encoding="utf-8-sig") as stream:
                csv.writer(stream, delimiter=";").writerows(rows)

            fresh.set("cell.all.soc_percent", 50)
            fresh.set("gauge.fit", "fresh")
            gauge(fresh, "import", tmp_path / "saved.csv")
            assert "Done (Update Status 06)" in gauge(fresh, "learn", "--yes")
            assert "agree" in gauge(fresh, "diff", tmp_path / "first.gg.csv")
            assert value(fresh, "Qmax Cell 0") == qmax != 6400
            fresh.status_once(lambda status: status["soc_source"] == "gauge" and not status["warnings"])


def test_protection_goes_on_during_a_flash_and_a_kill_is_resumed(fresh, tmp_path):
    image = write_image(tmp_path / "golden.bq.fs", fresh.donor)
    assert "--yes" in gauge(fresh, "flash", image, code=1)
    fresh.set("current_ma", 3000)
    with fresh.background("bmsctl", "gauge", "flash", "--yes", image, output=tmp_path / "flash.out") as flash:
        wait_for(lambda: "25 %" in (tmp_path / "flash.out").read_text(), "the rows to begin")
        fresh.set("cell.3.mv", 4230)
        fresh.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])
        flash.send_signal(signal.SIGSTOP)
        assert fresh.truth()["gauge_rom_mode"] and not fresh.truth()["charge_on"]
        assert "another program has the gauge" in gauge(fresh, "info", code=1)
        flash.kill()
    fresh.status_once(lambda status: "gauge-silent" in fault_names(status, "warnings"))
    assert "gauge resume" in gauge(fresh, "info", code=1)

    # On a terminal, for the bar; and on the bus itself.
    fresh.end_bmsd()
    image.unlink()
    master, terminal = pty.openpty()
    with subprocess.Popen(["bmsctl", "gauge", "resume"], env=fresh.env, stdout=terminal) as resume:
        os.close(terminal)
        shown = b""
        while b" 10 %" not in shown:
            shown += os.read(master, 4096)
        resume.send_signal(signal.SIGSTOP)
        assert "another program has the gauge" in gauge(fresh, "info", code=1)
        resume.send_signal(signal.SIGCONT)
        while b"is written" not in shown:
            shown += os.read(master, 4096)
    os.close(master)
    assert resume.returncode == 0 and b"\r[" + b"#" * 20 + b" " * 20 + b"]  50 %" in shown
    assert bytes.fromhex(fresh.truth()["gauge_flash"]) == fresh.donor


def test_a_key_is_piped_in_and_no_log_has_it(fresh, tmp_path):
    def piped(text, *words):
        done = subprocess.run(["bmsctl", "gauge", *words], env=fresh.env, input=text, text=True,
                              capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    gauge(fresh, "get")
    assert subprocess.run(["bmsctl", "gauge", "set", "sealed-to-unsealed", "-", "--yes"], env=fresh.env,
                          input=b"5ec2e70\n").returncode == 2
    assert "GaugeTransfer" not in fresh.log()
    said = piped("5ec2e701\n", "set", "sealed-to-unsealed", "-", "--yes")
    said += piped("5ec2e701", "seal", "--yes", "--keys", "-")
    said += gauge(fresh, "unseal", code=1) + gauge(fresh, "unseal", "--keys", "5ec2e701", code=2)
    said += piped("5EC2E701\n", "unseal", "--keys", "-")
    assert not fresh.truth()["gauge_sealed"]
    assert f"User {os.getuid()} asks: GaugeTransfer" in fresh.log()
    assert not re.search("5ec2|e701", said + fresh.log() + fresh.run("bmsctl", "events").stdout, re.I)
    assert {path.stat().st_mode & 0o777 for path in (tmp_path / "state/bmsd/gauge").iterdir()} == {0o600}


def test_bmsd_carries_only_a_borrowers_transfers(resting_demo):
    name, path, interface = BUS_OBJECT
    done = resting_demo.run("dbus-send", "--system", "--print-reply", f"--dest={name}", path,
                            f"{interface}.GaugeTransfer", "byte:8", "array:byte:5,3", "byte:0")
    assert "BorrowGauge first" in done.stderr


@pytest.mark.parametrize("words, complaint", [
    (["explode"], "not a verb"),
    (["info", "--dry-run"], "takes no --dry-run"),
    (["set", "Design", "Capacity", "6400"], "Quote a name"),
    (["set", "capacity", "6400"], "'Design Capacity'"),
    (["get", "nonsense"], "no parameter 'nonsense'"),
    (["import", "/dev/null"], "has no parameters"),
    (["flash", "/dev/null"], "no image"),
    (["calibrate", "volts", "3"], "'calibrate' takes"),
])
def test_wrong_usage_is_refused(resting_demo, words, complaint):
    assert complaint in gauge(resting_demo, *words, code=2)
