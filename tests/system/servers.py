"""Prometheus, mosquitto and NUT. Their packages start services, so they are unpacked under build/servers."""

import contextlib
import os
import socket

from common import ROOT, wait_for
from debs import Archive, fill_once

PACKAGES = ["libcjson1", "libdlt2", "libnspr4", "libnss3", "libupsclient6", "libwrap0", "mosquitto",
            "nut-server", "prometheus"]
FOLDER = ROOT / "build/servers"


def unpacked(program):
    """The words that run it."""
    fill_once(FOLDER, PACKAGES, lambda folder: Archive().unpack(PACKAGES, folder))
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
