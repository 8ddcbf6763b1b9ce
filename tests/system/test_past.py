"""bmsctl events, history and recording."""

import contextlib
import csv
import datetime
import os
import sqlite3

import pytest

from common import fault_names, in_service, wait_for
from conftest import running_demo


@pytest.fixture(scope="module")
def tripped(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("demo"), "--headless") as demo:
        demo.set("current_ma", 3000)
        assert demo.run("bmsctl", "discharge", "off").returncode == 0
        demo.set("cell.3.mv", 4230)
        demo.status_once(fault_names)
        wait_for(lambda: demo.json("bmsctl", "recording", "--json"), "the recording")
        yield demo


def read_csv(demo, *words):
    done = demo.run("bmsctl", *words, "--csv")
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(done.stdout.splitlines()))


def test_events_say_who_commanded_what_once(tripped):
    events = tripped.json("bmsctl", "events", "--json")
    assert [(event["subject"], event["who"]) for event in events if event["kind"] == "command"] == [
        ("Hold discharge", f"user {os.getuid()}")]
    assert [event["subject"] for event in events if event["kind"] == "fault"] == ["cell-overvoltage"]

    rows = read_csv(tripped, "events")
    assert [row["message"] for row in rows] == [event["message"] for event in events]
    assert datetime.datetime.fromisoformat(rows[0]["time"]).timestamp() == events[0]["time_ms"] / 1000
    assert "cell 3 reached 4.230 V" in tripped.run("bmsctl", "events").stdout


def test_a_span_picks_events_in_any_time_zone(tripped):
    fault = next(row for row in read_csv(tripped, "events") if row["kind"] == "fault")
    assert fault in read_csv(tripped, "events", "--since", fault["time"], "--until", fault["time"])
    assert read_csv(tripped, "events", "--until", "1h") == []

    east = datetime.datetime.fromisoformat(fault["time"]) + datetime.timedelta(hours=9)
    done = tripped.run("env", "TZ=JST-9", "bmsctl", "events", "--since", f"{east:%Y-%m-%d %H:%M:%S}")
    assert f"{east:%Y-%m-%d %H:%M:%S}  fault" in done.stdout and "guards" not in done.stdout


def test_history_has_the_extremes(tripped):
    rows = tripped.json("bmsctl", "history", "--json")
    assert max(row["cell_max_mv"] for row in rows) == pytest.approx(4230, abs=1)
    assert max(row["current_max_ma"] for row in rows) == pytest.approx(3000, abs=10)
    assert read_csv(tripped, "history")[0]["pack_mv"] == str(rows[0]["pack_mv"])
    assert "4.230" in tripped.run("bmsctl", "history", "--step", "1d").stdout


def test_a_recording_shows_the_trip_and_replays(tripped, tmp_path):
    assert [row["tripped"] for row in read_csv(tripped, "recording")] == ["cell-overvoltage"]
    rows = read_csv(tripped, "recording", "last")
    trip = next(index for index, row in enumerate(rows) if row["faults"])
    assert (rows[trip]["time_s"], rows[trip]["cell_3_mv"]) == ("0", "4230")
    assert (rows[trip - 1]["charge_on"], rows[trip]["charge_on"]) == ("true", "false")
    assert float(rows[-1]["time_s"]) >= 10
    assert len(tripped.run("bmsctl", "recording", "1").stdout.splitlines()) == 1 + len(rows)

    (tmp_path / "trip.json").write_text(tripped.run("bmsctl", "recording", "1", "--json").stdout)
    done = tripped.run("bms-sim", "replay", tmp_path / "trip.json")
    assert done.returncode == 0 and f"All {len(rows)} samples" in done.stdout


@pytest.mark.parametrize("words, said", [
    ("recording 2", "no such recording"),
    ("recording 0", "or 'last'"),
    ("events --since yesterday", "is not a time"),
    ("events --since 2026-02-30", "is not a time"),
    ("events --since 01-02-03", "is not a time"),
    ("history --since 1h --until 2h", "later than"),
    ("history --step 5", "not a length of time"),
    ("events --step 5m", "takes no --step"),
    ("events --csv --json", "not both"),
    ("status --csv", "takes no --csv"),
])
def test_wrong_usage(tripped, words, said):
    done = tripped.run("bmsctl", *words.split())
    assert done.returncode == 2 and said in done.stderr


def test_a_trip_that_is_still_being_recorded_is_told_of(demo):
    assert demo.run("bmsctl", "recording").stderr == ""
    demo.set("cell.3.mv", 4230)
    wait_for(lambda: "cell-overvoltage began" in demo.run("bmsctl", "recording", "last").stderr, "the hint")
    wait_for(lambda: demo.run("bmsctl", "recording", "last").stderr == "", "the recording alone")


def test_stored_text_stays_text(demo):
    texts = ["=cmd|' /C calc'!A0", " @SUM(1)", "-1+1", 'a "b", c', "two\nlines \x1b[2J"]
    demo.end_bmsd()
    with contextlib.closing(sqlite3.connect(demo.store / "bmsd.db")) as database, database:
        database.executemany(
            "INSERT INTO events SELECT NULL, max(at_ms), 6, 'test', NULL, NULL, ? FROM events",
            [[text] for text in texts])
    with demo.start_again():
        demo.status_once(in_service)
        assert [row["message"] for row in read_csv(demo, "events") if row["kind"] == "test"] == [
            "'=cmd|' /C calc'!A0", "' @SUM(1)", "'-1+1", 'a "b", c', "two lines  [2J"]
        assert "\x1b" not in demo.run("bmsctl", "events").stdout
