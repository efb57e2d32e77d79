"""Which dependent failures can be due at once, in an order that could matter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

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
    effects_on: dict[int, list[int]] = {}
    for index, (dependency, event) in enumerate(effects):
        bears_on[event].append(dependency)
        effects_on.setdefault(event, []).append(index)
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

    places_of: list[list[Hashable]] = [[] for _ in effects]
    restricted = set()
    for place, (roots, is_restriction) in enumerate(places):
        for index in (i for node in under(roots) for i in effects_on.get(node, ())):
            places_of[index].append(place)
            if is_restriction:
                restricted.add(index)
    region = _linked(places_of)
    # What a restriction holds back stays due, and meets whatever is set off later.
    lingering = {region[index] for index in restricted}

    # Node 0 stands for the start, when constants hold and any number of causes may have struck.
    origins: list[list[int]] = [[0] * (n.kind is Kind.COUNT and not n.inputs) for n in nodes]
    for number, cause in enumerate(network.causes, 1):
        for event in cause.events:
            origins[event] += [number, 0] if cause.initial else [number]
    set_off_by = {
        dependency: {origin for node in under([dependency]) for origin in origins[node]}
        for dependency in {d for i, (d, _) in enumerate(effects) if places_of[i]}
    }
    group = _linked(
        [(region[i], o) for o in ([0] if region[i] in lingering else set_off_by[dependency])]
        if places_of[i]
        else []
        for i, (dependency, _) in enumerate(effects)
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
