"""ftx beside SCRAM on the Aralia trees, as whole processes. Each ftx answer is checked.

Every tree is also solved with its names, definitions and arguments shuffled.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from measure import FTX, Run, machine, run, shared, side_by_side, verdict

NUS9601 = 9.94453321e-6  # as published
PATIENCE = 60  # seconds


class Tree(NamedTuple):
    name: str
    path: Path
    shuffled: Path
    probability: float
    cut_sets: int | None  # where SCRAM can count them


def shuffle(path: Path, folder: Path, rng: random.Random) -> Path:
    document = etree.parse(path)
    named = document.findall(".//*[@name]")
    names = sorted({node.attrib["name"] for node in named})
    renamed = dict(zip(names, rng.sample(range(len(names)), len(names)), strict=True))
    for node in named:
        node.set("name", f"n{renamed[node.attrib['name']]}")
    for node in list(document.iter("and", "or", "atleast", "define-fault-tree", "model-data")):
        node[:] = rng.sample(list(node), len(node))
    document.write(folder / path.name)
    return folder / path.name


def ours(path: Path, *flags: str) -> list[str | Path]:
    return [FTX, "analyze", path, "--json", *flags]


def scram(path: Path) -> list[str | Path]:
    return ["scram", "--probability", "true", "-l", "1", path]


def result(found: Run) -> Any:
    return json.loads(found.output)["results"][0] if found.output else {}


def is_right(found: Run, tree: Tree) -> bool:
    answer = result(found)
    return bool(answer.get("exact")) and math.isclose(
        answer["probability"], tree.probability, rel_tol=1e-9
    )


def show(name: str, *seconds: float) -> None:
    print(f"{name:10}", *(f"{value:9.2f}" for value in seconds), flush=True)


def probability(trees: list[Tree]) -> list[bool]:
    print("seconds:         ftx  shuffled     SCRAM")
    rows = []
    for tree in trees:
        rows.append(side_by_side([ours(tree.path), ours(tree.shuffled), scram(tree.path)], 1))
        show(tree.name, *(found.seconds for found in rows[-1]))
    plain, shuffled, peer = (sum(r.seconds for r in side) for side in zip(*rows, strict=True))
    peak = max(found.megabytes for row in rows for found in row[:2])
    slow = [row for row in rows if row[2].seconds > 0.5]
    right = all(is_right(r, tree) for row, tree in zip(rows, trees, strict=True) for r in row[:2])
    print(f"SCRAM is the quicker on {sum(c.seconds < a.seconds for a, _, c in rows)}")
    return [
        verdict("every probability is right to 1e-9", right),
        verdict(
            f"{plain:.1f} s, shuffled {shuffled:.1f} s, at most a tenth of SCRAM's {peer:.1f} s",
            max(plain, shuffled) <= peer / 10,
        ),
        verdict(
            f"faster on each of the {len(slow)} that take SCRAM over 0.5 s",
            all(max(a.seconds, b.seconds) < c.seconds for a, b, c in slow),
        ),
        verdict(f"{peak:.0f} MB at the peak, under 1 GB", peak < 1024),
    ]


def small(trees: list[Tree]) -> list[bool]:
    [path] = [tree.path for tree in trees if tree.name == "chinese"]
    own, peer = (found.seconds for found in side_by_side([ours(path), scram(path)], 41))
    claim = f"{own:.3f} s on a small tree, at most twice SCRAM's {peer:.3f} s"
    return [verdict(claim, own <= 2 * peer)]


def scram_counting(path: Path) -> float:
    """Seconds until it logs the count. It is stopped there, as it would go on to list them all."""
    start = time.perf_counter()
    command: list[str | Path] = ["scram", "-l", "1000", "--verbosity", "4", path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        counted = any(b"# of products" in line for line in process.stderr or ())
        process.kill()
    return time.perf_counter() - start if counted else math.nan


def cut_sets(trees: list[Tree]) -> list[bool]:
    print("seconds:         ftx  shuffled     SCRAM")
    both, alone, right = [], [], True
    for tree in trees:
        runs = [run(*ours(path, "--cut-sets", "0")) for path in (tree.path, tree.shuffled)]
        counts = [result(found).get("cut_sets", {}).get("count") for found in runs]
        right &= None not in counts and counts == [tree.cut_sets or counts[0]] * 2
        seconds = [found.seconds for found in runs]
        if tree.cut_sets:
            both.append(seconds := [*seconds, scram_counting(tree.path)])
        else:
            alone += seconds
        show(tree.name, *seconds)
    plain, shuffled, peer = map(sum, zip(*both, strict=True))
    return [
        verdict("every count is right", right),
        verdict(
            f"{len(both)} counts in {plain:.1f} s, shuffled {shuffled:.1f} s, at most a tenth of "
            f"SCRAM's {peer:.1f} s",
            max(plain, shuffled) <= peer / 10,
        ),
        verdict(f"the others in at most {max(alone):.1f} s each, under 60 s", max(alone) < 60),
    ]


def importance(trees: list[Tree]) -> list[bool]:
    print("seconds: probability  five more      all    (shuffled: the same three)")
    five = ["--importance", "--option", "static.fussell_vesely=false"]
    over: dict[int, list[str]] = {3: [], 10: []}
    for tree in trees:
        row = []
        for path in (tree.path, tree.shuffled):
            runs = [run(*ours(path, *flags), limit=PATIENCE) for flags in ([], five, five[:1])]
            row += [found.seconds if is_right(found, tree) else math.inf for found in runs]
        for limit, column in ((3, 1), (10, 2)):
            if (ratio := max(row[column] / row[0], row[column + 3] / row[3])) > limit:
                over[limit].append(f"{tree.name} ({ratio:.0f})")
        show(tree.name, *row)
    return [
        verdict(
            f"{what} in at most {limit} times the probability's run; over it: "
            f"{', '.join(over[limit]) or 'none'}",
            not over[limit],
        )
        for what, limit in (("five importance measures", 3), ("with Fussell-Vesely", 10))
    ]


def nus9601(trees: list[Tree]) -> list[bool]:
    path, met = trees[0].path.with_stem("nus9601"), []
    for version in (path, shuffle(path, trees[0].shuffled.parent, random.Random(1))):
        found = run(*ours(version))
        claim = (
            f"nus9601 is {result(found).get('probability')} exactly, in {found.seconds:.0f} s and "
            f"{found.megabytes:.0f} MB: under 10 minutes and 16 GB"
        )
        right = is_right(found, trees[0]._replace(probability=NUS9601))
        met.append(verdict(claim, right and found.megabytes < 16384))
    return met


def main() -> bool:
    parts = {part.__name__: part for part in (probability, small, cut_sets, importance, nus9601)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--seed", type=int, default=1, help="of the shuffle")
    arguments = parser.parse_args()
    corpus, rng = shared() / "corpus/aralia", random.Random(arguments.seed)
    if not shutil.which("scram"):
        sys.exit("SCRAM is needed (Debian: apt-get install scram)")
    print(machine())
    with tempfile.TemporaryDirectory() as folder, open(shared() / "expected/aralia.csv") as rows:
        trees = [
            Tree(
                row["tree"],
                path := corpus / f"{row['tree']}.xml",
                shuffle(path, Path(folder), rng),
                float(row["probability"]),
                int(row["cut_sets"]) if row["cut_sets"] else None,
            )
            for row in csv.DictReader(rows)
        ]
        met = [holds for name in arguments.only or parts for holds in parts[name](trees)]
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
