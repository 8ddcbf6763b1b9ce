"""Random scenarios: a short campaign, and what one does with a seed that fails."""

import pytest

from common import PACK_PROFILES, profile_with, program, run


@pytest.mark.parametrize("build, seed, hours, stack_kib", [("release", 1, 200, 128), ("asan", 1000, 8, 8192)])
def test_no_rule_breaks_and_the_pack_returns(build, seed, hours, stack_kib):
    """The smaller stack is what bmsd gives its control thread."""
    done = run("prlimit", f"--stack={stack_kib * 1024}", program("bms-sim", build), "campaign",
               "--seed", seed, "--hours", hours, "--print", timeout=900)
    assert done.returncode == 0, done.stderr
    for words in [f"profile {name}\n" for name in PACK_PROFILES] + [
            "restart", "kill", "afe.event", "afe.link", "temp.", "current_ma -", " off"]:
        assert words in done.stdout


def test_a_pack_in_parallel_keeps_the_rules_and_returns(tmp_path):
    (tmp_path / "pack.conf").write_text(profile_with("tida-010030", pack__parallel="yes"))
    done = run(program("bms-sim", "release"), "campaign", "--config", tmp_path / "pack.conf", "--hours", 20,
               timeout=900)
    assert done.returncode == 0, done.stderr


def test_a_failing_seed_prints_a_scenario_that_fails_alike(tmp_path):
    """This pack is too warm to charge at 25 degrees, and so never returns."""
    (tmp_path / "pack.conf").write_text(profile_with(
        "tida-00255", charge_overtemperature__warn_c=20, charge_overtemperature__trip_c=24,
        charge_overtemperature__release_c=20))
    done = run(program("bms-sim"), "campaign", "--config", tmp_path / "pack.conf", "--seed", 7)
    assert done.returncode == 1 and done.stderr.startswith("seed 7:"), done.stderr

    (tmp_path / "seed.scn").write_text(done.stdout)
    again = run(program("bms-sim", "release"), "run", tmp_path / "seed.scn")
    assert (again.returncode, again.stderr) == (1, done.stderr.replace("seed 7", str(tmp_path / "seed.scn")))
