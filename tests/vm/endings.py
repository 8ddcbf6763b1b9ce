"""The ways in which bmsd can end under systemd. The tests check each, and the benchmark times it."""

import json

from board import SIM_SOCKET, afe_alone, healthy
from common import wait_for

# No driver here can be made to hang, so the thread is frozen instead, and the others go on.
FREEZE_CONTROL_THREAD = """
group=/sys/fs/cgroup/system.slice/bmsd.service/stuck
mkdir $group && echo threaded >$group/cgroup.type && echo 1 >$group/cgroup.freeze
thread=$(basename $(dirname $(grep -l bmsd-control /proc/$pid/task/*/comm)))
"""
ENDINGS = {
    # What prepares it, what does it, and what systemd calls the result
    "SIGTERM": ("", "kill -TERM $pid", "success"),
    "SIGKILL": ("", "kill -KILL $pid", "signal"),
    "crash": ("", "kill -SEGV $pid", "signal"),
    "SIGSTOP": ("", "kill -STOP $pid", "watchdog"),
    "stuck control thread": (FREEZE_CONTROL_THREAD, "echo $thread >$group/cgroup.threads", "watchdog"),
}

BALANCING = {"balancing__start_mv": 3900}
OPEN = afe_alone(**BALANCING)
KEEP_DISCHARGE = afe_alone(switches__on_exit="keep-discharge", switches__diode_rating_ma=20000, **BALANCING)


def start_bleeding(board):
    board.set("cell.3.mv", 4050)
    board.set("current_ma", 1000)
    board.run("systemctl start bmsd")
    board.status_once(lambda status: healthy(status) and status["balancing"])


def end(board, ending):
    """Returns the truth just before it, at a moment when bleeding has not paused."""
    preparation, deed, _ = ENDINGS[ending]
    return json.loads(board.run(f"pid={board.unit('MainPID')}\n{preparation}\n"
                                f"until {SIM_SOCKET} bms-sim get >/run/truth && "
                                "! grep -q 'balancing.: .]' /run/truth; do :; done\n"
                                f"cat /run/truth && {deed}").stdout)


def wait_until_down(board):
    wait_for(lambda: board.unit("ActiveState") in ("failed", "inactive"), "the unit to end")
