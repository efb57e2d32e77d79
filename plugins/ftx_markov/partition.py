"""Splits a tree into dynamic parts that are independent of each other, and static logic above."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

import ftx

MOST_OUTPUTS = 12  # the static solver gets a chance for each pattern of a part's outputs


class Part(NamedTuple):
    names: set[str]
    outputs: list[str]


def is_dynamic(formula: ftx.Formula | ftx.Reference) -> bool:
    return any(t.connective.startswith(("pand", "por", "spare")) for t in ftx.subterms(formula))


def with_named_priority_gates(model: ftx.Model) -> ftx.Model:
    """Parts are made of named events, so each nested priority gate gets a name."""
    taken = set(model.events)
    changed: list[ftx.Gate] = []

    def unnest(gate: ftx.Gate) -> ftx.Gate:
        def combine(term: ftx.Formula, inputs: list[Any]) -> ftx.Formula | ftx.Reference:
            formula = term.with_arguments(inputs)
            if term is gate.formula or not term.connective.startswith(("pand", "por")):
                return formula
            names = (f"{gate.name}/{number}" for number in count(len(changed)))
            taken.add(name := next(name for name in names if name not in taken))
            changed.append(ftx.Gate(name, formula, source=gate.source))
            return ftx.Reference(name)

        return gate.map_terms(lambda formula: ftx.fold(formula, lambda use: use, combine))

    gates = [unnest(gate) for gate in model.gates.values() if is_dynamic(gate.formula)]
    return model.replace(*gates, *changed, tops=model.tops) if changed else model


def whole(dynamics: ftx.Dynamics, target: str) -> Part:
    return Part({event.name for event in dynamics.events}, [target])


def parts(dynamics: ftx.Dynamics, target: str) -> list[Part]:
    """A dependency whose dependents are in no part is left to the static logic, as an OR."""
    model = dynamics.model
    part_of: dict[str, set[str]] = {}

    def join(names: Iterable[str]) -> None:
        """Into one part, with all that is under them."""
        fresh = ftx.children_first(
            names, lambda name: () if name in part_of else model.inputs(name)
        )
        groups = [part_of.get(name, {name}) for name in fresh if name not in model.house_events]
        largest = max(groups, key=len, default=set())
        for group in groups:
            if group is not largest or len(group) == 1:
                largest |= group
                part_of.update(dict.fromkeys(group, largest))

    for event in dynamics.events:
        if isinstance(event, ftx.Gate) and is_dynamic(event.formula):
            join([event.name])
    waiting = []
    for coupling in dynamics.couplings:
        if isinstance(coupling, ftx.Restriction | ftx.RateRule):
            join(_events_of(coupling))
        elif isinstance(coupling, ftx.Dependency) or dynamics.shocks:
            waiting.append(coupling)
    while drawn := [c for c in waiting if not part_of.keys().isdisjoint(c.affects)]:
        for coupling in drawn:
            join(_events_of(coupling))
        waiting = [c for c in waiting if all(c is not other for other in drawn)]

    # A gate over one part alone joins it: fewer outputs, and more that can be forgotten.
    dependents = {name for coupling in waiting for name in coupling.affects}
    for event in dynamics.events:
        below = [
            part_of.get(name) for name in model.inputs(event.name) if name not in model.house_events
        ]
        if (
            below
            and below[0]
            and event.name not in dependents
            and all(part is below[0] for part in below)
        ):
            join([event.name, *model.inputs(event.name)])

    used = [target, *(name for coupling in waiting for name in _events_of(coupling))]
    used += [
        n
        for event in dynamics.events
        if event.name not in part_of
        for n in model.inputs(event.name)
    ]
    found: dict[int, Part] = {}
    for name in dict.fromkeys(used):
        if name in part_of:
            found.setdefault(id(part_of[name]), Part(part_of[name], [])).outputs.append(name)
    if any(len(part.outputs) > MOST_OUTPUTS for part in found.values()):
        return [whole(dynamics, target)]
    return list(found.values())


def _events_of(coupling: ftx.Coupling) -> list[str]:
    uses: list[Any] = [leaf for term in coupling.terms() for leaf in ftx.leaves(term)]
    return [use.name for use in uses if isinstance(use, ftx.Reference)]
