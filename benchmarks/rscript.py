"""How long a 5,000-line R script takes to load, as a whole process."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from measure import FTX, machine, side_by_side, verdict


def script(lines: int) -> str:
    text = ['plant <- ftree.make(type = "or", name = "Plant", name2 = "down")']
    for i in range(lines // 5):
        text += [
            f'plant <- addLogic(plant, at = 1, type = "and", tag = "T{i}", name = "Train {i}")',
            "gate <- max(plant$ID)",
            f'plant <- addActive(plant, at = gate, mttf = 5, mttr = 24 / 8760, tag = "P{i}")',
            f'plant <- addLatent(plant, at = "T{i}", mttf = 9, inspect = 1 / 12, name = "Valve")',
            f'plant <- addDuplicate(plant, at = gate, dup_of = "P{i // 2}")',
        ]
    return "\n".join(text) + "\n"


def main() -> bool:
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.R")
        path.write_text(script(5000))
        [run] = side_by_side([[FTX, "check", path]], repeats=5)
    whole = "1,001 gates, 2,000 basic events" in (run.output or "")
    return verdict(f"5,000 lines load in {run.seconds:.2f} s, under 2 s", whole and run.seconds < 2)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
