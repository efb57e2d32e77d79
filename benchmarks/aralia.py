"""ftx beside SCRAM on the Aralia trees, as whole processes. Each ftx answer is checked."""

from __future__ import annotations

import csv
import json
import math
import shutil
import sys
from pathlib import Path

from measure import FTX, Run, machine, shared, side_by_side, verdict


def compare(path: Path, repeats: int) -> list[Run]:
    scram: list[str | Path] = ["scram", "--probability", "true", "-l", "1", path]
    return side_by_side([[FTX, "analyze", path, "--json"], scram], repeats)


def main() -> bool:
    folder = shared()
    if not shutil.which("scram"):
        sys.exit("SCRAM is needed (Debian: apt-get install scram)")
    print(machine())
    print(f"{'tree':10}{'ftx s':>8}{'MB':>6}{'SCRAM s':>9}{'MB':>6}")
    runs, right = [], True
    for row in csv.DictReader((folder / "expected/aralia.csv").read_text().splitlines()):
        ours, theirs = compare(folder / f"corpus/aralia/{row['tree']}.xml", repeats=1)
        if ours.output is None or theirs.output is None:
            sys.exit(f"a run on {row['tree']} failed")
        probability = json.loads(ours.output)["results"][0]["probability"]
        right &= math.isclose(probability, float(row["probability"]), rel_tol=1e-9)
        runs.append((ours, theirs))
        print(
            f"{row['tree']:10}{ours.seconds:8.2f}{ours.megabytes:6.0f}"
            f"{theirs.seconds:9.2f}{theirs.megabytes:6.0f}",
            flush=True,
        )
    total, peer = (sum(run.seconds for run in side) for side in zip(*runs, strict=True))
    peak = max(ours.megabytes for ours, _ in runs)
    small, small_peer = (r.seconds for r in compare(folder / "corpus/aralia/chinese.xml", 41))
    verdicts = [
        verdict("every probability is right to 1e-9", right),
        verdict(
            f"{total:.1f} s in all, at most a third of SCRAM's {peer:.1f} s", total <= peer / 3
        ),
        verdict(f"{peak:.0f} MB at the peak, under 2 GB", peak < 2048),
        verdict(
            f"{small:.3f} s on a small tree, at most 3 times SCRAM's {small_peer:.3f} s",
            small <= 3 * small_peer,
        ),
    ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
