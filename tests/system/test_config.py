"""A configuration as people get it wrong, and as they save it."""

import pytest

from common import PROFILES, profile_with, program, run

CLEAN = profile_with("tida-010030")


@pytest.fixture
def check(tmp_path):
    def check(content, mode="--check-config"):
        (tmp_path / "pack.conf").write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(program("bmsd"), "--config", "pack.conf", *mode.split(), cwd=tmp_path)
    return check


@pytest.mark.parametrize("path", sorted(PROFILES.glob("*.conf")), ids=lambda path: path.stem)
def test_each_profile_is_valid_and_so_is_what_is_printed_of_it(check, path):
    first = check(path.read_text())
    assert first.returncode == 0, first.stderr
    assert check(first.stdout).stdout == first.stdout


@pytest.mark.parametrize("place, value, cure", [
    ("cell_overvoltage__trip_mv", "4.2", "Write one from 1500 to 4500"),
    ("cell_overvoltage__trip_mv", "4.200", "is not a whole number"),
    ("cell_overvoltage__trip_mv", "4,200", "no unit or comma"),
    ("cell_overvoltage__trip_mv", "4200 mV", "no unit or comma"),
    ("cell_overvoltage__trip_mv", "99999999999999999999999", "1500 to 4500"),
    ("charge_overtemperature__trip_c", "50.1234", "has too many decimals"),
    ("cell_overvoltage__trip_mv", 4400, "Use 4350 or less"),
    ("cell_undervoltage__trip_mv", 2299, "Use 2300 or more"),
    ("charge_undertemperature__trip_c", -20.5, "Use -20 or more"),
    ("charge_overtemperature__trip_c", 66, "Use 65 or less"),
    ("discharge_overtemperature__trip_c", 81, "Use 80 or less"),
    ("discharge_undertemperature__trip_c", "\u221220", "not plain ASCII"),
    ("cell_overvoltage__release_mv", 4200, "is not below [cell-overvoltage] trip_mv = 4200 (line"),
    ("cell_overvoltage__warn_mv", 4300, "is not below"),
    ("cell_overvoltage__backstop_delay_ms", 999, "Use 1000 to 8000"),
    ("cell_overvoltage__tripmv", 4200, "Did you mean [cell-overvoltage] trip_mv?"),
    ("cell_undervoltage__release_mv", 2900, "is not above"),
    ("cell_undervoltage__release_mv", 4120, "is not below [cell-overvoltage] release_mv"),
    ("cell_undervoltage__trip_mv", 1600, "out of the chip's reach with [afe] backstop_margin_mv = 50"),
    ("cell_dead__trip_mv", 1000, "Use 1500 to"),
    ("charge__cell_mv", 4200, "is not below [cell-overvoltage] trip_mv"),
    ("charge__limit_ma", 12000, "is not below [charge-overcurrent] trip_ma"),
    ("charge_overcurrent__trip_ma", 250000, "Use 200000 or less"),
    ("discharge__limit_ma", -30000, "Use 100 to"),
    ("discharge_overcurrent__trip_ma", 40000, "could never act"),
    ("discharge_overcurrent__fast_trip_ma", 110000, "is not below [short-circuit]"),
    ("discharge_overcurrent__fast_delay_ms", 2000, "Use 8 to 1280"),
    ("short_circuit__trip_ma", 250000, "Use 22000 to 200000"),
    ("short_circuit__trip_ma", 40000, "becomes 33000"),
    ("short_circuit__delay_us", 50, "Use 70 to 400"),
    ("charge_undertemperature__release_c", 52, "is not below [charge-overtemperature] release_c"),
    ("pack__cells", 16, "Use 9 to 15 cells"),
    ("pack__chemistry", "lead", "nmc, nca, lfp"),
    ("pack__board_power", "switched", "Power the board from outside"),
    ("pack__name", "päck", "printable ASCII"),
    ("pack__shunt_uohm", 1000, "Did you mean [afe] shunt_uohm?"),
    ("pak__cells", 13, "no such section. Did you mean [pack] cells?"),
    ("afe__address", "0x10", "Use 0x08, or 0x18"),
    ("afe__crc", "maybe", "yes or no"),
    ("afe__thermistors", 4, "at most 3"),
    ("afe__device", "i2c-1", "full path"),
    ("afe__alert_line", 17, "gpiochip0:17"),
    ("switches__charge_line", "!BMS_WAKE", "is the same line as [afe] wake_line"),
    ("board__led2_line", "BMS_PUMP", "is the same line as [switches] pump_line"),
    ("afe__alert_line", "!BMS_ALERT", "cannot be active low"),
    ("switches__stuck_current_ma", 250, "Use more than 283"),
    ("retry__load_detect", "yes", "only where the chip drives low-side FETs"),
    ("temperature_2__file", "/sys/x", "leaves [temperature-1] without a file"),
    ("temperature_1__role", "fet", "needs [temperature-1] file"),
    ("uart__manual", "yes", "needs [uart] device"),
    ("balancing__start_mv", 4400, "is never reached"),
    ("precharge__below_mv", 1200, "is not above [cell-dead] trip_mv"),
    ("uart__device", "/dev/ttyS2", "at most 10 cells"),
    ("balancing__floor_mv", 2900, "is not above [cell-undervoltage] trip_mv"),
    ("balancing__level_mv", 50, "is not below [balancing] spread_mv"),
    ("precharge__below_mv", 2900, "is not below [cell-undervoltage] trip_mv"),
    ("switches__diode_current_ma", 20, "Use 34 or more"),
    ("switches__diode_current_ma", 10000, "is not below [charge] limit_ma"),
    ("modbus_rtu__baud", 14400, "19200"),
    ("switches__on_exit", "keep-discharge", "cannot be kept to with [switches] wiring"),
    ("can__interface", "can 0", "as in can0"),
    ("can_native__interface", "can 0", "as in can0"),
    ("can__dialect", "byd", "pylontech, sol-ark, sma, victron"),
    ("modbus_tcp__listen", "localhost", "is not an IP address"),
    ("modbus_tcp__listen", "127.0.0.1:502", "with no port"),
    ("modbus_tcp__writes", "yes", "needs a port"),
    ("modbus_tcp__listen", "0.0.0.0", "needs a port"),
    ("can_native__node", 3, "needs [can-native] interface"),
    ("ups__discharge_ma", 50000, "is not below [discharge] limit_ma"),
    ("nut__socket", "/run/nut/rack", "use /run/nut/bmsd-rack"),
    ("nut__socket", "/" + "x" * 107, "at most 107"),
    ("can__interface", "sim", "needs [simulator] socket"),
])
def test_a_wrong_value_is_named_with_its_line_and_cure(check, place, value, cure):
    text = profile_with("tida-010030", **{place: value})
    section, key = place.split("__")
    section = f"[{section.replace('_', '-')}]"
    lines = text.splitlines()
    line = lines.index(f"{key} = {value}", lines.index(section)) + 1

    done = check(text)
    assert done.returncode == 2
    start = f"pack.conf:{line}: {section} {key} = {value}"
    assert any(said.startswith(start) and cure in said for said in done.stderr.splitlines()), done.stderr


