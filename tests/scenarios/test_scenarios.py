"""Runs each story in this folder, and the runner itself on good and bad files."""

import re
from pathlib import Path

import pytest

from common import PACK_PROFILES, profile_with, program, run


def story(path):
    hours = [float(number) for number in re.findall(r"^([\d.]+)h\s", path.read_text(), re.M)]
    slow = path.stem.startswith("long-") or max(hours, default=0) > 2
    return pytest.param(path, id=path.stem, marks=[pytest.mark.slow] if slow else [])


@pytest.mark.parametrize("path", [story(path) for path in sorted(Path(__file__).parent.glob("*.scn"))])
def test_story(path, tmp_path):
    """Those that last for days run without the sanitizers. Each trip's recording must replay exactly."""
    if path.stem.startswith("long-"):
        done = run(program("bms-sim", "release"), "run", path, timeout=900)
    else:
        done = run(program("bms-sim"), "run", path, "--record", tmp_path, timeout=900)
    assert done.returncode == 0, done.stderr
    for recording in tmp_path.iterdir():
        done = run(program("bms-sim", "release"), "replay", recording)
        assert done.returncode == 0, f"{recording}\n{done.stdout}{done.stderr}"


@pytest.fixture
def play(tmp_path):
    def play(text, encoding="utf-8"):
        (tmp_path / "story.scn").write_bytes(text.encode(encoding))
        return run(program("bms-sim"), "run", tmp_path / "story.scn")
    return play


@pytest.mark.parametrize("profile", PACK_PROFILES)
def test_each_profile_rests_for_an_hour(play, profile):
    done = play(f"profile {profile}\n1h expect status.state idle\n1h expect no-warning any\n"
                "1h expect status.bus_errors 0\n1h expect status.lost_samples 0\n")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("line, words", [
    ("expect charge_on false", "expected charge_on to be false, but it is true"),
    ("expect fault cell-dead", "there is none"),
    ("expect no-fault any", None),
    ("expect balancing.3 true", "but it is false"),
    ("expect status.balancing.3 false", None),
    ("expect cells_mv.13 3835 4", "but it is 3830"),
    ("expect cells_mv.13 3835 5", None),
    ("expect status.time_to_full_min 0 1000", "but it is null"),
    ("expect status.pack_mv null", "but it is 49"),
    ("expect status.state charging", 'but it is "idle"'),
])
def test_expectations_can_fail(play, line, words):
    done = play(f"profile tida-010030\n5s {line}\n")
    assert done.returncode == (1 if words else 0)
    assert not words or ("story.scn:2: at 5s" in done.stderr and words in done.stderr)


@pytest.mark.parametrize("text, words", [
    ("", "no timed line"),
    ("5s restart", ":1: a scenario begins with"),
    ("profile nope", "lfp-15s rack tida-00255"),
    ("config nope.conf", "nope.conf: No such file"),
    ("profile lfp-15s\n5 restart", ":2: '5' is not a time"),
    ("profile lfp-15s\n5s restart\n4s restart", ":3: 4s is earlier"),
    ("profile lfp-15s\n5s explode", "set, expect"),
    ("profile lfp-15s\n5s", "set, expect"),
    ("profile lfp-15s\n999d set cell.16.mv 3000", "1 to 15"),
    ("profile lfp-15s\n5s set current_ma 1,5", "'1,5' does not suit current_ma"),
    ("profile lfp-15s\n5s set afe.link corrupt:101", "corrupt:0 to corrupt:100"),
    ("profile lfp-15s\n5s expect status.nope 1", "'status.nope' is not"),
    ("profile lfp-15s\n5s expect cells_mv.0 1", "from 1"),
    ("profile lfp-15s\n5s expect no-fault cell-overvolt", "'cell-overvolt'"),
    ("profile lfp-15s\n5s expect charge_on maybe", "true or false"),
    ("profile lfp-15s\noption pack.cells 16\n5s restart", "story.scn:2: [pack] cells = 16"),
])
def test_a_wrong_file_is_refused_before_it_runs(play, text, words):
    done = play(text)
    assert done.returncode == 2
    assert words in done.stderr


def test_a_config_is_found_beside_a_file_from_windows(play, tmp_path):
    (tmp_path / "my pack.conf").write_text(profile_with("tida-00255", pack__cells=9))
    done = play("config my pack.conf\r\n5s\texpect  status.pack_mv 34470 9 # µ\r\n", "utf-16")
    assert done.returncode == 0, done.stderr
