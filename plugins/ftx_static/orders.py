"""Variable orders. None is best for every circuit, so `race` tries several."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import ftx
from ftx_static.circuit import Wire

_MOST_FOR_QUADRATIC = 30_000_000  # variables times wires


class Netlist:
    """One module as the kernel takes it. Signal 0 is false, 1 to `variables` are the variables,
    and the gates follow, with the module's own last."""

    def __init__(self, variables: int, gates: list[tuple[int, list[Wire]]]) -> None:
        self.variables = variables
        self.gates = gates
        self.root = variables + len(gates)
        self.wires = sum(len(inputs) for _, inputs in gates)

    @cached_property
    def children(self) -> list[list[int]]:
        below = [[wire >> 1 for wire in inputs if wire > 1] for _, inputs in self.gates]
        return [[]] * (self.variables + 1) + below

    @cached_property
    def fanout(self) -> list[int]:
        fanout = [0] * (self.root + 1)
        for children in self.children:
            for child in children:
                fanout[child] += 1
        return fanout

    def upward(self, leaf: Callable[[int], Any], gate: Callable[[list[Any]], Any]) -> list[Any]:
        """A value for each signal, from those of its inputs."""
        values = [leaf(signal) for signal in range(self.variables + 1)]
        for children in self.children[self.variables + 1 :]:
            values.append(gate([values[child] for child in children]))
        return values

    def depth_first(self, children: Callable[[int], Any]) -> list[int]:
        return [s for s in ftx.children_first([self.root], children) if s <= self.variables]


def smallest_first(netlist: Netlist) -> list[int]:
    """Depth first, into the smallest branch first. It suits chains and near-trees."""
    size = netlist.upward(lambda _: 1, lambda sizes: min(sum(sizes), 1 << 60))
    key = [(s, -f) for s, f in zip(size, netlist.fanout, strict=True)]
    return netlist.depth_first(lambda gate: sorted(netlist.children[gate], key=key.__getitem__))


def deepest_first(netlist: Netlist) -> list[int]:
    """Depth first, into the deepest branch first (Malik and others, 1988)."""
    depth = netlist.upward(lambda _: 0, lambda depths: 1 + max(depths, default=0))
    key = [(-d, -f) for d, f in zip(depth, netlist.fanout, strict=True)]
    return netlist.depth_first(lambda gate: sorted(netlist.children[gate], key=key.__getitem__))


def most_placed_first(netlist: Netlist) -> list[int]:
    """Depth first, always into the branch that has the largest share of its variables placed."""

    def union(sets: list[int]) -> int:
        whole = 0
        for bits in sets:
            whole |= bits
        return whole

    support = netlist.upward(lambda signal: 1 << signal, union)
    size = [bits.bit_count() for bits in support]
    unplaced = support[-1]

    def children(signal: int) -> Iterator[int]:
        nonlocal unplaced
        unplaced &= ~(1 << signal)
        waiting = netlist.children[signal]
        while waiting := [child for child in waiting if support[child] & unplaced]:
            yield min(
                waiting, key=lambda c: ((support[c] & unplaced).bit_count() / size[c], size[c])
            )

    return netlist.depth_first(children)


def heaviest_first(netlist: Netlist) -> list[int]:
    """Minato's (1990) dynamic weights: each gate shares its weight among its inputs; the heaviest
    variable goes next and is taken out."""
    first_gate = netlist.variables + 1
    children = [list(dict.fromkeys(below)) for below in netlist.children]
    parents: list[list[int]] = [[] for _ in children]
    for gate, below in enumerate(children):
        for child in below:
            parents[child].append(gate)
    waiting = list(range(1, first_gate))
    order = []
    while waiting:
        weight = [0.0] * netlist.root + [1.0]
        for gate in range(netlist.root, netlist.variables, -1):
            if below := children[gate]:
                share = weight[gate] / len(below)
                for child in below:
                    weight[child] += share
        order.append(max(waiting, key=weight.__getitem__))
        waiting.remove(order[-1])
        gone = [order[-1]]
        for signal in gone:
            for gate in parents[signal]:
                children[gate].remove(signal)
                if not children[gate]:
                    gone.append(gate)
    return order


Order = Callable[[Netlist], list[int]]

ORDERS: dict[str, Order] = {
    "smallest": smallest_first,
    "placed": most_placed_first,
    "deepest": deepest_first,
    "heaviest": heaviest_first,
}


def candidates(netlist: Netlist, choice: str) -> list[Order]:
    """The orders worth trying, cheapest to compute first."""
    if len(netlist.gates) == 1:  # it is symmetric, so any order will do
        return [lambda netlist: list(range(1, netlist.variables + 1))]
    if choice != "race":
        return [ORDERS[choice]]
    if netlist.variables * netlist.wires > _MOST_FOR_QUADRATIC:
        return [smallest_first, deepest_first]
    return list(ORDERS.values())
