"""The published cases, and the agreement with each tool: the two tables of docs/validation.md."""

from __future__ import annotations

import math
import random
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import ftx
from ftx.testing import families
from ftx.testing.random_dynamic import random_dynamic_model
from ftx.testing.random_models import COHERENT, random_model
from measure import ROOT, machine, shared, verdict

FIXTURES = ROOT / "fixtures"
TOOLS = ["scram", "storm", "r-bdd", "r-gatewise"]
TIMEOUT = 20
EXCLUSIVE = {"options": {"ccf.events": "exclusive"}}
# Each case's fixture, the arguments of `analyze`, and the probability worked out by other means.
PUBLISHED: list[tuple[str, dict[str, Any], float]] = [
    ("medical.xml", {}, 1 - (1 - 0.235**2) * 0.95 * 0.93 * 0.97),
    ("ccf_alpha_staggered.toml", EXCLUSIVE, 0.170350031033),
    ("ccf_alpha_staggered.toml", {}, 0.169678876635),
    ("ccf_beta.toml", {}, 0.173325746827),
    ("dependent_once.toml", {"solver": "gatewise"}, 1 - 0.95 * (1 - 0.2**3) * (1 - 0.488 * 0.1)),
    ("dependent_once.toml", {}, 1 - 0.8968),
    ("dependent_each.toml", {}, 1 - 0.888592),
    ("sliding_ideal.toml", {"time": 1}, 1 - 3 * math.exp(-2)),
    ("sliding_redundancy.toml", {"time": 1}, 0.8235342205),
]


def published() -> bool:
    print("| Fixture | Asked | Expected | ftx | Confirmed by |\n|---|---|---|---|---|")
    met = True
    for name, arguments, expected in PUBLISHED:
        model = ftx.load(FIXTURES / name)
        found = ftx.analyze(model, **arguments).probability
        opinions = () if "solver" in arguments else ftx.crosscheck(model, **arguments).opinions
        agreeing = ", ".join(str(o.solver) for o in opinions if o.verdict == "agrees")
        print(f"| {name} | {arguments or ''} | {expected:.12g} | {found:.12g} | {agreeing} |")
        met &= math.isclose(found, expected, rel_tol=1e-9)
        met &= all(opinion.verdict != "disagrees" for opinion in opinions)
    return met


def agreement(title: str, models: Iterable[tuple[str, ftx.Model]], **arguments: Any) -> list[str]:
    """Prints a row for each tool, and gives what went wrong."""
    counts: dict[str, Counter[str]] = {name: Counter() for name in arguments["solver"]}
    faults, total = [], 0
    for name, model in models:
        total += 1
        opinions = ftx.crosscheck(model, timeout=TIMEOUT, **arguments).opinions
        settled = {
            o.quantity for o in opinions if (o.solver, o.verdict) == ("enumeration", "agrees")
        }
        for o in (o for o in opinions if o.solver in counts):
            counts[str(o.solver)][o.verdict] += 1
            if o.verdict == "missing" or (o.verdict == "disagrees" and o.quantity not in settled):
                faults.append(f"{title}, {name}: {o.solver}, {o.quantity}: {o.notes[-1:]}")
    for solver, tally in counts.items():
        own = [tally.pop(key, 0) for key in ("agrees", "convention", "disagrees")]
        rest = ", ".join(f"{number} {key}" for key, number in sorted(tally.items()))
        cells = [f"{total} {title}", solver, *own, rest]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return faults


def loaded(paths: Iterable[Path]) -> Iterator[tuple[str, ftx.Model]]:
    """Those that are valid and have all their data."""
    for path in sorted(paths):
        with suppress(ftx.ModelError):
            model = ftx.load(path)
            ftx.Evaluator(model, 1).probabilities(model.basic_events)
            yield path.name, model


def seeded(models: Iterable[ftx.Model | None]) -> Iterator[tuple[str, ftx.Model]]:
    return ((f"seed {seed}", model) for seed, model in enumerate(models) if model)


def with_group(seed: int) -> ftx.Model:
    rng, tree = random.Random(seed), random_model(seed, 10, COHERENT, random.Random.random)
    members = rng.sample(sorted(tree.basic_events), rng.randint(2, 4))
    return tree.replace(*map(ftx.BasicEvent, members), families.random_group(rng, "G", members))


def main() -> bool:
    warnings.simplefilter("ignore", ftx.FtxWarning)
    print(machine())
    met = published()
    print("\n| Models | Solver | Agree | Convention | Disagree | Not compared |")
    print("|---|---|---|---|---|---|")
    static = [random_model(seed, 12, None, random.Random.random) for seed in range(100)]
    coherent = [random_model(seed, 8, COHERENT, random.Random.random) for seed in range(20)]
    everything: dict[str, Any] = {"top": "top", "cut_sets": 10, "importance": True}
    faults = [
        *agreement("fixtures", loaded(FIXTURES.iterdir()), solver=TOOLS, time=1),
        *agreement("random trees", seeded(static), solver=["scram", "enumeration"], **everything),
        *agreement("random coherent trees", seeded(coherent), solver=TOOLS[1:], top="top"),
        *agreement(
            "random CCF trees",
            seeded(map(with_group, range(100))),
            solver=["scram", "enumeration"],
            **everything,
        ),
        *agreement(
            "random dynamic trees",
            seeded(random_dynamic_model(seed, storm=True) for seed in range(50)),
            solver=["storm"],
            time=1,
            mttf=True,
        ),
    ]
    with suppress(SystemExit):  # the corpus is absent
        corpus = shared() / "corpus"
        faults += agreement("R scripts", loaded(corpus.glob("rscript/*.R")), solver=TOOLS[2:])
        toys = loaded(corpus.glob("galileo/toy/*.dft"))
        faults += agreement("of Storm's examples", toys, solver=["storm"], time=1)
        faults += agreement("Aralia trees", loaded(corpus.glob("aralia/*.xml")), solver=["scram"])
    print("", *faults, sep="\n")
    return all(
        [
            verdict("the published cases, to nine digits", met),
            verdict(
                "every tool is installed, and enumeration settles any disagreement for ftx",
                not faults,
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
