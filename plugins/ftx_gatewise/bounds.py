"""Guaranteed bounds on a Boolean tree's true probability, whatever events its gates share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import ftx
from ftx_gatewise import chances
from ftx_gatewise.chances import Chance

_RISING = {"and", "inhibit", "or", "atleast", "true", "false"}
_FALLING = {"not", "nand", "nor"}
_UNKNOWN = (0.0, 1.0), (1.0, 0.0)


class Range(NamedTuple):
    low: Chance
    high: Chance
    repeated: int  # a bit for each repeated event below
    independent: bool = True  # no gate below has two inputs with an event in common
    coherent: bool = True


def bound(events: Sequence[ftx.Event], leaves: Mapping[str, Chance]) -> Range:
    """For the last of `events`, which come bottom-up."""
    paths: Counter[str] = Counter({events[-1].name: 1})
    for gate in reversed(events):
        if isinstance(gate, ftx.Gate):
            for name, uses in _uses(gate.formula).items():
                paths[name] = min(2, paths[name] + paths[gate.name] * uses)
    ranges: dict[str, Range] = {}
    bits = 0
    for event in events:
        if isinstance(event, ftx.Gate):
            ranges[event.name] = ftx.fold(event.formula, lambda r: ranges[r.name], _of_gate)
        else:
            repeated = paths[event.name] > 1 and isinstance(event, ftx.BasicEvent)
            ranges[event.name] = Range(leaves[event.name], leaves[event.name], repeated << bits)
            bits += repeated
    return ranges[events[-1].name]


def _uses(formula: ftx.Formula | ftx.Reference) -> Counter[str]:
    """How often each event occurs, counting a part that Python shares at each use."""
    if isinstance(formula, ftx.Reference):
        return Counter([formula.name])
    times, uses = Counter({id(formula): 1}), Counter[str]()
    for term in reversed(list(ftx.subterms(formula))):
        for argument in term.arguments:
            if isinstance(argument, ftx.Reference):
                uses[argument.name] += min(2, times[id(term)])
            else:
                times[id(argument)] += min(2, times[id(term)])
    return uses


def _of_gate(formula: ftx.Formula, inputs: list[Range]) -> Range:
    repeated, overlap = 0, False
    for item in inputs:
        overlap |= bool(repeated & item.repeated)
        repeated |= item.repeated
    coherent = all(item.coherent for item in inputs)
    lows, highs = [item.low for item in inputs], [item.high for item in inputs]
    connective = formula.connective
    if not overlap and (lows == highs or connective in _RISING | _FALLING):
        low, high = chances.of_gate(formula, lows), chances.of_gate(formula, highs)
        low, high = (high, low) if connective in _FALLING else (low, high)
    elif connective in ("and", "inhibit", "nand"):
        low, high = _conjunction(lows, highs, coherent)
        if connective == "nand":
            low, high = chances.negated(high), chances.negated(low)
    elif connective in ("or", "nor"):
        flipped_lows, flipped_highs = (list(map(chances.negated, side)) for side in (highs, lows))
        low, high = _conjunction(flipped_lows, flipped_highs, coherent)
        if connective == "or":
            low, high = chances.negated(high), chances.negated(low)
    elif connective == "atleast" and formula.minimum:
        # Markov's inequality, on how many are true and on how many are false.
        most = min(1.0, sum(p for p, _ in highs) / formula.minimum)
        miss = min(1.0, sum(q for _, q in lows) / (len(inputs) - formula.minimum + 1))
        low, high = (1 - miss, miss), (most, 1 - most)
    else:
        low, high = _UNKNOWN
    independent = not overlap and all(item.independent for item in inputs)
    return Range(low, high, repeated, independent, coherent and connective in _RISING)


def _conjunction(lows: list[Chance], highs: list[Chance], coherent: bool) -> tuple[Chance, Chance]:
    """Coherent functions of independent events are associated (Esary and Proschan), so the product
    is a lower bound. Otherwise only Frechet's holds."""
    high = min(p for p, _ in highs), max(q for _, q in highs)
    if coherent:
        return chances.all_of(lows), high
    miss = min(1.0, sum(q for _, q in lows))
    return (1 - miss, miss), high
