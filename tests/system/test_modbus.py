"""Modbus-RTU on the demo's serial line."""

import fcntl
import os
import select
import struct
import termios
import tty

import pytest

from common import fault_names, mbpoll


def framed(*body):
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return bytes(body) + struct.pack("<H", crc)


READ_VERSION, VERSION = framed(1, 4, 0, 0, 0, 1), framed(1, 4, 2, 0, 5)


def exchange_on(port, request, length):
    os.write(port, request)
    answer = b""
    while len(answer) < length and select.select([port], [], [], 30)[0]:
        answer += os.read(port, 256)
    return answer


@pytest.fixture
def exchange(resting_demo):
    port = os.open(resting_demo.env["BMS_RS485"], os.O_RDWR | os.O_NOCTTY)
    yield lambda request, length: exchange_on(port, request, length)
    os.close(port)


def test_mbpoll_reads_what_is_true(demo):
    port = demo.env["BMS_RS485"]
    demo.set("cell.13.mv", 4230)
    demo.set("temp.2.c", -7.5)
    demo.set("current_ma", -12000)
    demo.status_once(lambda status: len(status["faults"]) == 2)

    assert mbpoll(port, 0, 3) == [5, 1, 4]
    assert mbpoll(port, 10) == [1 << 0 | 1 << 6]
    assert mbpoll(port, 1000, 14, kind="4") == pytest.approx([13, *demo.truth()["cells_mv"]], abs=5)
    assert mbpoll(port, 1014) == [0xFFFF]
    assert mbpoll(port, 2002) == [0x10000 - 75]
    assert mbpoll(port, 22, kind="3:int") == pytest.approx([-12000], abs=5)
    assert mbpoll(port, 30, 2, kind="3:int") == [0, demo.status()["discharge_limit_ma"]]
    assert mbpoll(port, 36, kind="3:int") == [40300]
    assert len(mbpoll(port, 0, 125)) == 125


@pytest.mark.parametrize("body, code", [
    ((6, 0, 4, 0, 1), 1), ((16, 0, 4, 0, 1, 2, 0, 1), 1), ((43, 14, 1, 0), 1), ((17,), 1),
    ((3, 0, 199, 0, 2), 2), ((4, 0xFF, 0xFF, 0, 2), 2), ((3, 0, 0, 0, 0), 3), ((3, 0, 0, 0, 126), 3),
])
def test_what_is_not_served_gets_its_exception(exchange, body, code):
    assert exchange(framed(1, *body), 5) == framed(1, body[0] | 0x80, code)


@pytest.mark.parametrize("before", [b"\x55", READ_VERSION[:-1], framed(2, 4, 0, 0, 0, 2),
                                    framed(0, 6, 0, 4, 0, 1), bytes(range(256)) * 3], ids=range(5))
def test_the_poll_after_noise_or_another_frame_gets_the_only_answer(exchange, before):
    exchange(before, 0)
    assert exchange(READ_VERSION, len(VERSION)) == VERSION


def test_an_adapter_that_echoes_starts_no_round_of_answers(demo_with):
    demo = demo_with("lfp-15s", modbus_rtu__writes="yes")
    port = os.open(demo.env["BMS_RS485"], os.O_RDWR | os.O_NOCTTY)
    hold, release = framed(1, 6, 3, 0x85, 0, 2), framed(1, 16, 3, 0x85, 0, 1, 2, 0, 1)

    for request, answer in [(hold, hold), (READ_VERSION, VERSION), (hold, hold),
                            (release, framed(1, 16, 3, 0x85, 0, 1)), (framed(1, 43), framed(1, 0xAB, 1))]:
        assert exchange_on(port, request, len(answer)) == answer
        os.write(port, answer)
        uptime_s = demo.status()["uptime_s"]
        demo.status_once(lambda status: status["uptime_s"] > uptime_s)
    assert exchange_on(port, READ_VERSION, len(VERSION)) == VERSION

    # A broadcast is meant for other devices, whose register 901 is something else.
    os.write(port, framed(0, 6, 3, 0x85, 0, 2))
    assert exchange_on(port, READ_VERSION, len(VERSION)) == VERSION
    assert not demo.status()["charge_held"]
    os.close(port)


@pytest.mark.parametrize("section, warning", [("modbus-rtu", "modbus-down"), ("uart", "uart-down")])
def test_a_port_that_another_bmsd_has_is_left_alone(demo_with, section, warning):
    demo = demo_with("tida-00449")
    wire, device = os.openpty()
    fcntl.flock(device, fcntl.LOCK_EX)
    settings = termios.tcgetattr(device)
    demo.end_bmsd()
    demo.configure(section, "device", os.ttyname(device))

    with demo.start_again():
        status = demo.status_once(lambda status: status["uptime_s"] >= 3)
        assert fault_names(status, "warnings") == [warning] and "busy" in status["warnings"][0]["message"]
        assert termios.tcgetattr(device) == settings
        fcntl.flock(device, fcntl.LOCK_UN)
        demo.status_once(lambda status: not status["warnings"])
        with pytest.raises(BlockingIOError):
            fcntl.flock(device, fcntl.LOCK_EX | fcntl.LOCK_NB)
    os.close(device)
    os.close(wire)


def test_an_adapter_is_opened_again_each_time_it_is_plugged_in(demo, tmp_path):
    adapter = tmp_path / "ttyUSB0"
    demo.end_bmsd()
    demo.configure("modbus-rtu", "device", adapter)

    with demo.start_again():
        for _ in range(2):
            demo.status_once(lambda status: fault_names(status, "warnings") == ["modbus-down"])
            wire, device = os.openpty()
            tty.setraw(device)
            adapter.symlink_to(os.ttyname(device))
            demo.status_once(lambda status: not status["warnings"])
            assert exchange_on(wire, READ_VERSION, len(VERSION)) == VERSION
            adapter.unlink()
            os.close(device)
            os.close(wire)
