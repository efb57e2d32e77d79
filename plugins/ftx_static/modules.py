"""Modules: gates whose inputs, at any depth, feed nothing else. Each can be solved apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ftx_static.circuit import Circuit, Wire
from ftx_static.rewrites import Carry, Rebuild, apply

Span = tuple[int, int]


def _visits(
    circuit: Circuit, root: int
) -> tuple[dict[int, Span], dict[int, Span], dict[int, Span]]:
    """Dutuit and Rauzy's (1996) dates of a depth-first walk. For each node: when the walk was
    inside it, when it met any of its descendants, and when it met those or the node itself."""
    first, last, left = {root: 0}, {root: 0}, {}
    stack = [(root, iter(circuit.inputs[root]))]
    date = 0
    while stack:
        for wire in stack[-1][1]:
            node = wire >> 1
            last[node] = date = date + 1
            if node not in first:
                first[node] = date
                stack.append((node, iter(circuit.inputs[node])))
                break
        else:
            left[stack.pop()[0]] = date = date + 1
    inside, below = {}, {}
    whole: dict[int, Span] = {}
    for node, end in left.items():  # inputs first
        spans = [whole[wire >> 1] for wire in circuit.inputs[node]] or [(first[node], end)]
        inside[node] = first[node], end
        below[node] = start, stop = min(spans)[0], max([span[1] for span in spans])
        whole[node] = min(start, first[node]), max(stop, last[node], end)
    return inside, below, whole


def find_modules(circuit: Circuit, root: int) -> set[int]:
    """The gates under `root`, and itself, that are modules."""
    inside, below, _ = _visits(circuit, root)
    return {
        node
        for node, (start, stop) in inside.items()
        if circuit.inputs[node] and start < below[node][0] and below[node][1] < stop
    }


def expose_modules(circuit: Circuit, outputs: Sequence[Wire]) -> tuple[Circuit, Sequence[Wire]]:
    """Give a gate of its own to each set of an AND's inputs that together make a module."""
    inside, _, whole = _visits(circuit, outputs[0] >> 1)

    def rule(old: Circuit, _nodes: list[int], _uses: Counter[int]) -> dict[int, Rebuild]:
        changes = {}
        for node, (start, stop) in inside.items():
            if len(old.inputs[node]) < 3 or not old.is_and(node):
                continue
            groups = _overlapping(old.inputs[node], whole)
            own = [wires for (low, high), wires in groups if start < low and high < stop]
            mine = {wire for wires in own for wire in wires}
            rest = [wire for wire in old.inputs[node] if wire not in mine]
            if len(mine) > 1 and (rest or 1 < len(own) < len(mine)):
                changes[node] = _nested(own, rest)
        return changes

    return apply(rule, circuit, outputs)


def _nested(own: list[list[Wire]], rest: list[Wire]) -> Rebuild:
    def make(new: Circuit, carry: Carry) -> Wire:
        module = new.all_of(new.all_of(map(carry, part)) for part in own)
        return new.all_of([module, *map(carry, rest)])

    return make


def _overlapping(wires: Sequence[Wire], spans: dict[int, Span]) -> list[tuple[Span, list[Wire]]]:
    """Inputs whose spans do not overlap have no node in common."""
    groups: list[tuple[Span, list[Wire]]] = []
    for wire in sorted(wires, key=lambda wire: spans[wire >> 1]):
        low, high = spans[wire >> 1]
        if groups and low <= groups[-1][0][1]:
            (low, reach), members = groups.pop()
            members.append(wire)
            groups.append(((low, max(high, reach)), members))
        else:
            groups.append(((low, high), [wire]))
    return groups
