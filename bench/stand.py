"""What the benchmarks share: a release build's demo, what a process uses, and a row of results."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from common import ROOT, demo_env, in_service, profile_with, program, run, wait_for

PROGRAMS = ROOT / "build/release/bench/programs"
PACK_OF_13 = profile_with("tida-010030")

# The simulator stands for hardware, which no load can slow. bmsd's control thread has 40.
SIMULATOR_PRIORITY = 50


class Stand:
    def __init__(self, folder, process):
        self.folder, self.env = folder, {**os.environ, **demo_env(folder)}
        self.pid = int(self.env["BMSD_PID"])
        self.link = Path(self.env["BMS_SIM_SOCKET"]).with_name("link")
        raise_priority(process.pid, SIMULATOR_PRIORITY)
        # It would be a client, where bmsd is to be at rest.
        for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # the demo's guide ends now
                if Path(f"/proc/{child}/comm").read_text() == "bms-gateway\n":
                    os.kill(int(child), signal.SIGTERM)

    def ask(self, request):
        """As `bms-sim get` and `set` do, without the cost of a process."""
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as simulator:
            simulator.connect(self.env["BMS_SIM_SOCKET"])
            simulator.send(request.encode())
            answer = simulator.recv(65536).decode()
        assert answer[0] == "0", answer
        return answer[1:]

    def truth(self):
        return json.loads(self.ask("get"))

    def bmsctl(self, *words):
        done = run(program("bmsctl", "release"), *words, "--json", env=self.env)
        return json.loads(done.stdout or "null")

    def end_bmsd(self):
        os.kill(self.pid, signal.SIGTERM)
        wait_for(lambda: not Path(f"/proc/{self.pid}").exists(), "bmsd to end")

    @property
    def bmsd(self):
        return [program("bmsd", "release"), "--config", self.env["BMSD_CONFIG"]]

    @property
    def minimal(self):
        return [PROGRAMS / "minimal", self.link]

    @contextlib.contextmanager
    def taken_over_by(self, *command):
        """The pack is in service under this program in bmsd's place."""
        self.end_bmsd()
        with background(*command, env=self.env) as process:
            self.pid = process.pid
            wait_for(lambda: in_service(self.truth()), "both paths")
            yield self


@contextlib.contextmanager
def background(*command, stdout=subprocess.DEVNULL, **options):
    with subprocess.Popen([str(word) for word in command], stdout=stdout, stderr=subprocess.DEVNULL,
                          **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def stands(*configs, **env):
    """A demo for each configuration's text."""
    with contextlib.ExitStack() as stack:
        started = []
        for config in configs:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            (folder / "pack.conf").write_text(config)
            started.append((folder, stack.enter_context(background(
                program("bms-sim", "release"), "demo", "--headless", "--dir", folder, "--config",
                folder / "pack.conf", env={**os.environ, **env}))))
        for folder, _ in started:
            wait_for((folder / "env").exists, "the demo")
        yield [Stand(*each) for each in started]


def simulate_lines(lines):
    with tempfile.NamedTemporaryFile("w", suffix=".scn") as file:
        print(*lines, sep="\n", file=file, flush=True)
        return run(program("bms-sim", "release"), "run", file.name, timeout=None)


def raise_priority(pid, priority):
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(pid, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))


def threads(pid, name=None):
    return [task for task in Path(f"/proc/{pid}/task").iterdir()
            if name in (None, (task / "comm").read_text().strip())]


def processor_us(pid, thread=None):
    return sum(int((task / "schedstat").read_text().split()[0]) for task in threads(pid, thread)) / 1000


def status_number(folder, key):
    """From a process's or a thread's status under /proc."""
    return next(int(line.split()[1]) for line in (folder / "status").read_text().splitlines()
                if line.startswith(key + ":"))


def percentile(values, percent):
    return sorted(values)[-(-len(values) * percent // 100) - 1]


def show(what, value, baseline, unit, target=None):
    verdict = "" if target is None else f"{'holds' if value <= target * baseline else 'MISSES'} {target}x"
    print(f"{what:58} {value:8.1f} {baseline:8.1f} {unit:6} {value / baseline:6.2f}x  {verdict}", flush=True)
