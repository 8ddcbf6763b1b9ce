"""Debian's packages, unpacked into a folder and never installed. They come from apt's own archive."""

import contextlib
import fcntl
import os
import re
import subprocess
import tempfile
from pathlib import Path

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"

# Makes apt plan for a machine that has nothing installed, and keep that view out of the host's cache.
NOTHING_INSTALLED = ["-o", "Dir::State::status=/dev/null", "-o", "Dir::Cache::pkgcache="]


def output_of(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=dict(os.environ, LC_ALL="C"), text=True, capture_output=True)
    assert done.returncode == 0, f"{command[0]} failed. If a package is not found, run 'apt-get update'.\n" \
                                 f"{done.stderr}"
    return done.stdout


def mirror():
    lines = output_of("apt-get", "indextargets", "--format", "$(LABEL) $(REPO_URI)").splitlines()
    return next(line.split()[1] for line in lines if line.startswith("Debian "))


class Archive:
    def __init__(self, options=()):
        self.options = [*NOTHING_INSTALLED, *options]

    def ask(self, tool, *words, cwd=None):
        return output_of(tool, *self.options, *words, cwd=cwd)

    def with_dependencies(self, packages):
        plan = self.ask("apt-get", "install", "--simulate", "--no-install-recommends", *packages)
        return re.findall(r"^Inst (\S+)", plan, re.MULTILINE)

    def unpack(self, packages, destination):
        with tempfile.TemporaryDirectory() as scratch:
            self.ask("apt-get", "download", *packages, cwd=scratch)
            for package in sorted(Path(scratch).glob("*.deb")):
                output_of("dpkg-deb", "--extract", package, destination)


@contextlib.contextmanager
def other_archive(suite, architecture):
    """With lists of its own, so that the host's stay as they are."""
    with tempfile.TemporaryDirectory() as state:
        Path(state, "sources.list").write_text(f"deb [signed-by={KEYRING}] {mirror()} {suite} main\n")
        Path(state, "lists").mkdir()
        settings = {"Dir::Etc::sourcelist": f"{state}/sources.list", "Dir::Etc::sourceparts": "/dev/null",
                    "Dir::State::lists": f"{state}/lists", "Dir::Cache": state, "Acquire::Languages": "none",
                    "APT::Architecture": architecture, "APT::Architectures": architecture}
        archive = Archive(word for setting in settings.items() for word in ("-o", "=".join(setting)))
        archive.ask("apt-get", "update", "--error-on=any")
        yield archive


def fill_once(folder, contents, fill):
    """Calls fill(folder), unless the folder has these contents already."""
    folder.mkdir(parents=True, exist_ok=True)
    stamp = folder / "contents"
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != str(contents):
            # The stamp goes first and comes back last, so interrupted work never passes for complete.
            stamp.unlink(missing_ok=True)
            fill(folder)
            stamp.write_text(str(contents))
    return folder
