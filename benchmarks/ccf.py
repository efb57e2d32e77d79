"""Large common-cause groups, as whole processes."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from measure import FTX, machine, side_by_side, verdict


def model(members: int, needed: int, trains: bool) -> str:
    """With `trains`, each member shares an OR with an event of its own."""
    names = [f"P{i}" for i in range(members)]
    tail = [0.5**k for k in range(1, members)]
    factors = [0.95, *(0.05 * weight / sum(tail) for weight in tail)]
    inputs = [f"{name} | V{name}" if trains else name for name in names]
    return "\n".join(
        [
            "format = 1",
            f'gates.top = "atleast({needed}, {", ".join(inputs)})"',
            *(f"basic_events.V{name} = 0.01" for name in names if trains),
            "[ccf_groups.pumps]",
            'model = "alpha_nonstaggered"',
            f"members = {json.dumps(names)}",
            "total = 0.01",
            f"factors = {factors}",
        ]
    )


def main() -> bool:
    print(machine())
    met = []
    for members, needed, limit in ((32, 20, 2), (100, 60, 10)):
        for trains in (False, True):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "group.toml")
                path.write_text(model(members, needed, trains))
                readings = ("independent", "exclusive")
                runs = side_by_side(
                    [[FTX, "analyze", path, "--option", f"ccf.events={r}"] for r in readings], 3
                )
            what = f"{needed} of {members} {'trains' if trains else 'members'}"
            for reading, run in zip(readings, runs, strict=True):
                claim = f"{what}, {reading}: {run.seconds:.2f} s, under {limit} s"
                met.append(verdict(claim, run.output is not None and run.seconds < limit))
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
