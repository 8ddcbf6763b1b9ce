"""The template units and the gateway's: a named pack on the kernel's devices, a rack of it, and the page."""

import json
import re

import pytest

from board import afe_alone, booted_board
from common import in_service, wait_for

RACK = """[pack]\nchemistry = nmc\ncells = 15\ncapacity_mah = 10000
[charge]\nlimit_ma = 9000\ncell_mv = 4100\n[discharge]\nlimit_ma = 9000\ncell_mv = 3200
[member-1]\nname = left\nhost = 127.0.0.1"""


def status_once(board, pack, condition):
    def probe():
        status = json.loads(board.run(f"bmsctl --pack {pack} --json", check=False).stdout or "null")
        return status and condition(status) and status

    return wait_for(probe, f"a status of {pack}", 120)


@pytest.fixture(scope="module")
def board():
    with booted_board(afe_alone(modbus_tcp__port=502, ship__power_off="no"), "neighbours") as board:
        board.plug_in()
        board.run("mkdir /etc/bmsd/packs && mv /etc/bmsd/bmsd.conf /etc/bmsd/packs/left.conf")
        board.run(f"cat >/etc/bmsd/packs/48v.conf <<'END'\n{RACK}\nEND")
        board.run("ip link set lo up && systemctl enable --now bmsd@left bmsd@48v bms-gateway")
        status_once(board, "48v", lambda status: status["discharge_limit_ma"] == 9000)
        yield board


def test_each_has_its_own_name_store_and_early_unit(board):
    assert [each["pack"] for each in json.loads(board.run("bmsctl list --json").stdout)] == ["48v", "left"]
    board.run("test -e /var/lib/bmsd-left/latches && test -e /var/lib/bmsd-48v/bmsd.db && "
              "systemctl is-enabled bmsd-safe-state@left && systemctl reload bmsd@left")


def test_the_gateway_reads_every_pack_and_may_command_none(board):
    wait_for(lambda: 'bms_member_parallel{pack="48v",member="left"} 0' in board.run(
        "wget -qO- http://127.0.0.1:8480/metrics", check=False).stdout, "the metrics", 120)
    assert "guards" in board.run("wget -qO- http://127.0.0.1:8480/api/packs/left/events").stdout
    assert "Is it healthy?" in board.run("wget -qO- http://127.0.0.1:8480/").stdout
    as_gateway = "setpriv --reuid bms-gateway --regid bms-gateway --init-groups"
    assert board.run(f"{as_gateway} bmsctl --pack left charge off", check=False).returncode == 4
    verdict = board.run("systemd-analyze security bms-gateway").stdout.splitlines()[-1]
    assert float(re.search(r"service: (\d+\.\d)", verdict)[1]) <= 1.5, verdict


def test_a_killed_rack_moves_no_switch_and_a_killed_pack_is_made_safe(board):
    closings = board.truth()["discharge_closings"]
    board.run("systemctl kill -s KILL bmsd@48v bms-gateway")
    wait_for(lambda: board.run("systemctl show --value -p NRestarts bmsd@48v").stdout == "1\n",
             "a restart", 120)
    status_once(board, "48v", in_service)
    assert board.truth()["discharge_closings"] == closings and in_service(board.truth())

    board.run("systemctl kill -s KILL bmsd@left; systemctl stop bmsd@left")
    assert not board.truth()["discharge_on"]
    status_once(board, "48v", lambda status: status["faults"] and status["discharge_limit_ma"] == 0)
