"""Packs a host folder as the cpio archive from which Linux fills its first root file system.

Archives can be joined end to end, and a later file then replaces an earlier one.
"""

import os
import stat
from pathlib import Path

# Debian 12 keeps these under /usr and links to them, though its packages still use the old paths.
MERGED_INTO_USR = ("bin", "sbin", "lib", "lib64")


def pack(folder, archive):
    """Appends folder's contents to the binary file archive.

    Everything belongs to root and has mode 755 or 644, whoever made it and whatever their umask.
    """
    folder = Path(folder).resolve(strict=True)
    for name in (".", "usr"):
        _write_entry(archive, name, stat.S_IFDIR | 0o755)
    for name in MERGED_INTO_USR:
        _write_entry(archive, name, stat.S_IFLNK | 0o777, f"usr/{name}".encode())
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if name.parts[0] in MERGED_INTO_USR:
            name = "usr" / name
        _write_entry(archive, name, *_mode_and_content(path))
    _write_entry(archive, "TRAILER!!!", 0)


def _mode_and_content(path):
    if path.is_symlink():
        return stat.S_IFLNK | 0o777, os.fsencode(os.readlink(path))
    if path.is_dir():
        return stat.S_IFDIR | 0o755, b""
    executable = path.stat().st_mode & stat.S_IXUSR
    return stat.S_IFREG | (0o755 if executable else 0o644), path.read_bytes()


def _write_entry(archive, name, mode, content=b""):
    name = os.fsencode(name) + b"\0"
    fields = dict(inode=0, mode=mode, uid=0, gid=0, links=1, mtime=1, size=len(content),
                  major=0, minor=0, node_major=0, node_minor=0, name_size=len(name), checksum=0)
    header = b"070701" + b"".join(b"%08x" % value for value in fields.values())
    for part in (header + name, content):
        archive.write(part)
        archive.write(bytes(-len(part) % 4))
