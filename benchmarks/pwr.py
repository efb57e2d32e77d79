"""Commercial exports: all 1,965 sequences of the PWR model as a batch, and three of CAFTA's."""

from __future__ import annotations

import csv
import json
import math
import shutil
import sys
import tempfile
from pathlib import Path

from measure import FTX, machine, run, shared, side_by_side, verdict


def probabilities(output: str | None) -> dict[str, float]:
    return {
        f"{Path(line['file']).name} {r['target']}": r["probability"] if r["exact"] else -1
        for line in map(json.loads, (output or "").splitlines())
        for r in line["results"]
    }


def main() -> bool:
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(shared() / "corpus/saphire/pwr-jsinp.tar.xz", folder)
        batch: list[str | Path] = [FTX, "batch", "--json", *sorted(Path(folder).rglob("*.JSInp"))]
        solved, spread = side_by_side([batch, [*batch, "--jobs", "2"]], 3)
    found, gain = probabilities(solved.output), solved.seconds / spread.seconds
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
            verdict("the same digits with --jobs 2", probabilities(spread.output) == found),
            verdict(
                f"--jobs 2: {spread.seconds:.1f} s, {gain:.2f} times faster, at least 1.6",
                gain >= 1.6,
            ),
            verdict(f"--jobs 2: {spread.seconds:.1f} s, under 10 s", spread.seconds < 10),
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
