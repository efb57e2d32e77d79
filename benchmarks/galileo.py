"""The hecs and mcs families of dynamic trees, beside Storm, as whole processes."""

from __future__ import annotations

import importlib.metadata
import json
import math
import sys
from collections import Counter
from pathlib import Path

from measure import FTX, Run, machine, run, shared, verdict

LIMIT = 10
QUERIES = {"probability": 'Pmin=? [F<=1 "failed"]', "mttf": 'Tmin=? [F "failed"]'}
STORM = """
import sys, stormpy, stormpy.dft as dft
environment = dft.DftEnvironment()
environment.analysis_environment.use_modularisation = sys.argv[2].startswith("P")
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
print(dft.analyze_dft(tree, stormpy.parse_properties(sys.argv[2]), environment=environment)[0])
"""


def both(path: Path, measure: str) -> tuple[Run, Run]:
    flags = ["--mttf"] * (measure == "mttf")
    return (
        run(FTX, "analyze", path, "--time", "1", "--json", *flags, limit=LIMIT),
        run(sys.executable, "-c", STORM, path, QUERIES[measure], limit=LIMIT),
    )


def main() -> bool:
    print(f"{machine()}, stormpy {importlib.metadata.version('stormpy')}, limit {LIMIT} s")
    folder = shared() / "corpus/galileo"
    cases: Counter[tuple[bool, bool]] = Counter()
    runs, differing = [], []
    for path in sorted(
        p for p in folder.rglob("*.dft") if p.name.startswith(("hecs", "mcs", "cm"))
    ):
        for measure in QUERIES:
            ours, storm = both(path, measure)
            result = json.loads(ours.output)["results"][0] if ours.output else {"exact": False}
            cases[result["exact"], storm.output is not None] += 1
            runs.append((ours, storm))
            if result["exact"] and storm.output:
                theirs = float(storm.output.split()[-1])
                if not math.isclose(result[measure], theirs, rel_tol=1e-6, abs_tol=1e-12):
                    differing.append(path.name)
            shown = f"{storm.seconds:6.2f} s" if storm.output else "  no result"
            print(
                f"{path.stem:28} {measure:12} ftx {ours.seconds:5.2f} s   Storm {shown}", flush=True
            )
    solved = [(ours.seconds, storm.seconds) for ours, storm in runs if storm.output]
    print(
        f"where Storm finishes: ftx {sum(a for a, _ in solved):.1f} s, Storm "
        f"{sum(b for _, b in solved):.1f} s; ftx is quicker on {sum(a < b for a, b in solved)}; "
        f"its slowest of all is {max(ours.seconds for ours, _ in runs):.2f} s"
    )
    beyond, peak = cases[True, False] + cases[False, False], max(r.megabytes for r, _ in runs)
    return all(
        [
            verdict(f"all {len(solved)} cases that Storm solves", not cases[False, True]),
            verdict(f"with the same values; differing: {differing}", not differing),
            verdict(
                f"{cases[True, False]} of the {beyond} that it does not, at least half",
                2 * cases[True, False] >= beyond,
            ),
            verdict(f"peak memory {peak:.0f} MB, under 4 GB", peak < 4096),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
