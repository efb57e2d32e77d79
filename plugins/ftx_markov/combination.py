"""A target's curve: its parts' chains, combined through the static solver."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy

import ftx
from ftx_markov.chain import Floats
from ftx_markov.exploration import Settings
from ftx_markov.network import Network
from ftx_markov.partition import Part
from ftx_markov.sharing import Chains


class Combination:
    def __init__(
        self,
        dynamics: ftx.Dynamics,
        target: str,
        parts: Sequence[Part],
        settings: Settings,
        options: ftx.Options,
        chains: Chains,
    ) -> None:
        self._target, self._options = target, options
        self._coherent = target not in dynamics.reversible or settings.stop_at_output
        networks = [Network(dynamics, part.names, part.outputs) for part in parts]
        self._parts = list(zip(parts, chains.solved(networks, settings), strict=True))
        self.solved = list(dict.fromkeys(solved for _, solved in self._parts))
        self.exact = not any(solved.chain.unexplored.any() for solved in self.solved)
        self.is_one_chain = [part.outputs for part in parts] == [[target]]
        self._logic = None if self.is_one_chain else _static_logic(dynamics, target, parts)

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The least and the most that the target's probability can be. Each has the probability
        and its complement as rows, and the times as columns."""
        found = {id(solved): solved.at(times) for solved in self.solved}
        frozen = [sum(found[id(solved)]) for _, solved in self._parts]
        least = self._combine(frozen, times)
        if self.exact:
            return least, least
        if not self._coherent:
            doubt = sum(found[id(solved)][1].sum(axis=0) for _, solved in self._parts)
            shift = numpy.array([doubt, -doubt])
            return (least - shift).clip(0, 1), (least + shift).clip(0, 1)
        worst = []
        for _, solved in self._parts:
            explored, unexplored = found[id(solved)]
            worst.append(explored.copy())
            worst[-1][-1] += unexplored.sum(axis=0)
        return least, self._combine(worst, times)

    def _combine(self, distributions: Sequence[Any], times: Floats) -> Floats:
        if self._logic is None:
            return numpy.array(distributions[0][::-1]).clip(max=1.0)
        laws = tuple(
            ftx.JointLaw(
                f"part {i}", tuple(part.outputs), None, partial(_steps, part.outputs, patterns)
            )
            for i, ((part, _), patterns) in enumerate(zip(self._parts, distributions, strict=True))
        )
        request = ftx.Request(
            targets=self._logic.tops,
            times=tuple(times.tolist()),
            joint_laws=laws,
            options=self._options,
        )
        results = ftx.solve(self._logic, request)
        return numpy.array(
            [[point.probability for point in result.curve or ()] for result in results]
        )


def _steps(
    outputs: Sequence[str], patterns: Floats, order: Sequence[str], evaluator: ftx.Evaluator
) -> Any:
    """Each output's chance, given those before it in `order`."""
    count = len(outputs)
    axes = [count - 1 - outputs.index(name) for name in order]
    weights = (
        patterns.reshape([2] * count + [-1]).transpose([*axes, count]).reshape(len(patterns), -1)
    )
    steps = []
    for _ in range(count):
        holds, fails = weights[0::2], weights[1::2]
        weights = holds + fails
        whole = numpy.where(weights > 0, weights, 1)
        steps.append(
            list(zip(fails / whole, numpy.where(weights > 0, holds / whole, 1), strict=True))
        )
    return steps[::-1]


def _static_logic(dynamics: ftx.Dynamics, target: str, parts: Sequence[Part]) -> ftx.Model:
    """Its tops are the target and its negation. Each part's outputs are basic events."""
    model = dynamics.model
    inside = {name for part in parts for name in part.names}
    taken = set(model.events)

    def fresh(name: str) -> str:
        taken.add(name := ftx.fresh_name(name, taken))
        return name

    def cause(name: str, life: ftx.Lifetime) -> ftx.BasicEvent:
        return ftx.BasicEvent(fresh(name), ftx.glm(life.initial, life.rate, 0))

    shocks: dict[str, list[ftx.BasicEvent]] = {}
    for members, life in dynamics.shocks:
        shock = cause(f"[{', '.join(members)}]", life)
        for name in members:
            shocks.setdefault(name, []).append(shock)
    elements: list[ftx.Element] = [
        ftx.BasicEvent(name, 0.5) for part in parts for name in part.outputs
    ]
    for event in (event for event in dynamics.events if event.name not in inside):
        group = model.group_of(event.name)
        if event.name in shocks:
            own = cause(f"[{event.name}]", dynamics.lifetimes[event.name])
            elements.append(ftx.Gate(event.name, ftx.any_of(own, *shocks[event.name])))
        else:
            elements.append(
                event.replace(probability=group.total) if isinstance(group, ftx.CcfGroup) else event
            )
    elements += [
        c
        for c in dynamics.couplings
        if isinstance(c, ftx.Dependency) and inside.isdisjoint(c.affects)
    ]
    tops = [ftx.Gate(fresh("fails"), target), ftx.Gate(fresh("works"), ~ftx.Reference(target))]
    return ftx.Model(*elements, *model.parameters.values(), tops=tops)
