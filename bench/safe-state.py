"""From each ending of bmsd to the safe state, in the virtual machine."""

import json
import statistics

from board import SIM_SOCKET, booted_board
from endings import ENDINGS, OPEN, end, start_bleeding, wait_until_down

ROUNDS = 5


def seconds_since(board, before):
    truth = board.truth()
    assert not (truth["charge_on"] or truth["discharge_on"] or truth["balancing"])
    return (truth["switched_ms"] - before["time_ms"]) / 1000


def by_hand(board):
    board.override("Restart=no\\nExecStopPost=")
    start_bleeding(board)
    end(board, "SIGKILL")
    wait_until_down(board)
    before = board.run(f"{SIM_SOCKET} bms-sim get && bmsd --safe-state").stdout
    return seconds_since(board, json.loads(before))


def by_systemd(board, ending):
    start_bleeding(board)
    before = end(board, ending)
    # Polling would take the one processor from what is being timed.
    board.run("sleep 7")
    wait_until_down(board)
    return seconds_since(board, before)


def show(name, times, baseline):
    median = statistics.median(times)
    print(f"{name:30} {median:7.2f} s {max(times):7.2f} s {median / baseline:7.1f}")


with booted_board(OPEN, "bench") as board:
    board.plug_in()
    times = [by_hand(board) for _ in range(ROUNDS)]
    baseline = statistics.median(times)
    print(f"{'To the safe state':30} {'median':>9} {'longest':>9} {'ratio':>7}")
    show("bmsd --safe-state, by hand", times, baseline)
    board.override("Restart=no")
    for ending in ENDINGS:
        show(ending, [by_systemd(board, ending) for _ in range(ROUNDS)], baseline)