@pytest.mark.parametrize("content, words", [
    (profile_with("tida-010030", afe__shunt_uohm=None), "[afe] shunt_uohm is missing"),
    (profile_with("tida-010030", switches__charge_line=None), "needs charge_line"),
    (profile_with("tida-010030", switches__wiring="afe"), "would not be driven"),
    (profile_with("tida-010030", gauge__device=None), "needs a device"),
    (profile_with("tida-010030", gauge__chip=None), "would not be used"),
    (profile_with("lfp-15s", cell_overvoltage__trip_mv=4200), "unsafe with [pack] chemistry = lfp"),
    (profile_with("tida-00255", switches__on_exit="keep-discharge", switches__diode_rating_ma=15000),
     "Set diode_rating_ma above [discharge] limit_ma = 15000"),
    (profile_with("tida-00255", switches__on_exit="keep-discharge", switches__separate_charge_port="yes",
                  switches__pump_line="PUMP"), "cannot be kept to with [switches] pump_line"),
    (CLEAN + "[pack]\ncells = 12\n", "cells = 12 is already set on line 8"),
    ("cells = 13\n" + CLEAN, ":1: cells = 13 comes before any [section]"),
    ("[pack\n" + CLEAN, ":1: '[pack' is neither"),
    ("[pack]\nname = " + "x" * 500, ":2: 'name = xxx"),
    ("[pack]\nname = \x1b[2J", "name = ?[2J"),
    ("", "and more"),
    (CLEAN.encode("utf-16-le"), "save it as UTF-8"),
    (CLEAN + "#\n" * 200000, "larger than 256 KiB"),
], ids=lambda value: value[-30:] if isinstance(value, str) else "bytes")
def test_a_wrong_file_is_refused_with_the_cause(check, content, words):
    done = check(content)
    assert done.returncode == 2
    assert words in done.stderr


