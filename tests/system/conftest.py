import contextlib
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from common import demo_env, edited, profile_with, program, run, wait_for


class Demo:
    """A running `bms-sim demo`, and its env file."""

    def __init__(self, folder, process):
        self.folder, self.process = folder, process
        wait_for(lambda: (folder / "env").exists() or process.poll() is not None, "the demo")
        self.env = {**os.environ, **demo_env(folder)}
        with contextlib.suppress(OSError):  # a real chip is never starved
            os.sched_setscheduler(process.pid, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1))

    def run(self, *command, stdin=subprocess.DEVNULL):
        return run(*command, env=self.env, stdin=stdin)

    def json(self, *command):
        done = self.run(*command)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def status(self):
        return self.json("bmsctl", "status", "--json")

    def truth(self):
        return self.json("bms-sim", "get")

    def set(self, key, value):
        done = self.run("bms-sim", "set", key, value)
        assert done.returncode == 0, done.stderr

    def status_once(self, condition):
        """Also waits for a bmsd that is still starting."""
        def probe():
            status = json.loads(self.run("bmsctl", "status", "--json").stdout or "null")
            return status and condition(status) and status

        return wait_for(probe, "a status")

    def end_bmsd(self, ending=signal.SIGTERM):
        os.kill(int(self.env["BMSD_PID"]), ending)
        wait_for(lambda: "bmsd has ended" in (self.folder / "demo.out").read_text(), "bmsd to end")

    def log(self):
        return (self.folder / "bmsd.log").read_text(errors="replace")

    def configure(self, section, key, value):
        path = Path(self.env["BMSD_CONFIG"])
        path.write_text(edited(path.read_text(), section, key, value))

    def start_again(self, *wrapper):
        """For a with block, after end_bmsd(). Its log is again.log."""
        return self.background(*wrapper, "bmsd", "--config", self.env["BMSD_CONFIG"],
                               output=self.folder / "again.log")

    @property
    def port(self):
        return int(self.env["BMS_MODBUS_PORT"])

    @property
    def http_port(self):
        return int(self.env["BMS_HTTP_PORT"])

    def master(self, transport):
        """pymodbus, for a with block."""
        if transport == "tcp":
            return ModbusTcpClient("127.0.0.1", self.port, timeout=30)
        return ModbusSerialClient(self.env["BMS_RS485"], baudrate=9600, timeout=30)

    @property
    def store(self):
        return Path(re.search(r"^directory = (.*)", Path(self.env["BMSD_CONFIG"]).read_text(), re.M)[1])

    @contextlib.contextmanager
    def background(self, *command, output):
        with open(output, "w") as stream:
            process = subprocess.Popen([str(word) for word in command], env=self.env, stdout=stream,
                                       stderr=stream)
        try:
            yield process
        finally:
            process.terminate()
            process.wait(60)


@contextlib.contextmanager
def running_demo(folder, *options, build="asan"):
    with open(folder / "demo.out", "w") as output:
        process = subprocess.Popen([program("bms-sim", build), "demo", "--dir", folder, *options],
                                   stdout=output, stderr=output)
    try:
        demo = Demo(folder, process)
        yield demo
    finally:
        process.terminate()
        exit_code = process.wait(60)
    assert exit_code == 0, (folder / "demo.out").read_text()
    for log in folder.glob("*.log"):
        text = log.read_text(errors="replace")
        assert "Sanitizer" not in text and "runtime error" not in text, text


@pytest.fixture
def start_demo(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda *options, **keywords: stack.enter_context(running_demo(tmp_path, *options, **keywords))


@pytest.fixture
def demo(start_demo):
    return start_demo("--headless")


@pytest.fixture
def demo_with(start_demo, tmp_path):
    """Takes the arguments of profile_with()."""
    def start(name, build="asan", **changes):
        (tmp_path / "pack.conf").write_text(profile_with(name, **changes))
        return start_demo("--headless", "--config", tmp_path / "pack.conf", build=build)

    return start


@pytest.fixture(scope="module")
def resting_demo(tmp_path_factory):
    """Shared by the tests that change nothing."""
    with running_demo(tmp_path_factory.mktemp("demo"), "--headless") as demo:
        yield demo
