"""Prepares the Debian system that machine.py boots. Packages are unpacked, never installed.

Usage: python3 tests/vm/guest.py DIR

    DIR/vmlinux      the kernel
    DIR/root/        the unpacked packages
    DIR/root.cpio    the same, ready to boot
    DIR/clients/     more packages, too large for every boot, as an overlay
    DIR/bin/busctl   runs the unpacked busctl on the host
"""

import fcntl
import json
import lzma
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import initramfs

PACKAGES = [
    # The system
    "base-files", "dbus", "e2fsprogs", "kmod", "mount", "systemd", "udev", "usr-is-merged",
    # A shell and its everyday tools
    "busybox", "coreutils", "dash", "grep", "sed", "util-linux",
    # Outside clients
    "can-utils", "gpiod", "i2c-tools", "iproute2", "mbpoll", "socat",
    # What our programs link
    "libgpiod2", "libi2c0", "libinih1", "libjansson4", "libmodbus5", "libsqlite3-0", "libsystemd0",
    "libmicrohttpd12", "libmosquitto1", "libncursesw6",
]
CLIENTS = ["nut-client", "nut-server", "python3-can", "python3-canmatrix"]
KERNEL_METAPACKAGE = "linux-image-amd64"
MODULES = [
    "autofs4", "can-raw", "crc32c_generic", "ext4", "hid-cp2112", "i2c-dev", "sch_plug", "uhid",
    "vcan", "virtio_blk", "virtio_console", "virtio_pci",
]

# The guest copies its whole root into memory at each boot, so bulk costs time.
UNUSED_FILES = [
    "usr/share/doc", "usr/share/info", "usr/share/locale", "usr/share/man", "usr/lib/*/gconv",
    "usr/bin/perl*", "usr/lib/*/libperl*", "usr/lib/*/perl*", "usr/share/perl*",
    "lib/systemd/system-generators", "lib/udev/hwdb.d",
    "var/lock", "var/run",  # systemd puts links here
]
# Each of these would add to the boot, and no test needs them.
MASKED_UNITS = [
    "dev-hugepages.mount", "dev-mqueue.mount", "getty-static.service", "ldconfig.service",
    "modprobe@.service", "sys-kernel-debug.mount", "sys-kernel-tracing.mount",
    "systemd-journal-catalog-update.service", "systemd-logind.service", "systemd-random-seed.service",
    "systemd-update-utmp.service", "systemd-update-utmp-runlevel.service", "systemd-user-sessions.service",
]

# Makes apt plan for a machine that has nothing installed, and keep that view out of the host's cache.
APT_OPTIONS = ["-o", "Dir::State::status=/dev/null", "-o", "Dir::Cache::pkgcache="]

LOADER = "lib/x86_64-linux-gnu/ld-linux-x86-64.so.2"
LIBRARY_FOLDERS = ["lib/x86_64-linux-gnu", "usr/lib/x86_64-linux-gnu", "usr/lib/x86_64-linux-gnu/systemd"]
XZ_MAGIC = b"\xfd7zXZ\0"


