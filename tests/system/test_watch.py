"""bmsctl in a real terminal, and under bash's completion."""

import re

import pytest

from clients import terminal
from common import installed


def test_13_cells_through_a_trip_and_a_restart(demo):
    with terminal(demo) as screen:
        demo.set("current_ma", -4000)
        shown = screen.once("-4.00 A")
        assert len(re.findall(r"\d+ 3\.\d{3} ■", shown)) == 13 and "25.0 °C" in shown
        demo.set("temp.1.c", 43)
        screen.once("A (sensor 1 at 43.0 °C), up to")
        demo.set("cell.3.mv", 4230)
        assert re.search(r" 3!4\.2\d\d ■", screen.once("Check the charger's"))

        demo.end_bmsd()
        assert "tida-010030" in screen.once("STALE: no answer from bmsd")
        demo.set("cell.3.mv", 3777)
        with demo.start_again():
            assert "STALE" not in screen.once(" 3 3.777")
            screen.tmux("resize-window", "-x", 80, "-y", 8)
            screen.once("No fault or warning")
            for columns, rows in [(20, 3), (200, 60), (80, 24)]:
                screen.tmux("resize-window", "-x", columns, "-y", rows)
                screen.once("q quits")
            screen.tmux("send-keys", "q")
            screen.once("ended with 0")


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_96_cells_and_a_fault_fit_80_by_24(start_demo, locale):
    demo = start_demo("--headless", "--profile", "tida-01537")
    demo.set("cell.96.mv", 4260)
    with terminal(demo, locale=locale) as screen:
        screen.once("cell-overvoltage: cell 96 reached")
        shown = screen.once("96!4.260")
    assert sorted(int(number) for number in re.findall(r"(\d+)[ !*][34]\.\d{3}[^ ]", shown)) == [
        *range(1, 97)]
    assert "cell 96 reached" in shown and shown.isascii() == (locale == "C")


def test_it_needs_a_terminal_and_waits_for_a_pack(resting_demo):
    done = resting_demo.run("bmsctl", "watch")
    assert done.returncode == 2 and "needs a terminal" in done.stderr
    with terminal(resting_demo, "bmsctl --pack late watch") as screen:
        screen.once("No answer from bmsd for the pack 'late'")
        screen.tmux("send-keys", "C-c")
        screen.once("ended with 0")


def completions(demo, *words):
    script = installed("asan") / "usr/share/bash-completion/completions/bmsctl"
    return demo.run("bash", "-c", 'source "$0"; COMP_WORDS=(bmsctl "$@"); COMP_CWORD=$#; _bmsctl; '
                    'echo "${COMPREPLY[@]}"', script, *words).stdout.split()


def test_completion_knows_all_that_the_help_does(resting_demo):
    usage = resting_demo.run("bmsctl", "--help").stdout
    verbs = completions(resting_demo, "")
    assert sorted(verbs) == sorted(re.findall(r"^  ([a-z]+) ", usage, re.M))
    assert {option for verb in verbs for option in completions(resting_demo, verb, "--")} >= set(
        re.findall(r"^  (--[a-z]+)", usage, re.M))
    assert set(completions(resting_demo, "gauge", "")) > set(
        re.findall(r"^  ([a-z]+)", resting_demo.run("bmsctl", "gauge", "--help").stdout, re.M))
    for typed in [("--pack", ""), ("--pack", "="), ("--pack", "=", "d")]:
        assert completions(resting_demo, *typed) == ["default"]
    assert completions(resting_demo, "--pack", "default", "charge", "of") == ["off"]
