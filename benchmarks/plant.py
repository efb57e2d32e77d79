"""Event trees, bounds and uncertainty, beside SCRAM, as whole processes."""

from __future__ import annotations

import json
import math
import re
import sys
import tempfile
from pathlib import Path

import ftx
from aralia import NUS9601
from measure import FTX, machine, run, shared, side_by_side, verdict

SAMPLES = 10_000


def event_trees(folder: Path) -> list[bool]:
    large, medium = (folder / f"pwr_{name}.xml" for name in ("LLOCA", "MLOCA"))
    ours, scram = side_by_side(
        [[FTX, "analyze", large], ["scram", "--probability", "true", "-l", "1", large]], 3
    )
    solved = run(FTX, "analyze", medium, "--json")
    exact = all(result["exact"] for result in json.loads(solved.output or "")["results"])
    return [
        verdict(
            f"pwr_LLOCA: {ours.seconds:.2f} s, under a tenth of SCRAM's {scram.seconds:.2f} s",
            bool(ours.output and scram.output) and ours.seconds < scram.seconds / 10,
        ),
        verdict(f"pwr_MLOCA: exact in {solved.seconds:.2f} s", exact),
    ]


def bounds(folder: Path) -> bool:
    found = run(FTX, "analyze", folder / "nus9601.xml", "--solver", "cutoff", "--json")
    low, high = json.loads(found.output or "")["results"][0]["bounds"]
    return verdict(
        f"nus9601: {low:.5g} to {high:.5g}, within 10%, in {found.seconds:.1f} s and "
        f"{found.megabytes:.0f} MB",
        low <= NUS9601 <= high <= 1.1 * low and found.seconds < 60 and found.megabytes < 4096,
    )


def uncertainty(tree: Path) -> list[bool]:
    model = ftx.load(tree)
    events = [
        e.replace(probability=ftx.lognormal(e.probability or 0, 3))
        for e in model.basic_events.values()
    ]
    with tempfile.TemporaryDirectory() as folder:
        ftx.save(model.replace(*events), path := Path(folder, tree.name))
        ours, scram = side_by_side(
            [
                [FTX, "analyze", path, "--uncertainty", str(SAMPLES), "--json"],
                ["scram", "--uncertainty", "true", "--num-trials", str(SAMPLES), "-l", "1", path],
            ],
            1 if len(events) > 200 else 9,
        )
    found = json.loads(ours.output or "")["results"][0]["uncertainty"]
    [theirs] = map(float, re.findall(r'<mean value="(.*?)"', scram.output or ""))
    errors = abs(found["mean"] - theirs) / (found["sd"] * math.sqrt(2 / SAMPLES))
    return [
        verdict(
            f"{tree.stem}: {ours.seconds:.2f} s, a fifth of SCRAM's {scram.seconds:.2f} s",
            5 * ours.seconds <= scram.seconds,
        ),
        verdict(
            f"{tree.stem}: means {found['mean']:.5g} and {theirs:.5g}, {errors:.1f} standard "
            "errors apart",
            errors < 3,
        ),
    ]


def main() -> bool:
    print(machine())
    corpus = shared() / "corpus"
    met = [*event_trees(corpus / "openpsa"), bounds(corpus / "aralia")]
    for name in ("baobab1", "edf9204"):
        met += uncertainty(corpus / f"aralia/{name}.xml")
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
