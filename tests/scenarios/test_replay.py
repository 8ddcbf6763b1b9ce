"""bms-sim replay, with another configuration and with files that are wrong."""

import json

import pytest

from common import profile_with, program, run


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    (folder / "story.scn").write_text("profile tida-010030\n5s set current_ma 3000\n70s set cell.3.mv 4195\n"
                                      "80s set cell.3.mv 4230\n99s expect fault cell-overvoltage\n")
    assert run(program("bms-sim"), "run", folder / "story.scn", "--record", folder).returncode == 0
    return (folder / "1.json").read_text()


@pytest.fixture
def replay(tmp_path):
    def replay(text, profile=None, encoding="utf-8"):
        (tmp_path / "trip.json").write_bytes(text.encode(encoding))
        (tmp_path / "other.conf").write_text(profile or "")
        done = run(program("bms-sim"), "replay", tmp_path / "trip.json",
                   *(["--config", tmp_path / "other.conf"] if profile else []))
        return done.returncode, [" ".join(line.split()) for line in (done.stdout + done.stderr).splitlines()]
    return replay


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_same_configuration_decides_the_same(replay, recording, encoding):
    code, lines = replay(recording, profile_with("tida-010030"), encoding)
    assert code == 0
    assert lines[1:3] == ["0.000 cell-overvoltage trips cell-overvoltage trips",
                          "0.000 charge opens charge opens"]


def test_a_tighter_limit_would_have_tripped_sooner(replay, recording):
    code, lines = replay(recording, profile_with("tida-010030", cell_overvoltage__trip_mv=4190))
    assert code == 1
    time, words = lines[1].split(" ", 1)
    assert (float(time), words) == (pytest.approx(-10, abs=0.3), "- cell-overvoltage trips")
    assert "0.000 charge opens -" in lines
    assert not any("switch-stuck" in line for line in lines)


def test_a_looser_limit_would_not_have_tripped(replay, recording):
    code, lines = replay(recording, profile_with("tida-010030", cell_overvoltage__trip_mv=4240))
    assert (code, lines[1]) == (1, "0.000 cell-overvoltage trips -")


def test_a_changed_reading_changes_the_decisions(replay, recording):
    edited = json.loads(recording)
    for step in edited["steps"][100:140]:
        step["temps_mdegc"] = [70000] * 3
    code, lines = replay(json.dumps(edited))
    assert code == 1 and any(line.endswith("- discharge-overtemperature trips") for line in lines)


def test_a_glitch_is_ridden_through_by_the_replays_own_switches(replay, recording):
    """With the looser limit the charge FET has stayed closed, though the recorded one is open."""
    edited = json.loads(recording)
    del edited["steps"][-10]["cells_mv"], edited["steps"][-9]["cells_mv"]
    _, lines = replay(json.dumps(edited), profile_with("tida-010030", cell_overvoltage__trip_mv=4240))
    assert [line for line in lines if "charge opens" in line] == ["0.000 charge opens -"]


@pytest.mark.parametrize("change, words", [
    (lambda text: text[:5000], "Save a recording with"),
    (lambda text: "[]", "it is not a recording"),
    (lambda text: text.replace('"format":1', '"format":2'), "a later version"),
    (lambda text: text.replace('"afe":2', '"afe":9'), "'afe' is not as bmsd writes it"),
    (lambda text: text.replace("cells = 13", "cells = 0"), "[pack] cells = 0"),
    (lambda text: text + " " * 2**24, "larger than 16 MiB"),
])
def test_a_wrong_file_is_refused(replay, recording, change, words):
    code, lines = replay(change(recording))
    assert code == 2 and words in lines[-1]


def test_another_pack_is_refused(replay, recording):
    code, lines = replay(recording, profile_with("lfp-15s"))
    assert code == 2 and "it has 13 cells" in lines[-1]


def test_a_recording_replaces_only_a_recording(recording, tmp_path):
    (tmp_path / "story.scn").write_text("profile tida-010030\n5s set cell.3.mv 4230\n9s expect fault any\n")
    for there, exit_code in [(recording, 0), ('{"precious": 1}', 2)]:
        (tmp_path / "1.json").write_text(there)
        done = run(program("bms-sim"), "run", tmp_path / "story.scn", "--record", tmp_path)
        assert done.returncode == exit_code, done.stderr
        assert ((tmp_path / "1.json").read_text() == there) == bool(exit_code)
