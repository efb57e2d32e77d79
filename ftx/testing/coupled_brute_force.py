"""Groups and dependencies by their definitions: every outcome, with its exact probability."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import combinations

import ftx
from ftx.testing.brute_force import State, exactly, holds, minimal, ratio, subsets

Parts = dict[str, tuple[set[str], Fraction]]
Outcomes = list[tuple[State, Fraction | int]]


def sub_event_probability(group: ftx.CcfGroup, k: int) -> Fraction:
    """From the table in Antonov and Chernyaev's paper, and MEF for phi."""
    m, f, total = len(group.members), list(map(exactly, group.factors)), exactly(group.total)
    c = math.comb(m - 1, k - 1)
    if group.model == "beta":
        return total * {1: 1 - f[0], m: f[0]}.get(k, 0)
    if group.model == "mgl":
        rho = [Fraction(1), *f, Fraction(0)]
        return total * math.prod(rho[:k]) * (1 - rho[k]) / c
    if group.model == "phi":
        return total * f[k - 1]
    if group.model == "alpha_staggered":
        return total * f[k - 1] / (c * sum(f))
    return total * k * f[k - 1] / (c * sum(j * alpha for j, alpha in enumerate(f, 1)))


def sub_events(group: ftx.CcfGroup) -> Parts:
    """By name: its members and its probability."""
    return {
        f"[{', '.join(members)}]": (set(members), sub_event_probability(group, k))
        for k in range(1, len(group.members) + 1)
        if group.model != "beta" or k in (1, len(group.members))
        for members in combinations(sorted(group.affects), k)
    }


def independent(chances: Mapping[str, Fraction]) -> Outcomes:
    outcomes: Outcomes = [(frozenset(), 1)]
    for name, p in chances.items():
        sides = (frozenset[str](), 1 - p), (frozenset([name]), p)
        outcomes = [(state | more, w * chance) for state, w in outcomes for more, chance in sides]
    return outcomes


def exclusive(parts: Parts) -> Outcomes:
    """Disjoint sub-events occur together with the product of their probabilities, and others
    never. Moebius inversion turns "at least these" into "exactly these"."""
    disjoint = [
        state
        for state in subsets(list(parts))
        if all(not parts[a][0] & parts[b][0] for a, b in combinations(state, 2))
    ]
    at_least = {state: math.prod(parts[name][1] for name in state) for state in disjoint}
    return [
        (state, sum((-1) ** len(more - state) * p for more, p in at_least.items() if more >= state))
        for state in disjoint
    ]


def spread(
    model: ftx.Model, failed: Collection[str], passing: Collection[str]
) -> tuple[set[str], dict[str, bool]]:
    """Apply the dependencies until nothing more fails. Also gives the gates that are known then."""
    failed = set(failed)
    forced: dict[str, bool] = {}
    while True:
        before, earlier, known = len(failed) + len(forced), set(failed), dict(forced)
        for d in model.dependencies.values():
            passes = d.probability == 1 or d.name in passing
            if passes and holds(model, d.trigger, earlier, known):
                failed.update(name for name in d.affects if name in model.basic_events)
                forced.update({name: True for name in d.affects if name in model.gates})
        if len(failed) + len(forced) == before:
            return failed, known


class CoupledTruth:
    """`outcomes` has the causes that occurred, the same with members in place of sub-events,
    whether the top holds, and the probability."""

    def __init__(self, model: ftx.Model, top: str, reading: str = "independent") -> None:
        self.model = model
        self.parts: Parts = {}
        grouped = {
            name
            for c in model.couplings()
            if not isinstance(c, ftx.Dependency)
            for name in c.affects
        }
        chances = {
            n: exactly(e.probability) for n, e in model.basic_events.items() if n not in grouped
        }
        chances |= {
            n: exactly(d.probability) for n, d in model.dependencies.items() if d.probability != 1
        }
        factors = [independent(chances)]
        for group in model.ccf_groups.values():
            parts = sub_events(group)
            self.parts |= parts
            apart = {name: p for name, (_, p) in parts.items()}
            factors.append(exclusive(parts) if reading == "exclusive" else independent(apart))
        for modes in model.exclusive_groups.values():
            alone = [
                (frozenset([n]), exactly(model.basic_events[n].probability)) for n in modes.affects
            ]
            factors.append([*alone, (frozenset(), 1 - sum(p for _, p in alone))])
        self.valid = all(p >= 0 for factor in factors for _, p in factor)
        outcomes: list[tuple[State, State, float]] = [(frozenset(), frozenset(), 1.0)]
        for factor in factors:
            sides = [(state, self._failed_by(state), float(p)) for state, p in factor]
            outcomes = [(a | b, x | y, w * p) for a, x, w in outcomes for b, y, p in sides]
        # Many outcomes fail the same events, and the tree is walked once for them all.
        self._spread = {own: spread(model, own, own) for own in {own for _, own, _ in outcomes}}
        true = self._holding(top)
        self.outcomes = [(causes, own, true[own], weight) for causes, own, weight in outcomes]
        self.probability = math.fsum(weight for _, own, weight in outcomes if true[own])

    def _failed_by(self, causes: State) -> State:
        return frozenset().union(*(self.parts[n][0] if n in self.parts else [n] for n in causes))

    def _holding(self, name: str) -> dict[State, bool]:
        return {own: holds(self.model, name, *state) for own, state in self._spread.items()}

    def probability_of(self, name: str) -> float:
        """Of any other event or gate."""
        true = self._holding(name)
        return math.fsum(weight for _, own, _, weight in self.outcomes if true[own])

    @cached_property
    def cut_sets(self) -> set[State]:
        return minimal(causes for causes, _, true, _ in self.outcomes if true)

    def importance(self, name: str) -> dict[str, float]:
        group = self.model.ccf_groups.get(name) or self.model.exclusive_groups.get(name)
        events = set(group.affects if group else [name])
        weights: list[list[list[float]]] = [[[], []], [[], []]]  # by the event, then by the top
        for causes, own, true, weight in self.outcomes:
            weights[not events.isdisjoint(causes if name in self.parts else own)][true].append(
                weight
            )
        sums = [(math.fsum(held), math.fsum(held + sound)) for sound, held in weights]
        if_true, if_false = ratio(*sums[True]), ratio(*sums[False])
        return {
            "birnbaum": if_true - if_false,
            "diagnostic": ratio(sums[True][0], self.probability),
            "raw": ratio(if_true, self.probability),
            "rrw": ratio(self.probability, if_false),
        }

    def fussell_vesely(self, name: str) -> float:
        group = self.model.ccf_groups.get(name)
        events = set(group.affects if group else [name])
        events |= {part for part, (members, _) in self.parts.items() if members & events}
        return ratio(self._union([c for c in self.cut_sets if c & events]), self._union_of_all)

    def _union(self, cut_sets: Collection[State]) -> float:
        return math.fsum(
            w for causes, _, _, w in self.outcomes if any(map(causes.issuperset, cut_sets))
        )

    @cached_property
    def _union_of_all(self) -> float:
        return self._union(self.cut_sets)
