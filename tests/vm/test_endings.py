"""Rule 7 under systemd, on wiring where nothing falls open by itself."""

import pytest

from board import booted_board, healthy
from common import wait_for
from endings import ENDINGS, KEEP_DISCHARGE, OPEN, end, start_bleeding, wait_until_down


@pytest.fixture(scope="module")
def booted():
    with booted_board(OPEN, "endings") as board:
        board.plug_in()
        yield board


@pytest.fixture
def board(booted):
    booted.run("systemctl stop bmsd")
    booted.configure(OPEN)
    booted.override("Restart=no")
    return booted


def switches(board):
    truth = board.truth()
    return truth["charge_on"], truth["discharge_on"], truth["balancing"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_paths_open_and_balancing_stops(board, ending):
    start_bleeding(board)
    before = end(board, ending)
    wait_until_down(board)
    assert (before["charge_on"], before["discharge_on"], before["balancing"]) == (True, True, [3])
    assert board.unit("Result") == ENDINGS[ending][2]
    assert switches(board) == (False, False, [])
    # The watchdog's 5 s would have been twenty.
    assert before["heartbeats"] > 0 and board.truth()["heartbeats"] - before["heartbeats"] < 8


@pytest.mark.parametrize("harm", ["echo nonsense >", "rm", "sed -i s/i2c-0/i2c-7/"])
def test_a_configuration_that_has_since_been_broken_is_no_obstacle(board, harm):
    start_bleeding(board)
    board.run(f"{harm} /etc/bmsd/bmsd.conf")
    end(board, "SIGKILL")
    wait_until_down(board)
    assert switches(board) == (False, False, [])


@pytest.mark.parametrize("ending", ENDINGS)
def test_with_keep_discharge_the_load_never_drops(board, ending):
    board.configure(KEEP_DISCHARGE)
    start_bleeding(board)
    before = end(board, ending)
    wait_until_down(board)
    assert switches(board) == (False, True, [])

    board.set("current_ma", -5000)
    board.run("systemctl start bmsd")
    board.status_once(lambda status: healthy(status) and status["current_ma"] < -4900)
    assert board.truth()["discharge_closings"] == before["discharge_closings"]


def test_systemd_starts_it_again(board):
    board.override("")
    start_bleeding(board)
    closings = end(board, "crash")["discharge_closings"]
    wait_for(lambda: board.truth()["discharge_closings"] > closings, "the load to come back")


def test_the_early_unit_opens_what_a_reset_left_closed(board):
    unit = board.run("systemctl show -p ActiveState -p After bmsd-safe-state").stdout
    assert "ActiveState=active" in unit and "sysinit.target" not in unit and "local-fs" not in unit

    # As after a reset: nothing has run since, and /run is empty. The file is broken too.
    board.override("Restart=no\\nExecStopPost=")
    start_bleeding(board)
    end(board, "SIGKILL")
    wait_until_down(board)
    board.run("rm -r /run/bmsd && echo nonsense >/etc/bmsd/bmsd.conf && systemctl stop bmsd-safe-state")
    assert switches(board) == (True, True, [3])
    board.run("systemd-run --wait -p Wants=bmsd-safe-state.service -p After=bmsd-safe-state.service true")
    assert switches(board) == (False, False, [])
