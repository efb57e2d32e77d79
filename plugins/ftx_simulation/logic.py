"""Gates over many histories at once. Each value is an array with one entry for each history."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy

import ftx

NEVER = numpy.inf


def boolean(formula: ftx.Formula, inputs: Sequence[Any], size: int) -> Any:
    count = sum(inputs, numpy.zeros(size, dtype=numpy.int32))
    n = len(inputs)
    match formula.connective:
        case "and" | "inhibit" | "true":
            return count == n
        case "or" | "false":
            return count > 0
        case "nand" | "not":
            return count < n
        case "nor":
            return count == 0
        case "xor":
            return count % 2 == 1
        case "iff":
            return (n - count) % 2 == 0
        case "imply":
            return inputs[1] | ~inputs[0]
    return (count >= (formula.minimum or 0)) & (
        count <= (n if formula.maximum is None else formula.maximum)
    )


def in_order(formula: ftx.Formula, ticks: Sequence[Any]) -> Any:
    """Whether a priority gate holds, from the tick at which each of its inputs failed."""
    before = numpy.less if formula.connective.endswith("exclusive") else numpy.less_equal
    if formula.connective.startswith("pand"):
        pairs, holds = list(pairwise(ticks)), ticks[-1] < NEVER
    else:
        pairs, holds = [(ticks[0], other) for other in ticks[1:]], ticks[0] < NEVER
    for early, late in pairs:
        holds = holds & before(early, late)
    return holds


def static_values(
    events: Sequence[ftx.Event], failed: Mapping[str, Any], size: int
) -> dict[str, Any]:
    values = dict(failed)
    for event in events:
        if isinstance(event, ftx.Gate):
            values[event.name] = ftx.fold(
                event.formula,
                lambda use: values[use.name],
                lambda f, inputs: boolean(f, inputs, size),
            )
        elif isinstance(event, ftx.HouseEvent):
            values[event.name] = numpy.full(size, event.state)
    return values
