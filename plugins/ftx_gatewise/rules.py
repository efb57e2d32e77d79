"""How each gate combines probabilities, failure rates and repair times.

The rates and repair times follow the conventions of R's FaultTree package, so that the two agree.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import ftx
from ftx_gatewise import chances
from ftx_gatewise.chances import Chance


class Values(NamedTuple):
    """A node's values. A demand has no chance, and a plain probability has no rate."""

    chance: Chance | None
    frequency: float | None = None
    mttr: float | None = None

    @property
    def probability(self) -> float | None:
        return None if self.chance is None else self.chance[0]

    @property
    def is_active(self) -> bool:
        """Whether its probability is just what its rate and repair time imply: no failure of it
        lies hidden."""
        if not (self.chance and self.frequency and self.mttr):
            return False
        p, q = self.chance
        return abs(p - self.mttr * self.frequency * q) < 1e-4 * self.mttr * self.frequency * q


class Undefined(Exception):
    """The gate's inputs lack a value that its formula needs."""


def _needed(values: Values, role: str) -> Chance:
    if values.chance is None:
        raise Undefined(f"its {role} is a demand, but needs a probability")
    return values.chance


def _scaled(factor: float, value: float | None) -> float | None:
    return None if value is None else factor * value


def _or(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    if len(inputs) == 1:
        return inputs[0]
    known = [v.chance for v in inputs if v.chance is not None]
    rates = [v.frequency for v in inputs if v.frequency is not None]
    repaired = [(v.frequency, v.mttr) for v in inputs if v.frequency and v.mttr]
    # Down time for each unit of up time, of the repaired inputs in series.
    down = math.expm1(sum(math.log1p(rate * mttr) for rate, mttr in repaired))
    return Values(
        chances.any_of(known) if known else None,
        sum(rates) if rates else None,
        down / sum(rate for rate, _ in repaired) if repaired else None,
    )


def _and(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    whole, active = inputs[0], inputs[0].is_active
    shortest = whole.mttr or math.inf
    for part in inputs[1:]:
        chance = whole.chance and part.chance and chances.all_of([whole.chance, part.chance])
        # The rate at which each fails while the other is down.
        rates = [
            (one.frequency * other.chance[0], one.chance[1] if one.chance else 1.0)
            for one, other in ((whole, part), (part, whole))
            if one.frequency is not None and other.chance
        ]
        both = len(rates) == 2 and all(rate for rate, _ in rates)
        frequency = sum(rate * (up if both else 1) for rate, up in rates) if rates else None
        shortest = min(shortest, part.mttr or math.inf)
        active = active and part.is_active
        mttr = None
        if chance and chance[0] and frequency:
            mttr = chance[0] / frequency if active else shortest
            shortest = min(shortest, mttr)
        whole = Values(chance, frequency, None if mttr == math.inf else mttr)
    if whole.chance is None and whole.frequency is None:
        raise Undefined("two demands last no time, so they cannot coincide")
    return whole


def _inhibit(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    return _guarded(_needed(inputs[0], "condition"), inputs[1])


def _guarded(condition: Chance, demand: Values) -> Values:
    chance = demand.chance and chances.all_of([condition, demand.chance])
    return Values(chance, _scaled(condition[0], demand.frequency), demand.mttr)


def _alarm(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    missed = chances.any_of([_needed(inputs[0], "alarm"), _needed(inputs[1], "human error")])
    return _guarded(missed, inputs[2])._replace(mttr=None)


def _priority(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    condition, demand = inputs
    down, _ = _needed(condition, "condition")
    if demand.frequency is None:
        raise Undefined("its second input needs a frequency")
    frequency = down * demand.frequency
    if formula.connective == "priority":
        return Values(None, frequency)
    if not (condition.mttr and condition.frequency):
        raise Undefined("a reversible condition needs a frequency and a repair time")
    first, second = condition.mttr, demand.mttr
    if down > (1 + 1e-12) * first / (first + 1 / condition.frequency):
        mttr = min(first, second or math.inf)  # a hidden failure: the demand starts its repair
    elif second:
        mttr = first / 2 if first <= second else second * (1 - second / first / 2)
    else:
        return Values(None, frequency)
    ratio = mttr * frequency
    return Values((ratio / (1 + ratio), 1 / (1 + ratio)), frequency, mttr)


def _vote(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    """The combinations of k copies are taken as independent of each other."""
    [unit] = inputs
    p, _ = _needed(unit, "input")
    k = formula.minimum or 1
    try:
        ways = float(math.comb(formula.maximum or 1, k))
    except OverflowError:
        raise Undefined("it has too many combinations") from None
    hazard = -ways * math.log1p(-(p**k)) if p < 1 else math.inf
    chance = -math.expm1(-hazard), math.exp(-hazard)
    if unit.frequency is None:
        return Values(chance, None, unit.mttr)
    rate = unit.frequency
    for _ in range(k - 1):
        rate = (rate + unit.frequency) * p * (1 - p)
    if unit.is_active and rate and chance[1]:
        return Values(chance, rate * ways, chance[0] / chance[1] / (rate * ways))
    return Values(chance, rate * ways, unit.mttr)


def _boolean(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    return Values(chances.of_gate(formula, [_needed(values, "input") for values in inputs]))


def _at_least(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    """Its rate is that at which a working input fails while exactly k - 1 others are down."""
    known = [_needed(values, "input") for values in inputs]
    chance, k = chances.of_gate(formula, known), formula.minimum or 0
    if not k or all(values.frequency is None for values in inputs):
        return Values(chance)
    down, tipping = [1.0] + [0.0] * (k - 1), [0.0] * k  # by how many others are down
    for values, (p, q) in zip(inputs, known, strict=True):
        for j in range(k - 1, -1, -1):
            tipping[j] = (tipping[j] + down[j] * (values.frequency or 0)) * q
            tipping[j] += tipping[j - 1] * p if j else 0
            down[j] = down[j] * q + (down[j - 1] * p if j else 0)
    repaired = tipping[-1] and all(values.is_active for values in inputs)
    return Values(chance, tipping[-1], chance[0] / tipping[-1] if repaired else None)


_RULES: dict[str, Callable[[ftx.Formula, Sequence[Values]], Values]] = {
    "or": _or,
    "and": _and,
    "inhibit": _inhibit,
    "alarm": _alarm,
    "priority": _priority,
    "reversible_priority": _priority,
    "vote": _vote,
    "atleast": _at_least,
}


def combine(formula: ftx.Formula, inputs: Sequence[Values]) -> Values:
    return _RULES.get(formula.connective, _boolean)(formula, inputs)
