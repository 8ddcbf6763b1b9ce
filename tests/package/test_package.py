"""The Debian package: under lintian, in a fresh system, and through an upgrade under systemd."""

import os
import re
import shutil

import guest
from board import LOGS, Board, afe_alone, healthy
from common import ROOT, run
from debs import mirror
from machine import Machine

FOLDER = ROOT / "build/package"


def package():
    deb, = FOLDER.glob("bmsd_*.deb")
    return deb


def test_lintian_has_nothing_to_say():
    done = run("lintian", "--fail-on", "error,warning,info", "--display-info", *FOLDER.glob("*.changes"),
               timeout=900)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_the_installed_docs_have_no_dead_link(tmp_path):
    assert run("dpkg-deb", "--extract", package(), tmp_path).returncode == 0
    links = [page.parent / target for page in (tmp_path / "usr/share/doc/bmsd").rglob("*.md")
             for target in re.findall(r"\]\(([^):#]+)[)#]", page.read_text())]
    assert links and [link for link in links if not link.exists()] == []


def test_the_demo_runs_in_a_fresh_debian_12():
    """The system has what the package depends on, and nothing of the checkout."""
    done = run(*([] if os.geteuid() == 0 else ["sudo"]), "mmdebstrap", "--variant=apt", "--format=null",
               "--hook-dir=/usr/share/mmdebstrap/hooks/file-mirror-automount", f"--include={package()}",
               f'--customize-hook=unshare --mount "{ROOT}/tests/package/try-demo" "$1" >&2',
               "bookworm", os.devnull, mirror(), timeout=1800)
    assert done.returncode == 0 and "tida-010030" in done.stderr, done.stderr[-4000:]


def test_neither_an_install_nor_an_upgrade_moves_a_switch(tmp_path):
    shutil.copy(package(), tmp_path / "bmsd.deb")
    (tmp_path / "pack.conf").write_text(afe_alone())
    guest_dir = guest.prepare(ROOT / "build/vm")
    # The guest's packages are only unpacked, so dpkg knows of none.
    install = "dpkg --force-depends -i /bmsd.deb"

    with Machine(guest_dir, [guest_dir / "dpkg", tmp_path], log_dir=LOGS / "package") as machine:
        board = Board(machine)
        board.run(install)
        board.plug_in("/pack.conf")
        board.run("systemctl is-enabled bmsd bmsd-safe-state && ! systemctl is-enabled bms-gateway")
        board.run("systemctl start bmsd")
        assert (board.unit("ActiveState"), board.unit("ConditionResult")) == ("inactive", "no")

        board.run(f"cp /pack.conf /etc/bmsd/bmsd.conf && {install}")
        assert board.unit("ActiveState") == "inactive" and board.truth()["discharge_closings"] == 0

        board.run("systemctl start bmsd")
        assert not board.status_once(healthy)["restart_pending"]
        board.run("bmsctl charge off")
        pid = board.unit("MainPID")
        board.run(install)
        board.status_once(lambda status: status["restart_pending"])
        assert "systemctl restart" in board.run("bmsctl status").stdout
        truth = board.truth()
        assert (board.unit("MainPID"), truth["discharge_on"], truth["discharge_closings"]) == (pid, True, 1)

        board.run("cmp /pack.conf /etc/bmsd/bmsd.conf && systemctl restart bmsd")
        status = board.status_once(lambda status: status["discharge_on"] and status["lifetime_starts"] == 2)
        assert status["charge_held"] and not status["restart_pending"]

        board.run("cp /usr/bin/bms-sim /usr/sbin && dpkg --purge bmsd")
        assert not board.truth()["discharge_on"]
        board.run("test -s /etc/bmsd/bmsd.conf && test -s /var/lib/bmsd/bmsd.db")
