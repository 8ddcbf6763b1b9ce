"""Commands over Modbus, from mbpoll and pymodbus."""

import json
import socket
import struct

import pytest

from common import fault_names, in_service, mbpoll, mbpoll_run, wait_for

CLEAR, CHARGE, DISCHARGE = 900, 901, 902
CONTROL, ALARM_RESET, STATE, OPERATION, INVERTER_STATE = 40087, 40090, 40092, 40120, 40121
CONNECT, DISCONNECT = 1, 2


def exception_of(answer):
    return answer.exception_code if answer.isError() else 0


def switches(demo):
    truth = demo.truth()
    return truth["charge_on"], truth["discharge_on"]


def commands(demo):
    events = json.loads(demo.run("bmsctl", "events", "--json").stdout)
    return [(event["who"], event["subject"]) for event in events if event["kind"] == "command"]


def test_each_transport_writes_only_if_it_is_configured_to(demo_with):
    demo = demo_with("lfp-15s", modbus_rtu__writes="yes")
    serial = demo.env["BMS_RS485"]
    assert (mbpoll(serial, CONTROL), mbpoll(demo.port, CONTROL)) == ([0], [1])

    refused = mbpoll_run(demo.port, "-r", OPERATION, values=[DISCONNECT])
    assert "Illegal function" in refused.stderr and switches(demo) == (True, True)
    assert "Modbus master 127.0.0.1 gets exception 1 to a write: writes are not configured" in demo.log()

    assert mbpoll_run(serial, "-r", OPERATION, values=[DISCONNECT]).returncode == 0
    assert switches(demo) == (False, False) and demo.status()["saved"]
    assert mbpoll(serial, OPERATION) + mbpoll(serial, STATE) == [DISCONNECT, 1]
    assert mbpoll_run(serial, "-r", CHARGE, values=[CONNECT, 0]).returncode == 0
    wait_for(lambda: switches(demo) == (True, False), "the charge path")
    assert wait_for(lambda: commands(demo)[2:] and sorted(commands(demo)), "the events") == [
        ("Modbus master on RTU", subject) for subject in ["Hold charge", "Hold discharge", "Release charge"]]


@pytest.mark.parametrize("transport", ["rtu", "tcp"])
def test_no_write_closes_a_path_against_a_fault_or_is_half_done(demo_with, transport):
    demo = demo_with("lfp-15s", modbus_rtu__writes="yes", modbus_tcp__port=502, modbus_tcp__writes="yes")
    with demo.master(transport) as master:
        def write(address, *values):
            if len(values) == 1:
                return exception_of(master.write_register(address, values[0], slave=1))
            return exception_of(master.write_registers(address, list(values), slave=1))

        assert write(CHARGE, DISCONNECT, 7) == 3
        assert write(CHARGE, DISCONNECT, DISCONNECT, DISCONNECT) == 2
        assert write(OPERATION, DISCONNECT, 9) == 3
        assert switches(demo) == (True, True)

        demo.set("cell.2.mv", 3700)
        demo.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])
        assert write(CHARGE, CONNECT) == 4
        assert write(CLEAR, 1, 0, DISCONNECT) == 4
        assert write(OPERATION, CONNECT, 3) == 0
        assert switches(demo) == (False, True)
        assert master.read_holding_registers(INVERTER_STATE, 1, slave=1).registers == [3]

        demo.set("cell.2.mv", 1000)
        demo.status_once(lambda status: status["needs_clear"])
        assert (write(ALARM_RESET, 1), write(OPERATION, CONNECT)) == (4, 4)
        assert "the cause of cell-dead has not gone" in demo.log()
        demo.set("cell.2.mv", "free")
        demo.status_once(lambda status: status["cell_min_mv"] > 3000)
        assert switches(demo) == (False, False)
        wait_for(lambda: write(ALARM_RESET, 1) == 0, "the reset to be taken")
        assert not demo.status()["needs_clear"] and "asks: Clear cell-dead" in demo.log()
        assert master.read_holding_registers(ALARM_RESET, 1, slave=1).registers == [0]


def test_a_master_ends_only_its_own_holds_even_after_a_restart(demo_with):
    demo = demo_with("lfp-15s", modbus_tcp__port=502, modbus_tcp__writes="yes")

    def write(address, value):
        return mbpoll_run(demo.port, "-r", address, values=[value]).returncode == 0

    assert demo.run("bmsctl", "discharge", "off").returncode == 0
    assert write(OPERATION, DISCONNECT)
    demo.end_bmsd()
    with demo.start_again():
        status = demo.status_once(lambda status: status["uptime_s"] >= 3)
        assert "held over Modbus" in status["charge_reason"] and switches(demo) == (False, False)
        assert write(OPERATION, CONNECT) and not write(DISCHARGE, CONNECT)
        wait_for(lambda: switches(demo) == (True, False), "the charge path alone")

        assert write(CHARGE, DISCONNECT) and demo.run("bmsctl", "charge", "off").returncode == 0
        assert not write(OPERATION, CONNECT) and switches(demo) == (False, False)


def test_many_masters_may_write_at_once_and_need_not_wait_for_the_answer(demo_with):
    demo = demo_with("lfp-15s", modbus_tcp__port=502, modbus_tcp__writes="yes")

    def write(value):
        return struct.pack(">HHHBBHH", 1, 0, 6, 1, 6, CHARGE, value)

    clients = [socket.create_connection(("127.0.0.1", demo.port), timeout=60) for _ in range(60)]
    for number, client in enumerate(clients):
        client.sendall(write(1 + number % 2) * 2)
    for client in clients[::3]:
        client.close()
    assert demo.run("bmsctl", "discharge", "on").returncode == 0
    for number, client in enumerate(clients):
        if number % 3:
            with client, client.makefile("rb") as stream:
                assert stream.read(24) == write(1 + number % 2) * 2

    with demo.master("tcp") as master:
        assert not master.write_register(CHARGE, CONNECT, slave=1).isError()
    demo.status_once(in_service)
