"""Prepares the Debian system that machine.py boots. Packages are unpacked, never installed.

    DIR/vmlinux      the kernel
    DIR/root/        the unpacked packages
    DIR/root.cpio    the same, ready to boot
    DIR/clients/     more packages, too large for every boot, as an overlay
    DIR/dpkg/        likewise, what it takes to install a package
    DIR/bin/busctl   runs the unpacked busctl on the host
"""

import lzma
import re
import shutil
from pathlib import Path

import initramfs
from debs import Archive, fill_once, output_of

PACKAGES = [
    # The system
    "base-files", "dbus", "e2fsprogs", "kmod", "mount", "systemd", "udev", "usr-is-merged",
    # A shell and its everyday tools
    "busybox", "coreutils", "dash", "grep", "sed", "util-linux",
    # Outside clients
    "can-utils", "gpiod", "i2c-tools", "iproute2", "mbpoll", "socat",
    # What our programs link
    "libgpiod2", "libi2c0", "libinih1", "libjansson4", "libmodbus5", "libsqlite3-0", "libsystemd0",
    "libmicrohttpd12", "libmosquitto1", "libncursesw6", "zlib1g",
]
CLIENTS = ["nut-client", "nut-server", "python3-can", "python3-canmatrix"]
DPKG = ["diffutils", "dpkg", "init-system-helpers", "libc-bin", "perl-base"]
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

LOADER = "lib/x86_64-linux-gnu/ld-linux-x86-64.so.2"
LIBRARY_FOLDERS = ["lib/x86_64-linux-gnu", "usr/lib/x86_64-linux-gnu", "usr/lib/x86_64-linux-gnu/systemd"]
XZ_MAGIC = b"\xfd7zXZ\0"


def prepare(guest_dir):
    """Makes guest_dir ready for Machine, unless it already is, and returns its absolute path."""
    contents = [KERNEL_METAPACKAGE, PACKAGES, CLIENTS, DPKG, MODULES, UNUSED_FILES, MASKED_UNITS]
    return fill_once(Path(guest_dir).resolve(), contents, _build)


def _build(guest_dir):
    archive = Archive()
    root = _emptied(guest_dir / "root")
    scratch = _emptied(guest_dir / "scratch")
    system = archive.with_dependencies(PACKAGES)

    archive.unpack(system, root)
    _remove_unused_files(root)
    _link_missing_tools_to_busybox(root)
    for unit in MASKED_UNITS:
        (root / "etc/systemd/system" / unit).symlink_to("/dev/null")

    clients = _emptied(guest_dir / "clients")
    archive.unpack(set(archive.with_dependencies(PACKAGES + CLIENTS)) - set(system), clients)
    _remove_unused_files(clients)
    more = set(archive.with_dependencies(PACKAGES + DPKG)) - set(system)
    archive.unpack(more | set(DPKG), _emptied(guest_dir / "dpkg"))

    kernel = scratch / "kernel"
    dependencies = archive.ask("apt-cache", "depends", KERNEL_METAPACKAGE)
    archive.unpack(re.findall(r"Depends: (linux-image-\S+)", dependencies), kernel)
    _decompress_kernel(next(kernel.glob("boot/vmlinuz-*")), guest_dir / "vmlinux")
    _copy_modules(kernel, root)

    with open(guest_dir / "root.cpio", "wb") as image:
        initramfs.pack(root, image)
    _write_host_wrapper(_emptied(guest_dir / "bin") / "busctl", "usr/bin/busctl")
    shutil.rmtree(scratch)


def _emptied(folder):
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir()
    return folder


def _remove_unused_files(root):
    for path in [path for pattern in UNUSED_FILES for path in root.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _run_unpacked(root, program, *arguments):
    """Runs one of the guest's programs on the host, with the guest's own libraries."""
    libraries = ":".join(str(root / folder) for folder in LIBRARY_FOLDERS)
    return output_of(root / LOADER, "--library-path", libraries, root / program, *arguments)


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
