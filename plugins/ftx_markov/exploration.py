"""From a network to its chain, through the kernel."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

import ftx
from ftx_markov import _kernel
from ftx_markov.chain import Chain, Floats, Integers, lumping, summed
from ftx_markov.network import Network
from ftx_markov.symmetry import symmetries

_MOST_CELLS = 400_000_000  # states times nodes, at two bytes each
_CELLS_PER_TURN = 4_000_000  # between looks at Ctrl-C
_DOWN, _FAILED = 1, 2


class Settings(NamedTuple):
    reduce: bool
    most_states: int
    stop_at_output: bool
    horizon: float  # the time by which to judge which states are likely


class Explored(NamedTuple):
    """`order` says whether the order of simultaneous failures matters: "no", "yes" or "unknown"."""

    chain: Chain
    holds: NDArray[numpy.bool_]  # by state and node
    order: str


def explore(network: Network, settings: Settings) -> Explored:
    explorer = _run(network, settings, try_all_orders=False)
    chain, holds = _chain(explorer, network)
    order = "yes" if explorer.raced else "no"
    if explorer.had_choice and not explorer.raced:
        order = "unknown" if chain.unexplored.any() else _order_matters(network, settings)
    if settings.reduce and not chain.unexplored.any():
        chain, first = chain.merged(lumping(chain))
        holds = holds[first]
    return Explored(chain, holds, order)


def _run(network: Network, settings: Settings, try_all_orders: bool) -> _kernel.Explorer:
    reduce, most, stop_at_output, horizon = settings
    explorer = _kernel.Explorer(network.outputs, reduce, stop_at_output, try_all_orders, horizon)
    for node in network.nodes:
        needs = list(dict.fromkeys(node.inputs + node.also_needs))
        explorer.add_node(
            node.kind, node.low, node.high, node.inputs, needs, node.claims, node.probability
        )
    for cause in network.causes:
        explorer.add_cause(
            cause.events, cause.rate, cause.repair_rate, cause.active, cause.dormancy, cause.rules
        )
    sensitive = network.order_sensitive()
    for dependency, event in network.effects:
        explorer.add_effect(dependency, event, event in sensitive)
    for mutex, members in network.restrictions:
        explorer.add_restriction(mutex, members)
    for blocks in symmetries(network) if reduce else ():
        explorer.add_symmetry(blocks)

    width = len(network.nodes)
    most = min(most, _MOST_CELLS // width)
    starts = [
        [(chance, failed) for chance, failed in ((1 - c.initial, []), (c.initial, [i])) if chance]
        for i, c in enumerate(network.causes)
        if c.initial
    ]
    if math.prod(map(len, starts)) > max(most, 1000):
        raise ftx.LimitError(
            f"{len(starts)} events of one Markov chain may have failed from the start, which makes "
            "more initial states than markov.states allows; raise it, or use --solver simulation"
        )
    for choice in product(*starts):
        explorer.start([i for _, failed in choice for i in failed], math.prod(p for p, _ in choice))
    turn = max(
        1, _CELLS_PER_TURN // (width * (1 + len(network.causes)) * (1 + 100 * try_all_orders))
    )
    while not explorer.advance(turn, most) and explorer.size < most:
        pass
    return explorer


def _entries(found: _kernel.Entries) -> tuple[Integers, Integers, Floats]:
    rows, columns = (numpy.frombuffer(part, numpy.uint32).astype(numpy.int64) for part in found[:2])
    return rows, columns, numpy.frombuffer(found[2])


def _chain(explorer: _kernel.Explorer, network: Network) -> tuple[Chain, NDArray[numpy.bool_]]:
    cells = numpy.frombuffer(explorer.states(), numpy.uint16).reshape(explorer.size, -1)
    holds = (cells == _DOWN) | (cells == _FAILED)
    outcome = holds[:, network.outputs] @ (1 << numpy.arange(len(network.outputs)))
    _, states, chances = _entries(explorer.initial())
    # A state whose outputs are all final needs no exploring.
    final = (cells[:, network.outputs] & 7 >= _FAILED).all(axis=1)
    unexplored = ~numpy.frombuffer(explorer.expanded(), bool) & ~final
    initial = numpy.bincount(states, chances, explorer.size).astype(float)
    return Chain(initial, *summed(*_entries(explorer.rates())), outcome, unexplored), holds


def _order_matters(network: Network, settings: Settings) -> str:
    """It does not if every other order leads to states that are equivalent to the declared ones."""
    explorer = _run(network, settings._replace(reduce=True), try_all_orders=True)
    chain, _ = _chain(explorer, network)
    if chain.unexplored.any() or explorer.gave_up_on_orders:
        return "unknown"
    rows, states, weights = _entries(explorer.doubts())
    _, _, left = summed(rows, lumping(chain)[states], weights)
    return "yes" if (abs(left) > 1e-14).any() else "no"
