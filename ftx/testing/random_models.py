"""Seeded random fault trees."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import Any

import ftx

EVERY_CONNECTIVE = "and or not xor iff nand nor imply atleast cardinality".split()
COHERENT = ["and", "or", "and", "or", "atleast"]
# Mostly AND and OR, because those are what the rewrites work on.
MIXES = (EVERY_CONNECTIVE, COHERENT, ["and", "or"], ["and", "or", "and", "or", "not", "nor"])
_ARITY = {"not": 1, "imply": 2, "inhibit": 2}


def probability(rng: random.Random) -> float:
    kind = rng.random()
    if kind < 0.06:
        return rng.choice([0.0, 1.0])
    return 10 ** -rng.uniform(1, 25) if kind < 0.25 else round(rng.uniform(0.01, 0.99), 2)


def random_model(
    seed: int,
    events: int = 8,
    connectives: Sequence[str] | None = None,
    draw: Callable[[random.Random], Any] = probability,
) -> ftx.Model:
    """The top is the gate `top`. Its parts range from plain trees to heavy sharing."""
    rng = random.Random(seed)
    connectives = connectives or MIXES[seed % len(MIXES)]
    basic = [ftx.BasicEvent(f"e{i}", draw(rng)) for i in range(rng.randint(events // 2, events))]
    houses = [ftx.HouseEvent("on", True), ftx.HouseEvent("off", False), True, False]
    sharing = rng.choice([0.1, 0.3, 0.6])
    made: list[ftx.Event] = list(basic)
    unused = rng.sample(made, len(made))

    def argument(depth: int) -> Any:
        kind = rng.random()
        if kind < 0.03:
            return rng.choice(houses)
        if kind < 0.2 and depth < 2:
            return formula(depth + 1)
        if unused and rng.random() > sharing:
            return unused.pop(rng.randrange(len(unused)))
        return rng.choice(made)

    def formula(depth: int = 0, arguments: Sequence[Any] = ()) -> ftx.Formula:
        connective = rng.choice([c for c in connectives if not arguments or c not in _ARITY])
        count = _ARITY.get(connective) or rng.choice([1, 2, 2, 2, 3, 3, 4])
        arguments = arguments or [argument(depth) for _ in range(count)]
        low = rng.randint(0 if rng.random() < 0.1 else 1, len(arguments))
        limits = {"atleast": [low], "cardinality": [low, rng.randint(low, len(arguments))]}
        return ftx.Formula(connective, arguments, *limits.get(connective, []))

    for i in range(rng.randint(2, events + 2)):
        gate = ftx.Gate(f"g{i}", formula() if rng.random() < 0.95 else argument(0))
        made.append(gate)
        unused.append(gate)
    return ftx.Model(ftx.Gate("top", formula(arguments=unused)), tops=["top"])
