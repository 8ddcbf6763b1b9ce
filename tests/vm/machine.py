"""Boots the guest that guest.py prepared, with systemd as PID 1, and runs commands in it.

    with Machine(guest.prepare("build/vm"), overlays=[destdir], log_dir=logs) as machine:
        machine.run("systemctl start bmsd")
"""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import initramfs

BOOT_TIMEOUT_S = 240
COMMAND_TIMEOUT_S = 120
REPLY_GRACE_S = 30
CONSOLE_TAIL_LINES = 40

RIG_OVERLAY = Path(__file__).with_name("overlay")

KERNEL_ARGUMENTS = [
    "rdinit=/lib/systemd/systemd", "systemd.unit=multi-user.target", "panic=-1",
    "console=ttyS0", "loglevel=4", "systemd.show_status=error", "systemd.journald.forward_to_console=1",
    "no_timer_check",  # a busy host would fail it
    "norandmaps",  # QEMU can reuse translated code only at the same address
    "mitigations=off", "cryptomgr.notests", "init_on_alloc=0",  # all costly under emulation
]


class MachineError(Exception):
    """The guest did not boot, stopped answering, or failed a command."""


class Machine:
    """A virtual machine that lives as long as its with block.

    Each of the overlays is a host folder that is copied over the guest's root before systemd starts.
    log_dir receives console.log, which holds the kernel's errors and the journal.
    disk is an image that becomes /dev/vda. Leaving the block is a power cut: the guest's cache is lost.
    serial_path is a host pty that is wired to the guest's /dev/ttyS1.
    """

    def __init__(self, guest_dir, overlays=(), *, log_dir, disk=None):
        self._drive = ["-drive", f"file={disk},format=raw,if=virtio"] if disk else []
        self._guest_dir = Path(guest_dir)
        self._overlays = [RIG_OVERLAY, *overlays]
        self._console_log = Path(log_dir) / "console.log"
        self.serial_path = None

    def __enter__(self):
        with contextlib.ExitStack() as cleanup:
            self._start_qemu(cleanup)
            self._wait_for_boot()
            self._hold_serial_port(cleanup)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *exception):
        self._cleanup.close()

    def run(self, command, check=True, timeout=COMMAND_TIMEOUT_S):
        """Runs a shell command as root, and returns a subprocess.CompletedProcess with text output.

        Raises MachineError if it outlasts timeout seconds, or if it fails and check is true.
        What it puts in the background keeps running.
        """
        boundary = uuid.uuid4().hex
        one_line = command.replace("\\", "\\\\").replace("\n", "\\n")
        deadline = time.monotonic() + timeout
        self._send(f"{boundary} {timeout} {one_line}\n")
        reply = self._receive_until(f"{boundary}.\n", deadline + REPLY_GRACE_S, f"running {command!r}")
        _, stdout, stderr, status, _ = reply.split(boundary)

        if time.monotonic() > deadline:
            raise self._error(f"{command!r} did not finish in {timeout} s:\n{stdout}{stderr}")
        if check and int(status) != 0:
            raise self._error(f"{command!r} exited with status {status}:\n{stdout}{stderr}")
        return subprocess.CompletedProcess(command, int(status), stdout, stderr)

    def console_tail(self):
        lines = self._console_log.read_text(errors="replace").splitlines()
        return "\n".join(lines[-CONSOLE_TAIL_LINES:])

    def _start_qemu(self, cleanup):
        self._console_log.parent.mkdir(parents=True, exist_ok=True)
        self._agent, guest_end = socket.socketpair()
        cleanup.enter_context(self._agent)
        with guest_end, self._pack_root() as root, open(self._console_log, "wb") as console:
            qemu = subprocess.Popen(self._qemu_command(root.fileno(), guest_end.fileno()),
                                    pass_fds=[root.fileno(), guest_end.fileno()],
                                    stdin=subprocess.DEVNULL, stdout=console, stderr=console)
        cleanup.callback(qemu.wait)
        cleanup.callback(qemu.kill)

    def _pack_root(self):
        root = tempfile.TemporaryFile()
        with open(self._guest_dir / "root.cpio", "rb") as packages:
            shutil.copyfileobj(packages, root)
        for overlay in self._overlays:
            initramfs.pack(overlay, root)
        root.flush()
        return root

    def _qemu_command(self, root_fd, agent_fd):
        return [
            "setpriv", "--pdeathsig", "KILL",  # QEMU ends even if this process is killed outright
            "qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-nodefaults", "-display", "none",
            "-no-reboot", "-m", "1024",
            # With one processor, a real-time chip emulator answers in time even if the host stalls QEMU.
            "-smp", "1",
            "-kernel", self._guest_dir / "vmlinux", "-initrd", f"/dev/fd/{root_fd}",
            "-append", " ".join(KERNEL_ARGUMENTS),
            "-serial", "stdio", "-serial", "pty",
            "-chardev", f"socket,id=agent,fd={agent_fd}",
            "-device", "virtio-serial", "-device", "virtserialport,chardev=agent,name=agent",
            *self._drive,
        ]

    def _wait_for_boot(self):
        self._receive_until("ready\n", time.monotonic() + BOOT_TIMEOUT_S, "booting")

    def _hold_serial_port(self, cleanup):
        """Keeps the pty open, because QEMU takes up to a second to notice each new client otherwise."""
        announcement = re.search(rb"redirected to (\S+)", self._console_log.read_bytes())
        self.serial_path = announcement[1].decode()
        cleanup.callback(os.close, os.open(self.serial_path, os.O_RDWR | os.O_NOCTTY))

    def _send(self, request):
        self._agent.settimeout(REPLY_GRACE_S)
        try:
            self._agent.sendall(request.encode())
        except OSError as error:
            raise self._error(f"The guest takes no more commands: {error}") from None

    def _receive_until(self, ending, deadline, activity):
        received = bytearray()
        while not received.endswith(ending.encode()):
            self._agent.settimeout(max(deadline - time.monotonic(), 0.001))
            try:
                chunk = self._agent.recv(65536)
            except TimeoutError:
                raise self._error(f"The guest fell silent while {activity}.") from None
            except ConnectionError:
                chunk = b""
            if not chunk:
                raise self._error(f"QEMU ended while {activity}.")
            received += chunk
        return received.decode(errors="replace")

    def _error(self, message):
        return MachineError(f"{message}\n--- end of {self._console_log} ---\n{self.console_tail()}")
