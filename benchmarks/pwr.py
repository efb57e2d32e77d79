"""Commercial exports: all 1,965 sequences of the PWR model in one process, and three of CAFTA's."""

from __future__ import annotations

import csv
import json
import math
import shutil
import sys
import tempfile

from measure import FTX, machine, run, shared, verdict

SOLVE = """
import json, pathlib, sys, ftx
found = {}
for path in pathlib.Path(sys.argv[1]).rglob("*.JSInp"):
    model = ftx.load(path)
    for result in ftx.analyze(model, top=model.initiating_events):
        found[f"{path.name} {result.target}"] = result.probability if result.exact else -1
print(json.dumps(found))
"""


def main() -> bool:
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(shared() / "corpus/saphire/pwr-jsinp.tar.xz", folder)
        solved = run(sys.executable, "-c", SOLVE, folder)
    found = json.loads(solved.output or "")
    with open(shared() / "expected/pwr.csv") as stream:
        rows = list(csv.DictReader(stream))
    right = sum(
        math.isclose(found[f"{r['file']} {r['sequence']}"], float(r["probability"]), rel_tol=1e-9)
        for r in rows
    )
    return all(
        [
            verdict(f"{right:,} of {len(rows):,} sequences right to 1e-9", right == len(rows)),
            verdict(f"{solved.seconds:.1f} s, under 30 s", solved.seconds < 30),
            verdict(f"{solved.megabytes:.0f} MB, under 1 GB", solved.megabytes < 1024),
            *map(ftrex, ("RW-AB", "RW-AC", "RW-AE")),
        ]
    )


def ftrex(top: str) -> bool:
    found = run(
        FTX, "analyze", shared() / "corpus/ftrex/CRW-MFT.ftp", "--top", top, "--cutoff", "1e-10"
    )
    return verdict(
        f"{top} at cut-off 1e-10: {found.seconds:.1f} s, under 10 s",
        bool(found.output) and found.seconds < 10,
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
