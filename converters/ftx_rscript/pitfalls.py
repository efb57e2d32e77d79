"""Where R's gate-by-gate calculation would stop, or go wrong, on a tree that we write."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import ftx

_TINY = 1e-7  # below this, R's 1 - (1 - p)(1 - q) keeps fewer than 9 digits


class _Node(NamedTuple):
    size: float | None  # roughly its probability; a demand has none
    has_rate: bool = False
    builder: str = ""


class Pitfalls:
    """`builders` has the R function that adds each basic event."""

    def __init__(self, model: ftx.Model, top: str, builders: dict[str, str]) -> None:
        self.faults: list[tuple[ftx.Event, str]] = []
        self.loses_digits = False
        evaluator = ftx.Evaluator(model, model.default_time)
        nodes: dict[str, _Node] = {}
        for event in model.bottom_up([top]):
            if isinstance(event, ftx.Gate):
                self._gate = event
                nodes[event.name] = ftx.fold(event.formula, lambda use: nodes[use.name], self._node)
            elif isinstance(event, ftx.BasicEvent):
                size, _ = evaluator.probabilities([event.name]).get(event.name, (None, None))
                builder = builders.get(event.name, "")
                rated = builder in ("addActive", "addLatent", "addDemand")
                nodes[event.name] = _Node(size, rated, builder)
            else:
                nodes[event.name] = _Node(1.0)

    def _node(self, formula: ftx.Formula, inputs: list[_Node]) -> _Node:
        self.faults += [(self._gate, why) for why in _faults(formula.connective, inputs)]
        sizes = sorted((node.size for node in inputs if node.size is not None), reverse=True)
        conditional = formula.connective in ("inhibit", "alarm", "priority", "reversible_priority")
        has_rate = any(node.has_rate for node in (inputs[-1:] if conditional else inputs))
        if formula.connective in ("or", "atleast"):
            size = math.prod(sizes[: formula.minimum or 1]) if sizes else None
            self.loses_digits |= len(inputs) > 1 and 0 < (size or 0) < _TINY
            return _Node(size, has_rate)
        lasts = len(sizes) == len(inputs) and formula.connective != "priority"
        return _Node(math.prod(sizes) if lasts else None, has_rate)


def _faults(connective: str, inputs: list[_Node]) -> Iterator[str]:
    if connective == "and":
        # R marks a missing value with -1, and multiplies two of them.
        demand_before = rate_before = False
        for previous, node in pairwise(inputs):
            demand_before |= previous.size is None
            rate_before |= previous.has_rate
            if (demand_before and not node.has_rate) or (node.size is None and not rate_before):
                yield "R gets an AND of a demand and a plain probability wrong; use an inhibit gate"
                return
    if connective in ("alarm", "priority", "reversible_priority") and not inputs[0].has_rate:
        yield "R stops at a condition that has no failure rate"
    if "priority" in connective and [node.builder for node in inputs] == ["addActive", "addLatent"]:
        yield "R stops at an active condition for a latent event"
