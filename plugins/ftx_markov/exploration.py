"""From a network to its chain, through the kernel."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

import ftx
from ftx_markov import _kernel
from ftx_markov.chain import Chain, Floats, Integers, lumping, summed
from ftx_markov.network import Network
from ftx_markov.rivalry import rivals
from ftx_markov.skeleton import skeleton_of
from ftx_markov.symmetry import Graph, Symmetries

NO_HORIZON = 1e100
_DOWN, _FAILED = 1, 2


class Settings(NamedTuple):
    reduce: bool
    most_states: int
    stop_at_output: bool
    horizon: float  # the time by which to judge which states are likely; with 0, none is
    most_bytes: int

    @staticmethod
    def of(options: ftx.Options, stop_at_output: bool, horizon: float = NO_HORIZON) -> Settings:
        reduce, states, memory = (options[f"markov.{k}"] for k in ("reduce", "states", "memory"))
        return Settings(reduce, states, stop_at_output, horizon, memory)


class Explored(NamedTuple):
    """`order` says whether the order of simultaneous failures matters: "no", "yes" or "unknown"."""

    chain: Chain
    holds: NDArray[numpy.bool_]  # by state and node
    order: str


def structure_of(
    network: Network, settings: Settings, try_all_orders: bool, symmetries: Symmetries | None = None
) -> Structure:
    if symmetries is None:
        symmetries = Graph(network).symmetries() if settings.reduce else Symmetries()
    structure = Structure(network, settings, symmetries, try_all_orders)
    if structure.raced and symmetries.families:  # then the gates are not alike: the first wins
        return Structure(network, settings, Symmetries(), try_all_orders)
    return structure


Structuring = Callable[[Network, Settings, bool], "Structure"]


def explore(network: Network, settings: Settings, find: Structuring = structure_of) -> Explored:
    structure, (_, numbers) = find(network, settings, False), skeleton_of(network)
    chain = structure.chain(network, numbers)
    order = "yes" if structure.raced else "no"
    if structure.had_choice and not structure.raced:
        order = "unknown"
        if structure.complete:
            order = _order(find(network, settings._replace(reduce=True), True), network, numbers)
    lumps = settings.reduce and structure.complete
    block = lumping(chain, only_if_it_pays=True) if lumps else numpy.arange(chain.size)
    chain, first = chain.merged(block)
    return Explored(chain, structure.holds[first], order)


def _order(structure: Structure, network: Network, numbers: Sequence[float]) -> str:
    """It does not matter if every other order leads to states equivalent to the declared."""
    if not structure.complete or structure.gave_up_on_orders:
        return "unknown"
    rows, states, products = structure.doubts
    if not len(rows):
        return "no"
    weights = structure.values(numbers)[products] * (rows % 2 * 2 - 1)
    _, _, left = summed(rows // 2, lumping(structure.chain(network, numbers))[states], weights)
    return "yes" if (abs(left) > 1e-14).any() else "no"


def _starts(network: Network) -> list[list[tuple[float, list[int]]]]:
    """For each cause that may have struck at the start, the chances that it has not and has."""
    return [
        [(chance, failed) for chance, failed in ((1 - c.initial, []), (c.initial, [i])) if chance]
        for i, c in enumerate(network.causes)
        if c.initial
    ]


def _run(
    network: Network, settings: Settings, symmetries: Symmetries, try_all_orders: bool
) -> _kernel.Explorer:
    reduce, most_states, stop_at_output, horizon, most_bytes = settings
    starts = _starts(network)
    if math.prod(map(len, starts)) > max(most_states, 1000):
        raise ftx.LimitError(
            f"{len(starts)} events of one Markov chain may have failed from the start, which makes "
            "more initial states than markov.states allows; raise it, or use --solver simulation"
        )
    skeleton, numbers = skeleton_of(network)
    explorer = _kernel.Explorer(
        *(skeleton.outputs, numbers, reduce, stop_at_output, try_all_orders, horizon),
        min(most_bytes, 1 << 62),
    )
    for node in skeleton.nodes:
        explorer.add_node(*node)
    for cause in skeleton.causes:
        explorer.add_cause(*cause)
    for effect, group in zip(skeleton.effects, rivals(network), strict=True):
        explorer.add_effect(*effect, group)
    for restriction in skeleton.restrictions:
        explorer.add_restriction(*restriction)
    width = len(network.nodes)
    explorer.set_symmetries(
        [[[v for v in block if v < width] for block in blocks] for blocks in symmetries.families],
        symmetries.colours,
    )
    try:
        for row, choice in enumerate(product(*starts)):
            failed = [i for _, struck in choice for i in struck]
            explorer.start(row, failed, math.prod(p for p, _ in choice) if horizon else 0.0)
        explorer.run(min(most_states, 1 << 31))
    except MemoryError:
        raise ftx.LimitError(
            "the Markov chain did not fit in memory; change --option markov.memory, "
            "or use --solver simulation"
        ) from None
    return explorer


def _entries(found: bytes) -> list[Integers]:
    triples = numpy.frombuffer(found, numpy.uint32).reshape(-1, 3)
    return [column.astype(numpy.int64) for column in triples.T]


class Structure:
    """A chain whose rates are products of a network's numbers."""

    def __init__(
        self, network: Network, settings: Settings, symmetries: Symmetries, try_all_orders: bool
    ) -> None:
        explorer = _run(network, settings, symmetries, try_all_orders)
        self.raced, self.had_choice = explorer.raced, explorer.had_choice
        self.gave_up_on_orders = explorer.gave_up_on_orders
        cells = numpy.frombuffer(explorer.states(), numpy.uint16).reshape(-1, len(network.nodes))
        expanded = numpy.frombuffer(explorer.expanded(), bool)
        self._products = list(zip(*explorer.products(), strict=True))[2:]
        self._initial, self.doubts = _entries(explorer.initial()), _entries(explorer.doubts())
        self._sources, self._targets, self._rates = _entries(explorer.rates())
        del explorer
        self.holds = (cells == _DOWN) | (cells == _FAILED)
        self._outcome = self.holds[:, network.outputs] @ (1 << numpy.arange(len(network.outputs)))
        # A state whose outputs are all final needs no exploring.
        self._unexplored = ~expanded & (cells[:, network.outputs] & 7 < _FAILED).any(axis=1)
        self.complete = not self._unexplored.any()
        self.size = len(self._rates) + self.holds.size // 32

    def values(self, numbers: Sequence[float]) -> Floats:
        values = [0.0, 1.0]
        for earlier, factor in self._products:
            values.append(values[earlier] * numbers[factor])
        return numpy.array(values)

    def chain(self, network: Network, numbers: Sequence[float]) -> Chain:
        """Parallel transitions stay apart, as rounding their sums would hide what is alike."""
        values = self.values(numbers)
        chances = numpy.ones(1)
        for choices in _starts(network):
            chances = numpy.outer(chances, [chance for chance, _ in choices]).ravel()
        rows, states, products = self._initial
        initial = numpy.bincount(states, chances[rows] * values[products], len(self._outcome))
        rates = values[self._rates]
        kept = slice(None) if rates.all() else rates > 0  # a product can underflow
        return Chain(
            initial.astype(float),
            *(self._sources[kept], self._targets[kept], rates[kept]),
            *(self._outcome, self._unexplored),
        )
