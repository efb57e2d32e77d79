"""A 1,000-point sweep of baobab1 against one analysis of it, as whole processes."""

from __future__ import annotations

import json
import math
import sys

from measure import FTX, machine, run, shared, side_by_side, verdict


def main() -> bool:
    print(machine())
    model = shared() / "corpus/aralia/baobab1.xml"
    vary = "--vary", "e1=0:1:1000"
    once, table, document = side_by_side(
        [
            [FTX, "analyze", model],
            [FTX, "sweep", model, *vary],
            [FTX, "sweep", model, *vary, "--json"],
        ],
        11,
    )
    # A top's probability is linear in that of one event.
    low, high = (
        json.loads(found.output or "")["results"][0]["probability"]
        for found in (run(FTX, "analyze", model, "--set", f"e1={p}", "--json") for p in (0, 1))
    )
    right = sum(
        math.isclose(p["results"][0]["probability"], low + (high - low) * p["set"]["e1"])
        for p in json.loads(document.output or "")["points"]
    )
    verdicts = [verdict(f"{right:,} of 1,000 points right to 1e-9", right == 1000)]
    for form, sweep in (("a table", table), ("JSON", document)):
        ratio = sweep.seconds / once.seconds
        claim = f"as {form}: {sweep.seconds:.2f} s, {ratio:.2f} times one analysis, under 3"
        verdicts.append(verdict(claim, bool(sweep.output) and ratio < 3))
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
