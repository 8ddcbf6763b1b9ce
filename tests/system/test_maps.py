"""SunSpec's models and our own map, read by pymodbus with nothing but the installed CSV files."""

import json
import os
import struct
from pathlib import Path

import pytest

import sunspec
from common import installed_map, profile_with
from conftest import running_demo

CELLS_MV = [3300, 3325, 3460, 3350, 3375, 3275, 3050, 3250, 3225, 3200, 3175, 3150, 3125, 3100, 3075]

# Bleeding shifts some readings by up to 9 mV, and the limits are on their ramps.
TOLERANCES = {"V": 0.03, "A": 0.02, "W": 2, "%": 1}
CELL_TOLERANCE_V, LIMIT_TOLERANCE = 0.01, 1


@pytest.fixture(scope="module")
def busy_demo(tmp_path_factory):
    """No two values that could be mixed up are the same."""
    folder = tmp_path_factory.mktemp("demo")
    (folder / "pack.conf").write_text(profile_with(
        "lfp-15s", pack__serial="SN-0042", balancing__floor_mv=3000, balancing__start_mv=3400))
    with running_demo(folder, "--headless", "--config", folder / "pack.conf") as demo:
        for number, mv in enumerate(CELLS_MV, 1):
            demo.set(f"cell.{number}.mv", mv)
        for number, celsius in enumerate([21, 30, 24], 1):
            demo.set(f"temp.{number}.c", celsius)
        demo.set("current_ma", 12000)
        demo.status_once(lambda status: status["temps_c"] == [21, 30, 24] and 3 in status["balancing"]
                         and status["current_ma"] > 11900)
        yield demo


def expected_points(status):
    """Every point that is implemented, but for the scale factors and the heartbeat."""
    volts, soc = sum(CELLS_MV) / 1000, status["soc_percent"]
    cells = {"CellVMax": 3.46, "CellVMin": 3.05, "CellVAvg": round(volts / 15, 3)}
    temps = {"TmpMax": 30, "TmpMin": 21, "TmpAvg": 25}
    events = {"Evt1": 0, "Evt2": 0, "EvtVnd1": 0, "EvtVnd2": 0}
    charge = {"SoC": soc, "DoD": 100 - soc, "NCyc": 0}

    def named(prefix, points):
        return {prefix + name: value for name, value in points.items()}

    def ones(names):
        return dict.fromkeys(names.split(), 1)

    return {
        1: {"ID": 1, "L": 66, "Mn": "bmsd", "Md": "lfp-15s", "Opt": "simulated", "Vr": status["version"],
            "SN": "SN-0042", "DA": 1},
        802: {"ID": 802, "L": 62, "AHRtg": 100, "WHRtg": 4800, "WChaRteMax": 2400, "WDisChaRteMax": 4800,
              "ChaSt": 4, "LocRemCtl": 1, "AlmRst": 0, "Typ": 4, "State": 3, "StateVnd": 2, "V": volts,
              "VMax": status["charge_limit_mv"] / 1000, "VMin": 45, "A": -12, "W": -12 * volts, "SetOp": 1,
              "AChaMax": status["charge_limit_ma"] / 1000, "ADisChaMax": status["discharge_limit_ma"] / 1000,
              **charge, **events, **cells, **ones("CellVMaxStr CellVMaxMod CellVMinStr CellVMinMod")},
        803: {"ID": 803, "L": 58, "StrVMax": volts, "StrVMin": volts, "StrVAvg": volts, "StrAMax": -12,
              "StrAMin": -12, "StrAAvg": -12, "StrSt": 3, "StrConFail": 0, "StrSoC": soc, "StrA": -12,
              "StrDisRsn": 0, "StrConSt": 3, "StrSetCon": 0, **named("Mod", temps), **named("StrMod", temps),
              **named("Str", cells), **named("Str", events),
              **ones("NStr NStrCon ModTmpMaxStr ModTmpMaxMod ModTmpMinStr ModTmpMinMod StrVMaxStr StrVMinStr "
                     "StrAMaxStr StrAMinStr StrNMod StrCellVMaxMod StrCellVMinMod StrModTmpMaxMod "
                     "StrModTmpMinMod NCellBal")},
        804: {"ID": 804, "L": 62, "St": 3, "ConFail": 0, "A": -12, "V": volts, "ConSt": 3, "SetCon": 0,
              "ModNCell": 15, "ModSoC": soc, "ModCellVMaxCell": 3, "ModCellVMinCell": 7, **charge, **events,
              **cells, **named("Mod", cells), **named("Mod", temps), **named("ModCell", temps),
              **ones("Idx NMod NCellBal CellVMaxMod CellVMinMod ModTmpMaxMod ModTmpMinMod")},
        805: {"ID": 805, "L": 102, "NCell": 15, "V": volts, "CellVMaxCell": 3, "CellVMinCell": 7,
              "SN": "SN-0042", **charge, **cells, **named("Cell", temps), **ones("StrIdx ModIdx NCellBal"),
              **{f"CellV_{number}": mv / 1000 for number, mv in enumerate(CELLS_MV, 1)},
              **{f"CellSt_{number}": int(number == 3) for number in range(1, 16)}},
    }


