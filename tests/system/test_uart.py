"""TIDA-00449's frames, from a host at the other end of the cable."""

import os
import select
import termios

import pytest

from common import fault_names, profile_with, wait_for

CLEAR_FAULTS, CLEAR_COUNTER, APPLY = 1, 2, 4
AUTO, MANUAL = 7, 6


def frame(mode=MANUAL, control2=0x43, ov_trip=0xC8, cellbal=(0, 0), changed=1, commands=APPLY):
    """The trips are those that the profile gives this chip."""
    body = bytes([0x55, mode, control2, 0x95, 0x2F, 0x60, ov_trip, 0xB9, *cellbal, changed, commands])
    body = body.ljust(31, b"\0")
    return body + bytes([sum(body) % 256])


class Host:
    def __init__(self, demo):
        self.demo, self.port = demo, os.open(demo.env["BMS_UART"], os.O_RDWR | os.O_NOCTTY)

    def send(self, data):
        os.write(self.port, data)

    def fresh_frame(self):
        """Counting from 1."""
        termios.tcflush(self.port, termios.TCIFLUSH)
        data = b""
        while len(data) < 32 or data[-32] != 0xAA or sum(data[-32:-1]) % 256 != data[-1]:
            assert select.select([self.port], [], [], 30)[0]
            data += os.read(self.port, 1)
        return b"\0" + data[-32:]

    def logs(self, words):
        wait_for(lambda: words in self.demo.log(), words)


@pytest.fixture
def start_host(start_demo, tmp_path):
    hosts = []

    def start(manual):
        config = tmp_path / "pack.conf"
        config.write_text(profile_with("tida-00449", uart__device="/dev/ttyS1", uart__manual=manual))
        hosts.append(Host(start_demo("--headless", "--config", config)))
        return hosts[-1], hosts[-1].demo

    yield start
    for host in hosts:
        os.close(host.port)


def test_unless_configured_it_only_sends(start_host):
    host, demo = start_host("no")
    assert host.fresh_frame()[3:16] == bytes([183] * 10 + [183, 150, 150])
    assert host.fresh_frame()[26] == 150
    host.send(frame(control2=0x40))
    host.logs("every frame, since [uart] manual = no")
    assert demo.truth()["discharge_on"] and not demo.status()["manual"]


def test_bad_frames_change_nothing_and_the_next_good_one_is_understood(start_host):
    host, demo = start_host("yes")
    discharge_off = frame(control2=0x41)
    host.send(discharge_off[:-1] + b"\0" + discharge_off[:17] + frame(control2=0x42))
    status = demo.status_once(lambda status: status["charge_held"])
    assert status["manual"] and status["charge_reason"] == "held by the UART's host"
    assert (demo.truth()["discharge_on"], demo.truth()["discharge_closings"]) == (True, 1)
    assert "Ignoring" not in demo.log()


def test_manual_mode_takes_only_what_is_safe_and_auto_mode_ends_it(start_host):
    host, demo = start_host("yes")
    demo.run("bmsctl", "discharge", "off")
    host.send(frame(mode=0, control2=0xC3, ov_trip=0xFF, cellbal=(0b00011, 0b00100)))
    for words in ["ADC_EN off", "DELAY_DIS", "DSG_ON while", "overvoltage 4675 mV (looser",
                  "since its neighbour"]:
        host.logs(words)
    assert wait_for(lambda: demo.truth()["balancing"], "bleeding") in ([1, 8], [2, 8])
    assert host.fresh_frame()[27:29] == b"\x18\x41"

    host.send(frame(ov_trip=0xA0))  # 4.102 V
    demo.status_once(lambda status: status["chip_overvoltage_mv"] < 4160)
    assert demo.run("bmsctl", "reload").returncode == 0
    demo.set("cell.5.mv", 4120)
    demo.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])
    host.send(frame(ov_trip=0xA0, commands=APPLY | CLEAR_FAULTS))
    host.logs("clearing cell-overvoltage, whose cause remains")
    assert host.fresh_frame()[2] & 0x3F == 0x04

    host.send(frame(mode=AUTO, changed=0, commands=0) + frame(control2=0x42, ov_trip=0xA0, commands=0))
    host.send(frame(changed=0))
    assert demo.status_once(lambda status: status["charge_held"])["manual"]
    host.send(frame(mode=AUTO, commands=0))
    status = demo.status_once(lambda status: status["charge_on"])
    assert status["chip_overvoltage_mv"] > 4340 and status["discharge_held"] and not status["manual"]


def test_the_counter_and_a_latched_fault_can_be_cleared(start_host):
    host, demo = start_host("yes")
    demo.set("current_ma", 5000)
    wait_for(lambda: host.fresh_frame()[17], "some charge")
    demo.set("current_ma", 0)
    demo.set("cell.2.mv", 1000)
    demo.status_once(lambda status: status["needs_clear"])
    demo.set("cell.2.mv", "free")
    demo.status_once(lambda status: fault_names(status) == ["cell-dead"])

    host.send(frame(mode=AUTO, changed=0, commands=CLEAR_FAULTS | CLEAR_COUNTER))
    demo.status_once(lambda status: status["discharge_on"])
    assert host.fresh_frame()[16:20] == bytes(4)


def test_a_host_that_leaves_the_clear_bit_set_gets_one_try(start_host):
    host, demo = start_host("yes")
    demo.set("load.ohm", 0.01)
    tripped = demo.status_once(lambda status: fault_names(status) == ["short-circuit"])
    demo.status_once(lambda status: status["uptime_s"] > tripped["uptime_s"])  # the trip's own cycle refuses
    for _ in range(12):
        host.send(frame(mode=AUTO, commands=CLEAR_FAULTS))
        host.fresh_frame()
    assert demo.truth()["discharge_closings"] == 2


def test_an_administrator_can_end_the_hold_of_a_host_that_has_gone(start_host):
    host, demo = start_host("yes")
    host.send(frame(control2=0x41))
    demo.status_once(lambda status: not status["discharge_on"])
    assert demo.run("bmsctl", "discharge", "on").returncode == 0