@pytest.mark.parametrize("content", [
    CLEAN.encode("utf-8-sig"),
    CLEAN.encode("utf-16"),
    ("# 25 °C\n" + CLEAN).encode("latin-1"),
    CLEAN.replace("\n", "\r\n"),
    CLEAN.replace("\n", "\r"),
    CLEAN.replace("\n", "\n\t"),
    CLEAN.replace("\n", "  # why\n"),
    CLEAN.replace(" = ", "\u00a0=\t"),
    CLEAN.rstrip(),
    "#" + "x" * 5000 + "\n" + CLEAN,
    CLEAN.replace("[pack]", "[ Pack ]").replace("cells =", "CELLS =").replace("nmc", "NMC"),
    CLEAN.replace("crc = yes", "crc = On").replace("= 4200", '= "4200"').replace("= 55\n", "= 55.0\n"),
], ids=range(12))
def test_how_it_was_saved_makes_no_difference(check, content):
    done = check(content)
    assert (done.stderr, done.stdout) == ("", check(CLEAN).stdout)


def test_a_wrong_file_stops_bmsd_before_any_device(check, tmp_path):
    absent = tmp_path / "no-simulator"
    done = check(profile_with("tida-010030", simulator__socket=absent, pack__cells=16), mode="")
    assert done.returncode == 2
    assert "No device was touched" in done.stderr and "guards" not in done.stderr


def drop_in(tmp_path, name, content):
    (tmp_path / "pack.conf.d").mkdir(exist_ok=True)
    (tmp_path / "pack.conf.d" / name).write_bytes(content)


def test_drop_ins_apply_in_the_order_of_their_names(check, tmp_path):
    expected = check(profile_with("tida-010030", pack__name="last", retry__tries=1)).stdout
    drop_in(tmp_path, "20-name.CONF", "[Pack]\r\nname = last".encode("utf-16"))
    drop_in(tmp_path, "10-both.conf", b"[pack]\nname = first\n[retry]\ntries = 1\n")
    for ignored in ["30-old.conf~", ".30-hidden.conf", "README"]:
        drop_in(tmp_path, ignored, b"not a setting")
    assert check(CLEAN).stdout == expected


@pytest.mark.parametrize("content, words", [
    (b"[pack]\ncells = 12\ncells = 11\n", "pack.conf.d/a.conf:3: [pack] cells = 11 is already set on line 2"),
    (b"limit_ma = 100\n", "pack.conf.d/a.conf:1: limit_ma = 100 comes before any [section]"),
    (b"[cell-overvoltage]\ntrip_mv = 4400\n", "pack.conf.d/a.conf:2: [cell-overvoltage] trip_mv = 4400"),
])
def test_a_wrong_drop_in_is_named(check, tmp_path, content, words):
    drop_in(tmp_path, "a.conf", content)
    done = check(CLEAN)
    assert done.returncode == 2 and words in done.stderr


def test_a_drop_in_that_an_editor_has_renamed_is_not_passed_over(check, tmp_path):
    drop_in(tmp_path, "a.conf.txt", b"[retry]\ntries = 1\n")
    assert "a.conf.txt: a drop-in's name ends in .conf" in check(CLEAN).stderr


def test_there_is_a_limit_to_drop_ins(check, tmp_path):
    for number in range(64):
        drop_in(tmp_path, f"{number}.conf", b"")
    assert check(CLEAN).returncode == 0
    drop_in(tmp_path, "64.conf", b"")
    assert "more than 64 drop-ins" in check(CLEAN).stderr


@pytest.mark.parametrize("name, changes, reason", [
    ("lfp-15s", {"discharge__cell_mv": 3250, "can__dialect": "sma"}, "between 41 and 63 V"),
    ("lfp-15s", {"can__dialect": "sma", "can_native__interface": "can0"}, "forbids any other frame"),
    ("lfp-15s", {"can__dialect": "victron", "can__maker": "Pylon"}, "charge though the limit is zero"),
    ("lfp-15s", {"ups__mains_line": "MAINS", "ups__mains_file": "/sys/online"}, "Keep one"),
])
def test_buses_that_cannot_go_together_are_refused(check, name, changes, reason):
    done = check(profile_with(name, **changes))
    assert done.returncode == 2 and reason in done.stderr and len(done.stderr.splitlines()) <= 2


def test_quotes_keep_a_semicolon(check):
    done = check(profile_with("tida-010030", pack__name='"a ;b" ; a comment'))
    assert done.returncode == 0 and 'name = "a ;b"\n' in done.stdout


@pytest.mark.parametrize("thermistors, code", [(96, 0), (128, 2)])
def test_thermistors_and_thermometers_share_one_limit(check, thermistors, code):
    done = check(profile_with("tida-01537", pack__cells=192, afe__thermistors=thermistors,
                              temperature_1__file="/sys/x"))
    assert (done.returncode, "at most 128 sensors" in done.stderr) == (code, bool(code)), done.stderr
