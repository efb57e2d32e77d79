"""Finds branches of a network that can change places without changing anything.

Candidates come from their shape. Each is then checked against the whole network, so a mistaken
candidate costs a reduction, never a wrong answer.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

import ftx
from ftx_markov.network import Kind, Network

_UNORDERED = (Kind.COUNT, Kind.PARITY)
_MOST_CHECKS = 3_000_000  # nodes visited


def shapes(network: Network) -> list[int]:
    """A number for each node, equal where the nodes and all below them look alike."""
    own = {
        c.events[0]: (*c[1:4], c.dormancy, [r[1:] for r in c.rules])
        for c in network.causes
        if len(c.events) == 1
    }
    known: dict[str, int] = {}
    found: list[int] = []
    for index, node in enumerate(network.nodes):
        below = [found[i] for i in node.inputs]
        key = (
            node.kind,
            node.low,
            node.high,
            own.get(index),
            sorted(below) if node.kind in _UNORDERED else below,
        )
        found.append(known.setdefault(repr(key), len(known)))
    return found


def description(network: Network, rename: Mapping[int, int]) -> Hashable:
    """All that decides the network's chain, with some nodes renumbered."""

    def to(node: int) -> int:
        return rename.get(node, node)

    nodes = set()
    for index, node in enumerate(network.nodes):
        inputs = list(map(to, node.inputs))
        claims = [(to(gate), place) for gate, place in node.claims]
        links = (
            sorted(zip(inputs, claims, strict=True))
            if node.kind is Kind.ACTIVE
            else sorted(inputs)
            if node.kind in _UNORDERED
            else inputs
        )
        nodes.add((to(index), node.kind, node.low, node.high, node.probability, tuple(links)))
    causes = sorted(
        (
            tuple(sorted(map(to, c.events))),
            *c[1:4],
            to(c.active),
            c.dormancy,
            tuple((to(n), *r) for n, *r in c.rules),
        )
        for c in network.causes
    )
    restrictions = sorted(
        (mutex, tuple(sorted(map(to, m)) if mutex else map(to, m)))
        for mutex, m in network.restrictions
    )
    effects = tuple((to(dependency), to(event)) for dependency, event in network.effects)
    return (
        frozenset(nodes),
        tuple(causes),
        tuple(restrictions),
        effects,
        tuple(map(to, network.outputs)),
    )


def symmetries(network: Network) -> Iterator[list[list[int]]]:
    """Lists of interchangeable blocks of nodes, the inner ones first."""
    nodes = network.nodes
    if any(len(c.events) > 1 or c.initial for c in network.causes) and any(
        n.kind is Kind.POOL for n in nodes
    ):
        return  # gates can want a spare at the same instant, and then their order counts
    shape, plain = shapes(network), description(network, {})
    attached: dict[int, list[int]] = {}  # a module's activation and pool go with it
    for index, node in enumerate(nodes):
        if node.kind is Kind.POOL:
            attached.setdefault(node.inputs[0], []).append(index)
        elif node.kind is Kind.ACTIVE:
            gate, place = node.claims[0]
            attached.setdefault(nodes[gate].inputs[place], []).append(index)

    def parts(index: int) -> list[int]:
        node = nodes[index]
        if node.kind in (Kind.POOL, Kind.ACTIVE):
            return []
        inputs = (
            sorted(node.inputs, key=shape.__getitem__) if node.kind in _UNORDERED else node.inputs
        )
        return [*inputs, *attached.get(index, ())]

    checks, seen = 0, set()
    for node in nodes:
        alike: dict[int, list[int]] = {}
        for index in dict.fromkeys(node.inputs) if node.kind in _UNORDERED else ():
            alike.setdefault(shape[index], []).append(index)
        for heads in alike.values():
            while len(heads) > 1 and frozenset(heads) not in seen:
                seen.add(frozenset(heads))
                first, rest = ftx.children_first(heads[:1], parts)[::-1], []
                blocks: list[list[int]] = []
                for head in heads[1:]:
                    if (checks := checks + len(nodes)) > _MOST_CHECKS:
                        return
                    other = ftx.children_first([head], parts)[::-1]
                    shared = set(first) & set(other)
                    a, b = ([n for n in side if n not in shared] for side in (first, other))
                    swap = dict(zip(a + b, b + a, strict=True)) if len(a) == len(b) else None
                    fits = (
                        swap
                        and (not blocks or blocks[0] == a)
                        and all(set(b).isdisjoint(x) for x in blocks)
                    )
                    if swap and fits and description(network, swap) == plain:
                        blocks += [b] if blocks else [a, b]
                    else:
                        rest.append(head)
                if blocks:
                    yield blocks
                heads = rest
