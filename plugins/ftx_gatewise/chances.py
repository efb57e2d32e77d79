"""The probability of a Boolean gate whose inputs are independent."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import ftx

Chance = tuple[float, float]
"""A probability and its complement, so that neither comes from a subtraction."""


def negated(a: Chance) -> Chance:
    return a[1], a[0]


def all_of(inputs: Sequence[Chance]) -> Chance:
    return reduce(lambda a, b: (a[0] * b[0], min(a[1] + a[0] * b[1], 1.0)), inputs, (1.0, 0.0))


def any_of(inputs: Sequence[Chance]) -> Chance:
    return negated(all_of([negated(chance) for chance in inputs]))


def counts(inputs: Sequence[Chance], cap: int) -> list[float]:
    """The distribution of how many inputs are true. Its last entry is for `cap` or more."""
    exactly = [1.0] + [0.0] * cap
    for p, q in inputs:
        for k in range(cap, 0, -1):
            exactly[k] = exactly[k] * (1.0 if k == cap else q) + exactly[k - 1] * p
        exactly[0] *= q if cap else 1.0
    return exactly


def of_gate(formula: ftx.Formula, inputs: Sequence[Chance]) -> Chance:
    match formula.connective:
        case "and" | "inhibit" | "true":
            return all_of(inputs)
        case "or" | "false":
            return any_of(inputs)
        case "nand" | "not":
            return negated(all_of(inputs))
        case "nor":
            return negated(any_of(inputs))
        case "imply":
            return any_of([negated(inputs[0]), inputs[1]])
        case "xor":
            return reduce(_differ, inputs)
        case "iff":
            return reduce(lambda a, b: negated(_differ(a, b)), inputs)
    low = formula.minimum or 0
    if formula.maximum is None:
        exactly, high = counts(inputs, low), low
    else:
        high = min(formula.maximum, len(inputs))
        exactly = counts(inputs, high + 1)
    inside, outside = sum(exactly[low : high + 1]), sum(exactly[:low] + exactly[high + 1 :], 0.0)
    return min(inside, 1.0), min(outside, 1.0)


def _differ(a: Chance, b: Chance) -> Chance:
    return min(a[0] * b[1] + a[1] * b[0], 1.0), min(a[0] * b[0] + a[1] * b[1], 1.0)
