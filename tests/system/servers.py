"""Prometheus, mosquitto and NUT. Their packages start services, so they are unpacked under build/servers."""

import contextlib
import fcntl
import os
import socket
import subprocess

from common import ROOT, run, wait_for

PACKAGES = ["libcjson1", "libdlt2", "libnspr4", "libnss3", "libupsclient6", "libwrap0", "mosquitto",
            "nut-server", "prometheus"]
FOLDER = ROOT / "build/servers"


def unpacked(program):
    """The words that run it."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    with open(FOLDER / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        stamp = FOLDER / "contents"
        if not stamp.exists() or stamp.read_text() != str(PACKAGES):
            done = run("apt-get", "download", *PACKAGES, cwd=FOLDER, timeout=600)
            assert done.returncode == 0, done.stderr
            for package in FOLDER.glob("*.deb"):
                subprocess.run(["dpkg-deb", "--extract", package, FOLDER], check=True)
                package.unlink()
            stamp.write_text(str(PACKAGES))
    libraries = os.pathsep.join(map(str, FOLDER.glob("**/lib/*-linux-*")))
    path, = [*FOLDER.glob(f"usr/*bin/{program}"), *FOLDER.glob(f"lib/nut/{program}")]
    return ["env", f"LD_LIBRARY_PATH={libraries}", path]


@contextlib.contextmanager
def reserved_port():
    """It stays bound and never listens, so no other test is given it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def wait_for_listener(port):
    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_for(listens, f"a listener on port {port}")