@pytest.mark.parametrize("transport", ["tcp", "rtu"])
def test_a_walk_finds_every_model_and_each_point_is_true(busy_demo, transport):
    rows = installed_map("bmsd-sunspec.csv")
    with busy_demo.master(transport) as master:
        def look(status):
            """Bleeding pauses now and then, for the cells to be measured; and the pinned cells make the
            state of charge jump once."""
            found[:] = sunspec.walk(master)
            values.update(sunspec.decoded(found[1], rows))
            return (all(values[model]["NCellBal"] for model in [803, 804, 805])
                    and abs(busy_demo.status()["soc_percent"] - status["soc_percent"]) < 1)

        found, values = [], {}
        status = busy_demo.status_once(look)
    assert found[0] == [(1, 40002), (802, 40070), (803, 40134), (804, 40194), (805, 40258)]
    assert values[802].pop("Hb") >= status["uptime_s"]

    for model, expected in expected_points(status).items():
        served = {name: value for name, value in values[model].items()
                  if value is not None and not name.endswith("_SF")}
        assert sorted(served) == sorted(expected)
        units = {row["name"]: row["unit"] for row in rows if row["model"] == str(model)}
        for name, value in expected.items():
            tolerance = (LIMIT_TOLERANCE if name in ["VMax", "AChaMax", "ADisChaMax"] else
                         CELL_TOLERANCE_V if units[name] == "V" and "Cell" in name else
                         TOLERANCES.get(units[name], 0))
            assert served[name] == pytest.approx(value, abs=tolerance), (model, name)


@pytest.mark.skipif("SUNSPEC_MODELS" not in os.environ, reason="SUNSPEC_MODELS names no folder")
@pytest.mark.parametrize("model", [1, 802, 803, 804, 805])
def test_each_point_is_as_the_alliances_file_has_it(model):
    group = json.loads((Path(os.environ["SUNSPEC_MODELS"]) / f"model_{model}.json").read_text())["group"]
    repeated = [point for inner in group.get("groups", []) for point in inner["points"]]
    if model == 805:
        repeated = [{**point, "name": f"{point['name']}_{cell}"} for cell in range(1, 307)
                    for point in repeated]
    ours = [row for row in installed_map("bmsd-sunspec.csv") if row["model"] == str(model)]

    address = int(ours[0]["address"])
    for row, point in zip(ours, group["points"] + repeated, strict=True):
        assert (row["name"], row["type"], int(row["registers"]), int(row["address"])) == (
            point["name"], point["type"], point["size"], address)
        address += point["size"]
        if row["access"] == "none":
            assert point.get("mandatory") != "M" or row["type"] == "pad" or row["name"].startswith("CellTmp_")
        else:
            assert row["scale_factor"] == point.get("sf", "")
            assert row["unit"] == point.get("units", "").removesuffix("WHRtg")
            assert row["access"] == point.get("access", "R") or row["name"] == "DA"


def test_our_own_csv_leads_to_every_value(busy_demo):
    rows = installed_map("bmsd-modbus.csv")
    layouts = {"uint16": ">H", "int16": ">h", "int32": ">i", "bit": ">H"}
    assert len({row["name"] for row in rows}) == len(rows)
    assert any(row["name"] == "clear_fault" and "53=terminal-dead" in str(row) for row in rows)

    with busy_demo.master("tcp") as master:
        def read(row):
            registers = master.read_input_registers(int(row["address"]), int(row["registers"]), 1).registers
            raw = struct.unpack(layouts[row["type"]], struct.pack(f">{len(registers)}H", *registers))[0]
            if row["type"] == "bit":
                return raw >> int(row["bit"]) & 1
            return None if str(raw) == row["not_available"] else raw * float(row["scale"])

        def look(status):
            """The pinned cells keep the state of charge moving for a while."""
            tags.update({row["name"]: read(row) for row in rows})
            return tags["soc_percent"] == pytest.approx(status["soc_percent"], rel=0.02)

        tags = {}
        busy_demo.set("temp.3.c", 46)
        status = busy_demo.status_once(lambda status: status["warnings"] and look(status))

    assert [name for name in tags if name.startswith(("faults_", "warnings_")) and tags[name]] == [
        "warnings_charge_overtemperature"]
    assert [tags[f"cells_v_{number}"] for number in range(1, 16)] == pytest.approx(
        [mv / 1000 for mv in CELLS_MV], abs=CELL_TOLERANCE_V)
    expected = {"map_version": 5, "cells_v_count": 15, "cells_v_306": None, "temps_c_3": 46, "flow": 1,
                "temps_c_128": None, "pack_v": sum(CELLS_MV) / 1000, "current_a": 12, "charge_on": 1,
                "soc_percent": status["soc_percent"], "full_ah": status["full_mah"] / 1000,
                "discharge_limit_v": 45, "chip_short_circuit_delay_us": 200, "set_charge": 0}
    assert {name: tags[name] for name in expected} == pytest.approx(expected, rel=0.02)
