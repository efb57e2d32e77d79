"""A network as the kernel takes it, with each number replaced by its place in a list."""

from __future__ import annotations

from typing import Any, NamedTuple

from ftx_markov.network import Kind, Network


class Skeleton(NamedTuple):
    nodes: tuple[Any, ...]
    causes: tuple[Any, ...]
    effects: tuple[tuple[int, int, int], ...]
    restrictions: tuple[Any, ...]
    outputs: tuple[int, ...]


def skeleton_of(network: Network) -> tuple[Skeleton, tuple[float, ...]]:
    numbers = [p for cause in network.causes for p in (cause.initial, 1 - cause.initial)]

    def place(*values: float) -> int:
        numbers.extend(values)
        return len(numbers) - len(values)

    nodes, chances = [], {}
    for index, node in enumerate(network.nodes):
        needs = tuple(dict.fromkeys(node.inputs + node.also_needs))
        nodes.append(
            (node.kind, node.low, node.high, tuple(node.inputs), needs, tuple(node.claims))
        )
        if node.kind is Kind.DEPENDENCY:
            chances[index] = place(node.probability, 1 - node.probability)
    causes = tuple(
        (
            *(c.events, place(c.rate), place(c.repair_rate), c.active, place(c.dormancy)),
            tuple((condition, scales, place(value)) for condition, scales, value in c.rules),
        )
        for c in network.causes
    )
    effects = tuple((d, event, chances[d]) for d, event in network.effects)
    restrictions = tuple((mutex, tuple(members)) for mutex, members in network.restrictions)
    skeleton = Skeleton(tuple(nodes), causes, effects, restrictions, tuple(network.outputs))
    return skeleton, tuple(numbers)