def prepare(guest_dir):
    """Makes guest_dir ready for Machine, unless it already is, and returns its absolute path."""
    guest_dir = Path(guest_dir).resolve()
    guest_dir.mkdir(parents=True, exist_ok=True)
    stamp = guest_dir / "contents.json"
    contents = json.dumps([KERNEL_METAPACKAGE, PACKAGES, CLIENTS, MODULES, UNUSED_FILES, MASKED_UNITS])

    with open(guest_dir / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != contents:
            print(f"Unpacking a Debian guest into {guest_dir}", file=sys.stderr)
            # The stamp goes first and comes back last, so interrupted work never passes for complete.
            stamp.unlink(missing_ok=True)
            _build(guest_dir)
            stamp.write_text(contents)
    return guest_dir


def _build(guest_dir):
    root = _emptied(guest_dir / "root")
    scratch = _emptied(guest_dir / "scratch")

    _unpack(_with_dependencies(PACKAGES), root, scratch)
    _remove_unused_files(root)
    _link_missing_tools_to_busybox(root)
    for unit in MASKED_UNITS:
        (root / "etc/systemd/system" / unit).symlink_to("/dev/null")

    clients = _emptied(guest_dir / "clients")
    _unpack(set(_with_dependencies(PACKAGES + CLIENTS)) - set(_with_dependencies(PACKAGES)), clients, scratch)
    _remove_unused_files(clients)

    kernel = scratch / "kernel"
    _unpack([_kernel_package()], kernel, scratch)
    _decompress_kernel(next(kernel.glob("boot/vmlinuz-*")), guest_dir / "vmlinux")
    _copy_modules(kernel, root)

    with open(guest_dir / "root.cpio", "wb") as archive:
        initramfs.pack(root, archive)
    _write_host_wrapper(_emptied(guest_dir / "bin") / "busctl", "usr/bin/busctl")
    shutil.rmtree(scratch)


def _emptied(folder):
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir()
    return folder


def _output_of(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, env=dict(os.environ, LC_ALL="C"), check=True, text=True,
                          capture_output=True).stdout


def _with_dependencies(packages):
    plan = _output_of("apt-get", "install", "--simulate", "--no-install-recommends", *APT_OPTIONS, *packages)
    return re.findall(r"^Inst (\S+)", plan, re.MULTILINE)


def _kernel_package():
    dependencies = _output_of("apt-cache", "depends", *APT_OPTIONS, KERNEL_METAPACKAGE)
    return re.search(r"Depends: (linux-image-\S+)", dependencies)[1]


def _unpack(packages, destination, scratch):
    _output_of("apt-get", "download", *APT_OPTIONS, *packages, cwd=scratch)
    for package in sorted(scratch.glob("*.deb")):
        _output_of("dpkg-deb", "--extract", package, destination)
        package.unlink()


def _remove_unused_files(root):
    for path in [path for pattern in UNUSED_FILES for path in root.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _run_unpacked(root, program, *arguments):
    """Runs one of the guest's programs on the host, with the guest's own libraries."""
    libraries = ":".join(str(root / folder) for folder in LIBRARY_FOLDERS)
    return _output_of(root / LOADER, "--library-path", libraries, root / program, *arguments)


def _link_missing_tools_to_busybox(root):
    folders = [root / folder for folder in ("bin", "sbin", "usr/bin", "usr/sbin")]
    present = {path.name for folder in folders for path in folder.iterdir()}
    for tool in set(_run_unpacked(root, "bin/busybox", "--list").split()) - present:
        (root / "bin" / tool).symlink_to("busybox")


def _decompress_kernel(vmlinuz, vmlinux):
    """Spares the emulated processor this job, which takes it seconds."""
    image = vmlinuz.read_bytes()
    vmlinux.write_bytes(lzma.LZMADecompressor().decompress(image[image.index(XZ_MAGIC):]))


def _copy_modules(kernel, root):
    """Copies MODULES and what they need, out of the kernel's thousands."""
    source = next(kernel.glob("lib/modules/*"))
    release = source.name
    # kmod picks its job from the name that it is called by.
    for job in ("depmod", "modprobe"):
        (root / "sbin" / job).unlink()
        (root / "sbin" / job).symlink_to("../bin/kmod")

    _run_unpacked(root, "sbin/depmod", "--basedir", kernel, release)
    plan = _run_unpacked(root, "sbin/modprobe", "--dirname", kernel, "--set-version", release,
                         "--config", "/dev/null", "--show-depends", "--all", *MODULES)
    modules = map(Path, re.findall(r"^insmod (.+\.ko\S*)", plan, re.MULTILINE))
    for path in {*modules, source / "modules.order", *source.glob("modules.builtin*")}:
        copy = root / path.relative_to(kernel)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    _run_unpacked(root, "sbin/depmod", "--basedir", root, release)


def _write_host_wrapper(wrapper, program):
    libraries = ":".join(f"$root/{folder}" for folder in LIBRARY_FOLDERS)
    wrapper.write_text(
        '#!/bin/sh\n'
        'root=$(dirname "$(readlink -f "$0")")/../root\n'
        f'exec "$root/{LOADER}" --library-path "{libraries}" "$root/{program}" "$@"\n')
    wrapper.chmod(0o755)


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    try:
        prepare(sys.argv[1])
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.stderr}Cannot prepare the guest: {error.cmd[0]} failed. "
                 "If a package was not found, run 'apt-get update' and try again.")
