"""Under the shipped unit: the chain on a terminal device, the IVT-S on vcan, the coils on GPIO."""

import pytest

from board import booted_board
from common import fault_names, in_service, profile_with, wait_for

CONFIG = profile_with(
    "tida-01537", afe__device="/dev/ttyCHAIN", afe__wake_line="gpiochip0:0", chain__fault_line="!gpiochip0:1",
    contactors__negative_line="gpiochip0:2", contactors__positive_line="gpiochip0:3",
    precharge__line="gpiochip0:4", contactors__negative_feedback_line="gpiochip0:5",
    contactors__positive_feedback_line="gpiochip0:6", contactors__interlock_line="gpiochip0:7",
    contactors__precharge_feedback_line=None,
    current__interface="vcan0", can_native__interface="vcan0", modbus_rtu__device=None,
    simulator__simulated="yes")


@pytest.fixture(scope="module")
def board():
    with booted_board(CONFIG, "high-voltage") as board:
        board.run("ip link add vcan0 type vcan && ip link set vcan0 up")
        board.override("DeviceAllow=char-pts rw")
        board.plug_in()
        board.run("systemctl start bmsd")
        board.status_once(in_service)
        yield board


def test_the_cells_and_the_current_come_through_the_kernel(board):
    board.set("cell.1.mv", 3601)
    board.set("cell.96.mv", 3696)
    board.set("current_ma", -25000)
    board.status_once(lambda status: status["current_ma"] == -25000 and status["cells_mv"][95] == 3696
                      and status["cells_mv"] == pytest.approx(board.truth()["cells_mv"], abs=2))
    board.status_once(lambda status: status["terminal_mv"] == pytest.approx(status["pack_mv"], abs=100))
    assert board.run("bmsctl doctor", check=False).returncode == 0


def test_a_lost_can_interface_opens_the_contactors_until_it_is_back(board):
    board.run("ip link set vcan0 down")
    board.status_once(lambda status: "current-sensor" in fault_names(status))
    assert not board.truth()["negative_closed"]
    board.run("ip link set vcan0 up")
    board.status_once(in_service)


def test_the_interlock_latches(board):
    board.set("board.interlock", "open")
    board.status_once(lambda status: "interlock" in fault_names(status))
    assert not board.truth()["positive_closed"]
    board.set("board.interlock", "closed")
    wait_for(lambda: board.run("bmsctl clear interlock", check=False).returncode == 0, "the clear")
    board.status_once(in_service)


def test_a_kill_opens_the_contactors_and_the_next_bmsd_precharges(board):
    closings = board.truth()["discharge_closings"]
    board.run("systemctl kill -s KILL bmsd")
    wait_for(lambda: board.truth()["discharge_closings"] > closings, "a new closing", 120)
    board.status_once(in_service)
