"""Which dependent failures can be due at once, in an order that could matter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

import ftx
from ftx_markov.network import Kind, Network


def rivals(network: Network) -> list[int]:
    """A number for each effect. It commutes with every effect of another number, and with all if
    its own is 0.

    Rivals must bear on one place where order counts, and one failure must be able to set off both.
    """
    nodes, effects = network.nodes, network.effects
    if len(effects) < 2:
        return [0] * len(effects)
    bears_on = [list(node.inputs) for node in nodes]
    for dependency, event in effects:
        bears_on[event].append(dependency)
    places = [(members, True) for _, members in network.restrictions]
    for node in nodes:
        if node.kind in (Kind.PAND, Kind.POR):
            places.append((node.inputs, False))
        elif node.kind in (Kind.POOL, Kind.ACTIVE):
            gates = [n for n in node.also_needs if nodes[n].kind is Kind.SPARE]
            places.append((gates, False))
            if node.kind is Kind.POOL:  # each can take the spare from the others
                for gate, other in zip(gates, [*gates[1:], gates[0]], strict=True):
                    bears_on[gate].append(other)

    def under(roots: Sequence[int]) -> list[int]:
        return ftx.children_first(roots, bears_on.__getitem__)

    # Places that one effect bears on lie in one region, with all the effects that bear on them.
    above: dict[int, list[int]] = {}
    contested = set(under([root for roots, _ in places for root in roots]))
    for index in contested:
        for lower in bears_on[index]:
            above.setdefault(lower, []).append(index)
    touched = set(ftx.children_first([e for _, e in effects], lambda n: above.get(n, ())))
    links = [[n, *bears_on[n]] if n in contested else [] for n in range(len(nodes))]
    region = _linked(touched.intersection(ends) for ends in links + [roots for roots, _ in places])
    # What a restriction holds back stays due, and meets whatever is set off later.
    lingering = {region[i] for i, (_, held) in enumerate(places, len(nodes)) if held}

    # Node 0 stands for the start, when constants hold and any number of causes may have struck.
    origins: list[list[int]] = [[0] * (n.kind is Kind.COUNT and not n.inputs) for n in nodes]
    for number, cause in enumerate(network.causes, 1):
        for event in cause.events:
            origins[event] += [number, 0] if cause.initial else [number]

    @cache
    def set_off_by(dependency: int) -> set[int]:
        return {origin for node in under([dependency]) for origin in origins[node]}

    group = _linked(
        [
            (region[event], o)
            for o in ([0] if region[event] in lingering else set_off_by(dependency))
        ]
        if event in contested
        else []
        for dependency, event in effects
    )
    sizes = Counter(group)
    return [number + 1 if sizes[number] > 1 else 0 for number in group]


def _linked(keys: Iterable[Iterable[Hashable]]) -> list[int]:
    """A number for each item, which is the same for all that are linked by shared keys."""
    leader: list[int] = []
    holder: dict[Hashable, int] = {}

    def find(item: int) -> int:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    for item, own in enumerate(keys):
        leader.append(item)
        for key in own:
            leader[find(item)] = find(holder.setdefault(key, item))
    return [find(item) for item in range(len(leader))]
