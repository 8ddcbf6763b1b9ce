"""Modbus TCP, with clients that behave and clients that do not."""

import contextlib
import socket
import struct
import threading
from pathlib import Path

import pytest

from common import fault_names, in_service, mbpoll, wait_for


def request(*body, transaction=7, protocol=0, length=None, unit=1):
    return struct.pack(">HHHB", transaction, protocol, len(body) + 1 if length is None else length,
                       unit) + bytes(body)


READ_VERSION, VERSION = request(3, 0, 0, 0, 1), request(3, 2, 0, 5)
READ_MUCH = request(3, 0x9C, 0x40, 0, 125)


def connect(demo, host="127.0.0.1"):
    return socket.create_connection((host, demo.port), timeout=30)


def receive(client, length):
    """Less than that if the connection is closed."""
    answer = b""
    with contextlib.suppress(ConnectionError):
        while len(answer) < length and (more := client.recv(length - len(answer))):
            answer += more
    return answer


def is_served(client):
    client.sendall(READ_VERSION)
    return receive(client, len(VERSION)) == VERSION


def listeners(demo):
    """The addresses of bmsd's own TCP sockets that listen."""
    def is_bmsd(process):
        with contextlib.suppress(OSError):
            return demo.env["BMSD_CONFIG"] in (process / "cmdline").read_text()

    process = next(filter(is_bmsd, Path("/proc").glob("[0-9]*")))
    own = {str(link.readlink()) for link in (process / "fd").iterdir()}
    rows = [line.split() for name in Path("/proc/net").glob("tcp*") for line in name.read_text().splitlines()]
    return [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own]


def test_both_transports_have_the_same_maps(resting_demo):
    for address, count in [(1000, 14), (40000, 70), (40302, 52)]:
        assert mbpoll(resting_demo.port, address, count, kind="4") == pytest.approx(
            mbpoll(resting_demo.env["BMS_RS485"], address, count, kind="4"), abs=2)
    assert mbpoll(resting_demo.port, 1001, 13) == pytest.approx(resting_demo.truth()["cells_mv"], abs=2)


@pytest.mark.parametrize("unit", [0, 126, 255])
def test_any_unit_is_answered(resting_demo, unit):
    with connect(resting_demo) as client:
        client.sendall(request(4, 0, 0, 0, 1, transaction=0xBEEF, unit=unit))
        assert receive(client, 11) == request(4, 2, 0, 5, transaction=0xBEEF, unit=unit)


@pytest.mark.parametrize("body, code", [
    ((8, 0, 0, 1, 2), 1), ((43, 14, 1, 0), 1), ((17,), 1), ((0,), 1), ((6, 3, 0x85, 0, 2), 1),
    ((3, 0, 199, 0, 2), 2), ((3, 0x9C, 0x3F, 0, 2), 2), ((3, 0xFF, 0xFF, 0, 125), 2),
    ((3, 0, 0, 0, 0), 3), ((3, 0, 0, 0, 126), 3), ((3, 0, 0, 0), 3), ((3, 0, 0, 0, 1, 0), 3),
])
def test_a_wrong_request_gets_its_exception_and_the_next_its_answer(resting_demo, body, code):
    with connect(resting_demo) as client:
        client.sendall(request(*body) + READ_VERSION)
        assert receive(client, 9 + len(VERSION)) == request(body[0] | 0x80, code) + VERSION


@pytest.mark.parametrize("sent", [
    request(3, 0, 0, 0, 1, protocol=1), request(3, 0, 0, 0, 1, length=0), request(length=1),
    request(3, 0, 0, 0, 1, length=255), request(0x83, 2), b"GET / HTTP/1.1\r\n\r\n",
    READ_VERSION[:9], request(3, 0, 0, 0, 1, length=20),
], ids=range(8))
def test_what_is_no_whole_request_closes_the_connection(resting_demo, sent):
    with connect(resting_demo) as client:
        client.sendall(sent)
        assert receive(client, 1) == b""


def test_requests_may_come_in_pieces_or_many_at_once(resting_demo):
    with connect(resting_demo) as client, connect(resting_demo) as other:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        for byte in READ_VERSION:
            client.sendall(bytes([byte]))
            assert is_served(other)
        assert receive(client, len(VERSION)) == VERSION

        client.sendall(b"".join(request(3, 0, 0, 0, 1, transaction=number) for number in range(500)))
        assert receive(client, 500 * 11) == b"".join(request(3, 2, 0, 5, transaction=number)
                                                     for number in range(500))


def test_64_are_served_and_silent_ones_give_way(demo):
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(connect(demo)) for _ in range(100)]
        clients = []
        for _ in range(64):
            clients.append(stack.enter_context(connect(demo)))
            assert is_served(clients[-1])
        assert all(receive(client, 1) == b"" for client in silent)

        assert all(map(is_served, clients))
        assert receive(stack.enter_context(connect(demo)), 1) == b""
        assert all(map(is_served, clients))
        assert "turned away, since 64 others" in demo.log()


def test_clients_that_flood_or_never_read_hold_up_nobody(demo):
    stop = threading.Event()

    def flood():
        with connect(demo) as client:
            while not stop.is_set():
                client.sendall(READ_MUCH * 50)
                assert len(receive(client, 259 * 50)) == 259 * 50

    flooders = [threading.Thread(target=flood) for _ in range(8)]
    for flooder in flooders:
        flooder.start()
    try:
        with connect(demo) as deaf, pytest.raises(ConnectionError):
            for _ in range(10000):
                deaf.sendall(READ_MUCH * 100)

        before = demo.status()["uptime_s"], demo.truth()["can_count"]
        demo.set("cell.3.mv", 4230)
        status = demo.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])
        assert mbpoll(demo.port, 10) == [1]
        assert demo.truth()["can_count"] - before[1] >= 6 * (status["uptime_s"] - before[0] - 1) > 0
        assert all(flooder.is_alive() for flooder in flooders)
    finally:
        stop.set()
        for flooder in flooders:
            flooder.join()


def test_it_is_off_by_default_and_then_on_loopback_alone(demo):
    port = demo.port
    demo.end_bmsd()
    demo.configure("modbus-tcp", "listen", None)
    demo.configure("modbus-tcp", "port", None)
    with demo.start_again():
        demo.status_once(in_service)
        assert listeners(demo) == []

    demo.configure("modbus-tcp", "port", port)
    demo.configure("modbus-tcp", "idle_s", 1)
    with socket.create_server(("127.0.0.1", port)) as squatter, demo.start_again():
        status = demo.status_once(lambda status: fault_names(status, "warnings") == ["modbus-tcp-down"])
        assert f"127.0.0.1 port {port}): Address already in use" in status["warnings"][0]["message"]
        squatter.close()
        assert wait_for(lambda: listeners(demo), "the port to be taken") == [f"0100007F:{port:04X}"]
        with connect(demo) as client:
            assert is_served(client)
            assert receive(client, 1) == b""
