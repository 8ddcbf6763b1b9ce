"""Usage: sysroot.py PORT. Unpacks its libraries under build/ports, with a cross file for meson."""

import os
import sys

from common import ROOT
from debs import fill_once, other_archive

LIBRARIES = ["libc6-dev", "libcmocka-dev", "libgcc-s1", "libgpiod-dev", "libi2c-dev", "libinih-dev",
             "libjansson-dev", "libmodbus-dev", "libncurses-dev", "libsqlite3-dev", "libsystemd-dev",
             "zlib1g-dev"]
PORTS = {
    # Debian's suite and architecture, the GNU name for that, and meson's
    "arm": ("bookworm", "armhf", "arm-linux-gnueabihf", "arm"),
    "debian13": ("trixie", "amd64", "x86_64-linux-gnu", "x86_64"),
}


def cross_file(root, triplet, family):
    libraries = [f"{root}/usr/lib/{triplet}", f"{root}/lib/{triplet}"]
    link = [f"--sysroot={root}", *(f"-B{folder}" for folder in libraries),
            *(f"-L{folder}" for folder in libraries), f"-Wl,-rpath-link,{':'.join(libraries)}"]
    if family == "x86_64":
        # These need a newer C library than the host's, and so its loader.
        link += [f"-Wl,--dynamic-linker={libraries[0]}/ld-linux-x86-64.so.2",
                 f"-Wl,--disable-new-dtags,-rpath,{libraries[0]}"]
    return "\n".join([
        "[binaries]", f"c = '{triplet}-gcc'", "pkgconfig = 'pkg-config'", f"strip = '{triplet}-strip'",
        f"exe_wrapper = ['qemu-arm', '-L', '{root}']" if family == "arm" else "",
        "[built-in options]", f"c_args = ['--sysroot={root}']", f"c_link_args = {link}",
        "[properties]", f"sys_root = '{root}'", f"pkg_config_libdir = '{libraries[0]}/pkgconfig'",
        f"needs_exe_wrapper = {'true' if family == 'arm' else 'false'}",
        "[host_machine]", "system = 'linux'", f"cpu_family = '{family}'", f"cpu = '{family}'",
        "endian = 'little'", ""])


def fill(folder, suite, architecture, triplet, family):
    root = folder / "root"
    with other_archive(suite, architecture) as archive:
        archive.unpack(archive.with_dependencies(LIBRARIES), root)
    for name in ["lib", "lib64"]:
        if not (root / name).exists():
            (root / name).symlink_to(f"usr/{name}")
    for link in [path for path in root.rglob("*") if path.is_symlink() and path.readlink().is_absolute()]:
        target = os.path.relpath(f"{root}{link.readlink()}", link.parent)
        link.unlink()
        link.symlink_to(target)
    (folder / "cross.ini").write_text(cross_file(root, triplet, family))


if __name__ == "__main__":
    port = PORTS[sys.argv[1]]
    fill_once(ROOT / "build/ports" / sys.argv[1], [port, LIBRARIES], lambda folder: fill(folder, *port))
