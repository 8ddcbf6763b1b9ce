"""Runs each libFuzzer target for a fixed number of inputs, or for FUZZ_SECONDS each."""

import os
from pathlib import Path

import pytest

from common import PROFILES, ROOT, program, run

TARGETS = sorted(path.stem.removeprefix("fuzz-") for path in Path(__file__).parent.glob("fuzz-*.c"))
RUNS = {"config": 6000, "gauge-files": 5000, "log": 20000, "member": 5000,
        "model": 10000, "recording": 3000, "scenario": 2000, "uart": 20000}


def recordings(folder):
    (folder / "story.scn").write_text(
        "profile tida-00449\n2s charge off\n2s set cell.3.mv 2000\n6s expect fault cell-undervoltage\n")
    assert run(program("bms-sim", "release"), "run", folder / "story.scn", "--record", folder).returncode == 0
    return [(folder / "1.json").read_bytes(), b'{"cells":2,"full_mah":9,"bled_nc":[1,2]}']


SEEDS = {
    "chain": lambda _: [b"\0\x5e15x6, 4, 3", bytes.fromhex("0b050215c124456ff43971202861681fac33"),
                        bytes.fromhex("2105000006000000000dffff8ad0")],
    "config": lambda _: [path.read_text().encode(encoding) for path in PROFILES.glob("*.conf")
                         for encoding in ["utf-8", "utf-16"]],
    "gauge-files": lambda _: [
        b'* Device Number 100\n"Calibration","Data","CC Gain","1.051","mohm"\n'
        b'Configuration,Data,Manuf Date,1980-1-1,\n',
        b"Configuration;Data;Device Name;'=x;-\nConfiguration;Data;Ser. Num.;1e02;hex\n",
        b"W: AA 00 00 0F\nX: 1000\nW: 16 00 0C 00 00 00 83 DE\nW: 16 64 6D 01\n"
        b"C: 16 66 00\nW: 16 00 0F\nW: 16 64 0F 00\n"],
    "latches": lambda _: [b"bmsd-latches 1\nserial 2\nlatch cell-dead 3 1000\nhold charge\nempty\n"],
    "log": lambda _: [text.encode(encoding) for encoding in ["utf-8", "utf-16"] for text in [
        "time_s,current_a,voltage_v,temperature_c,soc_ref\n0,0,3.3,25,1\n1,-2.5,3.25,25,1\n90,1,3.4,-5,0\n",
        'Title\r\n"Time (h)";current_ma;voltage_mv;temp_c\r\n0;"-1,5";3300;25\r\n;;;\r\n2;1e3;3400;20']],
    "member": lambda _: [b"\0\5" + bytes(198), b"\0\5" + b"\0\1" * 93 + bytes(12)],
    "model": lambda _: [path.read_bytes() for path in (ROOT / "etc/models").iterdir()],
    "modbus": lambda _: [bytes.fromhex(text) for text in [
        "010403e8000d", "011003840001020000", "01069cb80002", "00010000000601039c40007d"]],
    "recording": recordings,
    "scenario": lambda _: [path.read_text().split("\nprofile ")[-1].split("\n", 1)[1].encode()
                           for path in (ROOT / "tests/scenarios").glob("*.scn")],
    "uart": lambda _: [bytes.fromhex("5507439c5a50ac97000001040000") + bytes(17)],
    "words": lambda _: [b"-2.50", b"0x18", b"1.5h", b"2026-03-01T14:30:15.250Z", b"!gpiochip0:17", b"3e2\n"],
}


@pytest.mark.parametrize("target", TARGETS)
def test_parser(target, tmp_path):
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(SEEDS[target](tmp_path)):
        (corpus / str(number)).write_bytes(seed)

    seconds = os.environ.get("FUZZ_SECONDS")
    length = [f"-max_total_time={seconds}"] if seconds else ["-seed=1", f"-runs={RUNS.get(target, 100000)}"]
    done = run(ROOT / f"build/fuzz/tests/fuzz/fuzz-{target}", corpus, *length, "-close_fd_mask=3",
               "-timeout=60", f"-artifact_prefix={ROOT}/build/fuzz/{target}-", timeout=None, errors="replace")
    assert done.returncode == 0, done.stderr[-4000:]
