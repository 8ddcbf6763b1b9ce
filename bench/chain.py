"""The figures of docs/rack.md: what a cycle costs the real bmsd as the chain grows."""

import subprocess
import tempfile
import time
from pathlib import Path

from common import profile_with, program, wait_for

SECONDS = 20
BASELINE = 96
RACKS = {96: (32, ""), 6: (2, ""), 97: (34, "15x6, 4, 3"), 306: (102, "")}


def processor_seconds(pid):
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def share_of_a_processor(cells, thermistors, layout):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "pack.conf").write_text(profile_with(
            "tida-01537", pack__cells=cells, afe__thermistors=thermistors, chain__layout=layout))
        with subprocess.Popen([program("bms-sim", "release"), "demo", "--headless", "--dir", folder, "--config",
                               folder / "pack.conf"], stdout=subprocess.DEVNULL) as demo:
            try:
                wait_for((folder / "env").exists, "the demo")
                pid = (folder / "env").read_text().split("BMSD_PID=")[1].split()[0]
                before = processor_seconds(pid)
                time.sleep(SECONDS)
                return (processor_seconds(pid) - before) / SECONDS
            finally:
                demo.terminate()


def main():
    shares = {cells: share_of_a_processor(cells, *rest) for cells, rest in RACKS.items()}
    for cells, share in sorted(shares.items()):
        print(f"{cells:3} cells, {cells / BASELINE:.2f}x: {100 * share:.2f} % of a processor, "
              f"{share / shares[BASELINE]:.2f}x")


if __name__ == "__main__":
    main()
