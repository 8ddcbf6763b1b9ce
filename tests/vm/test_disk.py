"""The store on ext4: power cuts, a disk that is full, read-only or hung, and a clock that jumps."""

import contextlib
import json

import pytest

from board import afe_alone, booted_board, healthy
from common import BUS_OBJECT, fault_names, wait_for

STORE = "/var/lib/bmsd"
POWER_CUTS = 4


@contextlib.contextmanager
def board_with_disk(disk):
    new = not disk.exists()
    with open(disk, "ab") as image:
        image.truncate(48 * 2**20)
    with booted_board(afe_alone(), "disk", disk=disk) as board:
        board.run("modprobe -a virtio_blk ext4 && udevadm settle")
        if new:
            board.run("mkfs.ext4 -q /dev/vda")
        board.run(f"mkdir -p {STORE} && mount /dev/vda {STORE}")
        board.plug_in()
        board.run("date -s 1970-01-02 && systemctl start bmsd")
        yield board


def test_power_cuts_in_mid_write_lose_nothing_that_was_acknowledged(tmp_path):
    """Another client keeps both files busy. The cut follows the last answer at once."""
    call = f"busctl call {' '.join(BUS_OBJECT)}"
    held = latched = False
    for cut in range(POWER_CUTS + 1):
        with board_with_disk(tmp_path / "disk") as board:
            status = board.status_once(lambda status: status["lifetime_starts"] and status["pack_mv"])
            assert (status["discharge_held"], status["warnings"]) == (held, [])
            assert fault_names(status) == (["cell-dead"] if latched else [])
            assert [event["kind"] for event in board.events()].count("start") == cut + 1
            assert "corrupt" not in board.run(f"ls {STORE}").stdout
            if held or latched:
                assert board.truth()["discharge_closings"] == 0
            if cut == POWER_CUTS:
                break

            board.run(f"while :; do {call} Hold s charge; {call} Release s charge; done >/dev/null 2>&1 &")
            if cut % 2 == 0:
                held = not held
                board.run(f"{call} {'Hold' if held else 'Release'} s discharge")
            elif latched:
                wait_for(lambda: board.run(f"{call} Clear s cell-dead", check=False).returncode == 0,
                         "a clear")
                latched = False
            else:
                board.set("cell.2.mv", 1000)
                board.status_once(lambda status: status["needs_clear"] and status["saved"])
                latched = True


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    with board_with_disk(tmp_path_factory.mktemp("disk") / "disk") as board:
        yield board


@pytest.fixture
def board(booted):
    booted.set("current_ma", 1000)
    booted.status_once(healthy)
    return booted


def trips_and_recovers(board):
    board.set("temp.1.c", 70)
    wait_for(lambda: not board.truth()["discharge_on"], "the trip")
    board.set("temp.1.c", 25)
    board.status_once(lambda status: status["discharge_on"] and not status["faults"])


def test_a_clock_that_jumps_moves_no_timer_and_dates_the_past(board):
    assert not board.events()[0]["clock_set"]
    board.set("cell.3.mv", 4230)
    board.run("date -s 2031-05-05")
    board.status_once(fault_names)
    board.set("cell.3.mv", "free")
    board.run("date -s 2030-05-05")
    board.status_once(healthy)

    now_ms = 1000 * int(board.run("date +%s").stdout)
    rows = wait_for(lambda: json.loads(board.run("bmsctl history --json").stdout), "history")
    assert all(row["clock_set"] and abs(now_ms - row["time_ms"]) < 600000 for row in rows + board.events())
    assert board.unit("NRestarts") == "0" and board.status()["uptime_s"] < 600


def test_a_full_disk_still_takes_latches(board):
    board.run(f"cat /dev/zero >{STORE}/filler; sync", check=False)
    for _ in range(200):
        board.run(f"bmsctl charge off && busctl call {' '.join(BUS_OBJECT)} Release s charge")
        if warnings := board.status()["warnings"]:
            break
    assert "disk is full" in warnings[0]["message"]
    trips_and_recovers(board)
    board.run(f"rm {STORE}/filler")
    board.status_once(healthy)
    assert board.events()[0]["kind"] == "start"


def test_a_disk_that_hangs_delays_no_cycle(board):
    lost = board.status()["lost_samples"]
    board.run(f"fsfreeze -f {STORE}")
    try:
        done = board.run("bmsctl charge off", check=False)
        assert done.returncode == 1 and "has not answered" in done.stderr
        trips_and_recovers(board)
        status = board.status()
        assert (status["saved"], status["charge_on"], status["lost_samples"]) == (False, False, lost)
    finally:
        board.run(f"fsfreeze -u {STORE}")
    board.status_once(lambda status: status["saved"])
    board.run("bmsctl charge on")
    assert board.unit("NRestarts") == "0"


def test_a_hold_outlasts_a_restart_though_the_disk_never_took_it(board):
    board.run(f"fsfreeze -f {STORE}; bmsctl charge off; systemctl kill -s KILL bmsd; fsfreeze -u {STORE}")
    status = board.status_once(lambda status: board.unit("NRestarts") == "1" and status["saved"])
    assert status["charge_held"]
    board.status_once(lambda status: status["discharge_on"])
    board.run("bmsctl charge on")


def test_on_a_read_only_disk_a_hold_still_outlasts_a_restart(board):
    board.run(f"systemctl stop bmsd && mount -o remount,ro {STORE} && systemctl start bmsd")
    status = board.status_once(lambda status: status["discharge_on"] and status["warnings"])
    assert "Read-only" in status["warnings"][0]["message"]
    trips_and_recovers(board)
    assert board.run("bmsctl charge off", check=False).returncode == 1
    board.run("systemctl restart bmsd")
    assert board.status_once(lambda status: status["discharge_on"])["charge_held"]
    assert "read-only" in board.run("bmsctl doctor", check=False).stdout
