"""Ten times the gates must cost about ten times the time and the memory: to load, to convert with
the read-back proof, and to solve. Arguments choose the steps, as in `growth.py solve toml`."""

from __future__ import annotations

import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

import ftx
from measure import FTX, Run, machine, run, verdict

T = TypeVar("T")

SIZES = (10, 10_000, 100_000)  # the first shows what start-up costs
MOST_TIME, MOST_MEMORY = 20, 13  # a large model also falls out of the processor's caches
NOISE = Run(0.05, 2, None)


class Tree(NamedTuple):
    """Each gate's connective and inputs, each event's probability, and that of the top."""

    gates: dict[str, tuple[str, list[str]]]
    events: dict[str, float]
    probability: float


def chance(i: int) -> float:
    return (1 + i % 97) / 1e4


def wide(size: int) -> Tree:
    """One OR over all the other gates."""
    gates = {f"g{i}": ("and", [f"a{i}", f"b{i}"]) for i in range(1, size)}
    events = {f"a{i}": chance(i) for i in range(1, size)}
    events |= {f"b{i}": 1e-4 for i in range(1, size)}
    survival = math.fsum(math.log1p(-chance(i) * 1e-4) for i in range(1, size))
    return Tree({"g0": ("or", list(gates)), **gates}, events, -math.expm1(survival))


def deep(size: int) -> Tree:
    """A chain of ORs and ANDs in turn. The ANDs nearly always pass, so the far end counts."""
    gates, events, below = {}, {"end": 0.5}, "end"
    probability = events[below]
    for i in reversed(range(size)):
        events[f"e{i}"] = p = round(1 - chance(i) / 1e3 if i % 2 else chance(i) / 1e4, 12)
        gates[f"g{i}"], below = ("and" if i % 2 else "or", [f"e{i}", below]), f"g{i}"
        probability = p * probability if i % 2 else p + (1 - p) * probability
    return Tree(dict(reversed(gates.items())), events, probability)


def as_openpsa(tree: Tree) -> Iterator[str]:
    yield '<opsa-mef>\n<define-fault-tree name="generated">'
    for name, (connective, inputs) in tree.gates.items():
        uses = "\n".join(f'<event name="{use}"/>' for use in inputs)
        yield f'<define-gate name="{name}"><{connective}>\n{uses}\n</{connective}></define-gate>'
    for name, p in tree.events.items():
        yield f'<define-basic-event name="{name}"><float value="{p!r}"/></define-basic-event>'
    yield "</define-fault-tree>\n</opsa-mef>"


def generate(shape: Callable[[int], Tree], size: int, path: Path) -> float:
    """Write a tree, and give its probability."""
    tree = shape(size)
    path.write_text("\n".join(as_openpsa(tree)))
    return tree.probability


def step(name: str, path: Path, probability: float) -> Run:
    """A run that gives the wrong answer counts as failed."""
    if name == "load":
        return run(FTX, "check", path)
    if name == "solve":
        done = run(FTX, "analyze", path, "--json")
        found = json.loads(done.output)["results"][0]["probability"] if done.output else -1
        right = math.isclose(found, probability, rel_tol=1e-9)
    else:
        done = run(FTX, "convert", path, "--to", name, "-o", path.with_suffix(".out"), "--json")
        check = json.loads(done.output)["check"] if done.output else ""
        right = "the same model" in check or "proved equivalent" in check
    return done._replace(output="" if right else None)


def grows_linearly(what: str, runs: list[Run]) -> bool:
    if failed := [size for size, done in zip(SIZES, runs, strict=True) if done.output is None]:
        return verdict(f"{what}: failed at {failed[0]:,} gates", False)
    start, small, large = runs
    time = (large.seconds - start.seconds) / max(small.seconds - start.seconds, NOISE.seconds)
    memory = (large.megabytes - start.megabytes) / max(
        small.megabytes - start.megabytes, NOISE.megabytes
    )
    return verdict(
        f"{what:16}{small.seconds:6.1f} to {large.seconds:5.1f} s ({time:4.1f} times)"
        f"{small.megabytes:6.0f} to {large.megabytes:5.0f} MB ({memory:4.1f} times)",
        time <= MOST_TIME and memory <= MOST_MEMORY,
    )


def apart(function: Callable[..., T], *arguments: object) -> T:
    """A child's peak memory starts at its parent's, so this process must stay small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def check(shape: Callable[[int], Tree], steps: list[str], folder: Path) -> bool:
    paths = {size: folder / f"{size}.xml" for size in SIZES}
    trees = [(path, apart(generate, shape, size, path)) for size, path in paths.items()]
    verdicts = [
        grows_linearly(f"{shape.__name__} {name}", [apart(step, name, *tree) for tree in trees])
        for name in steps
    ]
    return all(verdicts)


def main() -> bool:
    print(f"{machine()}; from {SIZES[1]:,} to {SIZES[2]:,} gates, less start-up")
    formats = [f.name for f in ftx.plugins().formats.values() if f.read and f.write]
    steps = sys.argv[1:] or ["load", "solve", *formats]
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [check(shape, steps, Path(folder)) for shape in (wide, deep)]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
