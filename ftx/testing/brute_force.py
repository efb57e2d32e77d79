"""The definitions, applied to every state of a small model, in exact arithmetic.

It reads the model's fields and shares no other code with ftx.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import product
from typing import Any

import ftx

State = frozenset[str]

MEANING: dict[str, Callable[[Any, list[bool]], bool]] = {
    "and": lambda f, v: all(v),
    "inhibit": lambda f, v: all(v),
    "or": lambda f, v: any(v),
    "not": lambda f, v: not v[0],
    "nand": lambda f, v: not all(v),
    "nor": lambda f, v: not any(v),
    "xor": lambda f, v: reduce(lambda a, b: a != b, v),
    "iff": lambda f, v: reduce(lambda a, b: a == b, v),
    "imply": lambda f, v: not v[0] or v[1],
    "atleast": lambda f, v: sum(v) >= f.minimum,
    "cardinality": lambda f, v: f.minimum <= sum(v) <= f.maximum,
    "true": lambda f, v: True,
    "false": lambda f, v: False,
}


def holds(
    model: ftx.Model,
    formula: ftx.Formula | ftx.Reference | str,
    failed: Collection[str],
    known: dict[str, bool] | None = None,
) -> bool:
    """Whether a formula, or the event of this name, is true when just these events have failed."""
    known = {} if known is None else known
    if isinstance(formula, ftx.Formula):
        values = [holds(model, argument, failed, known) for argument in formula.arguments]
        return MEANING[formula.connective](formula, values)
    name = formula if isinstance(formula, str) else formula.name
    if name not in known:
        if name in model.gates:
            known[name] = holds(model, model.gates[name].formula, failed, known)
        else:
            known[name] = (
                model.house_events[name].state if name in model.house_events else name in failed
            )
    return known[name]


def events_under(model: ftx.Model, name: str) -> set[str]:
    def visit(formula: ftx.Formula | ftx.Reference) -> set[str]:
        if isinstance(formula, ftx.Formula):
            return set().union(*map(visit, formula.arguments))
        return events_under(model, formula.name)

    if name in model.gates:
        return visit(model.gates[name].formula)
    return {name} & model.basic_events.keys()


def subsets(names: Sequence[str]) -> list[State]:
    return [
        frozenset(name for name, bit in zip(names, bits, strict=True) if bit)
        for bits in product((0, 1), repeat=len(names))
    ]


def minimal(states: Iterable[State]) -> set[State]:
    found: set[State] = set()
    for state in sorted(states, key=len):
        if not any(smaller < state for smaller in found):
            found.add(state)
    return found


def exactly(number: Any) -> Fraction:
    """The value of an expression that is a plain number."""
    return Fraction(number)


def ratio(a: Any, b: Any) -> float:
    if b:
        return float(a / b) if abs(a / b) < 1e308 else math.inf
    return math.inf if a > 0 else -math.inf if a < 0 else math.nan


class Truth:
    """For a model whose probabilities are plain numbers."""

    def __init__(self, model: ftx.Model, top: str) -> None:
        self.names = sorted(events_under(model, top))
        self.p = {name: exactly(model.basic_events[name].probability) for name in self.names}
        self.states = subsets(self.names)
        self.true = {state for state in self.states if holds(model, top, state)}

    def weight(self, state: State, without: str | None = None) -> Fraction | int:
        others = (name for name in self.names if name != without)
        return math.prod(self.p[n] if n in state else 1 - self.p[n] for n in others)

    @cached_property
    def weights(self) -> dict[State, Fraction | int]:
        return {state: self.weight(state) for state in self.states}

    @cached_property
    def probability(self) -> Fraction | int:
        return sum(self.weights[state] for state in self.true)

    @cached_property
    def cut_sets(self) -> set[State]:
        return minimal(self.true)

    def prime_implicants(self) -> set[tuple[State, State]]:
        """Quine's method. Each is a pair: the events that fail, and those that do not."""
        everything = frozenset(self.names)
        cubes, primes = {(state, everything - state) for state in self.true}, set()
        while cubes:
            merged, used = set(), set()
            for yes, no in cubes:
                for name in yes:
                    if (other := (yes - {name}, no | {name})) in cubes:
                        merged.add((yes - {name}, no))
                        used |= {(yes, no), other}
            primes |= cubes - used
            cubes = merged
        return primes

    def product(self, events: Iterable[str], negated: Iterable[str] = ()) -> Fraction | int:
        return math.prod(self.p[n] for n in events) * math.prod(1 - self.p[n] for n in negated)

    def union(self, cut_sets: Collection[State]) -> Fraction | int:
        return sum(w for state, w in self.weights.items() if any(c <= state for c in cut_sets))

    def importance(self, name: str) -> dict[str, float]:
        top, p = self.probability, self.p[name]
        if_failed = sum(self.weight(state, name) for state in self.true if name in state)
        if_sound = sum(self.weight(state, name) for state in self.true if name not in state)
        with_it = [cut_set for cut_set in self.cut_sets if name in cut_set]
        return {
            "birnbaum": float(if_failed - if_sound),
            "criticality": ratio((if_failed - if_sound) * p, top) if top else math.nan,
            "diagnostic": ratio(if_failed * p, top),
            "fussell_vesely": ratio(self.union(with_it), self.union(self.cut_sets)),
            "raw": ratio(if_failed, top),
            "rrw": ratio(top, if_sound),
        }
