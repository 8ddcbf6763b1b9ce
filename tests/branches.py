"""Prints the branch coverage of each folder, and fails unless lib/core's is whole."""

import collections
import json
import sys
from pathlib import Path

from common import ROOT
from debs import output_of

BUILD = ROOT / "build/coverage"
WHOLE = "lib/core"


def measured_files():
    output_of("llvm-profdata", "merge", "-o", BUILD / "all.profdata", BUILD / "profiles")
    programs = [*(BUILD / "root/usr/bin").iterdir(),
                *(path for path in (BUILD / "tests").iterdir() if path.is_file() and not path.suffix)]
    export = output_of("llvm-cov", "export", "-instr-profile", BUILD / "all.profdata", programs[0],
                       *(f"-object={program}" for program in programs[1:]))
    return json.loads(export)["data"][0]["files"]


def branches(file):
    """How often each condition was true, and false. An inline function's copies count together."""
    counts = collections.defaultdict(lambda: [0, 0])
    for *place, true, false in (branch[:6] for branch in file["branches"]):
        counts[tuple(place)][0] += true
        counts[tuple(place)][1] += false
    return counts


def main():
    taken, total = collections.Counter(), collections.Counter()
    for file in measured_files():
        path = Path(file["filename"]).resolve()
        if not path.is_relative_to(ROOT) or path.relative_to(ROOT).parts[0] in ("build", "tests"):
            continue
        path = path.relative_to(ROOT)
        folder = WHOLE if path.is_relative_to(WHOLE) else path.parts[0]
        for (line, column, *_), counts in sorted(branches(file).items()):
            total[folder] += 2
            taken[folder] += sum(count > 0 for count in counts)
            if folder == WHOLE and not all(counts):
                print(f"{path}:{line}:{column}: never {'false' if counts[0] else 'true'}")
    for folder in sorted(total):
        print(f"{folder:10} {taken[folder]:5} of {total[folder]:5}, {taken[folder] / total[folder]:.1%}")
    return taken[WHOLE] != total[WHOLE]


if __name__ == "__main__":
    sys.exit(main())
