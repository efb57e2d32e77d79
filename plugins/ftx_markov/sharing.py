"""The chains of a target's parts. Equal parts share one, and so do the points of a sweep."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy

from ftx_markov.chain import Floats
from ftx_markov.exploration import Explored, Settings, Structuring, explore, structure_of
from ftx_markov.network import Network
from ftx_markov.skeleton import skeleton_of
from ftx_markov.symmetry import Graph
from ftx_markov.transient import Transient


class Solved:
    """One chain, which may stand for several equal parts."""

    def __init__(self, explored: Explored, outputs: int) -> None:
        self.chain, self.order = explored.chain, explored.order
        self._patterns = 1 << outputs
        labels = self.chain.outcome + self._patterns * self.chain.unexplored
        self._labels, classes = numpy.unique(labels, return_inverse=True)
        self._transient = Transient(self.chain, classes)

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """By pattern of outputs and time: the explored states, and the unexplored."""
        found = numpy.zeros((2 * self._patterns, len(times)))
        found[self._labels] = self._transient.at(times)
        return found[: self._patterns], found[self._patterns :]


class Chains:
    def __init__(self, find: Structuring = structure_of) -> None:
        self._find = find
        self._solved: dict[Hashable, Solved] = {}
        self._earlier: dict[Hashable, Solved] = {}

    def solved(self, networks: Sequence[Network], settings: Settings) -> list[Solved]:
        found = []
        alike: dict[Hashable, Solved] = {}
        for network in networks:
            form = Graph(network).form() if len(networks) > 1 else None
            found.append(alike.get(form) or self._one(network, settings))
            if found[-1].order != "yes":  # a form does not say which gate wins a spare
                alike[form] = found[-1]
        return found

    def _one(self, network: Network, settings: Settings) -> Solved:
        key = (*skeleton_of(network), settings)
        if key not in self._solved:
            self._solved[key] = self._earlier.get(key) or Solved(
                explore(network, settings, self._find), len(network.outputs)
            )
        return self._solved[key]

    def forget_unused(self) -> None:
        """Between points. A part that the next point leaves as it is will not be solved again."""
        self._earlier, self._solved = self._solved, {}
