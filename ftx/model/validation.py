"""Finds every fault in a model in one pass."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ftx.diagnostics import Diagnostic, did_you_mean
from ftx.model import coupling_checks, plant_checks, units
from ftx.model.assembly import Assembly
from ftx.model.elements import Element
from ftx.model.evaluation import Evaluator
from ftx.model.expressions import ParameterReference
from ftx.model.formulas import Connective, Reference
from ftx.model.terms import leaves, subterms
from ftx.model.walk import children_first

if TYPE_CHECKING:
    from ftx.model.model import Model

_MOST_SUGGESTIONS = 25  # each one scans every name


def check(model: Model, parts: Assembly) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """The errors, and the warnings."""
    errors = [
        *parts.errors,
        *_settings(model),
        *_undefined(model, parts),
        *_cycles(parts.inputs, model.gates),
        *_cycles(parts.uses, model.parameters),
        *coupling_checks.structure_faults(model),
        *model.standby.errors,
        *plant_checks.faults(model),
        *(fault for graph in plant_checks.uses(model) for fault in _cycles(*graph)),
        *_data(model, parts),
        *units.mismatches(model, parts),
    ]
    return errors, [
        *_repeated_arguments(model),
        *coupling_checks.idle_members(model),
        *model.standby.warnings,
        *plant_checks.unknown_tests(model),
        *units.mixed_time_bases(model, parts),
    ]


def _settings(model: Model) -> Iterator[Diagnostic]:
    time = model.mission_time
    if time is not None and not (isinstance(time, int | float) and 0 <= time < math.inf):
        yield Diagnostic(f"the mission time must be a finite number, 0 or more, not {time!r}")
    for top in model.tops:
        if top not in model.events:
            yield Diagnostic(f"the top {top!r} is not defined{did_you_mean(top, model.events)}")


def _undefined(model: Model, parts: Assembly) -> Iterator[Diagnostic]:
    hints: dict[tuple[str, str], str] = {}
    for element, references in parts.references:
        for reference in references:
            is_event = isinstance(reference, Reference)
            known = model.events if is_event else model.parameters
            if reference.name in known:
                continue
            key = kind, name = "event" if is_event else "parameter", reference.name
            if key not in hints:
                others = (n for n in known if n != element.name)
                candidates = others if len(hints) < _MOST_SUGGESTIONS else ()
                hints[key] = did_you_mean(name, candidates, otherwise="define it")
            yield Diagnostic(
                f"{element.kind} {element.name!r} uses the undefined {kind} {name!r}{hints[key]}",
                reference.source or element.source,
            )


def _cycles(
    uses: Mapping[str, Sequence[str]], elements: Mapping[str, Element]
) -> Iterator[Diagnostic]:
    order = children_first(uses, lambda name: [n for n in uses[name] if n in uses])
    place = {name: i for i, name in enumerate(order)}
    if all(place.get(child, -1) < place[name] for name in uses for child in uses[name]):
        return
    import networkx

    graph = networkx.DiGraph([(name, child) for name in uses for child in uses[name]])
    defined = {name: i for i, name in enumerate(uses)}
    for group in networkx.strongly_connected_components(graph):
        start = min(group, key=lambda name: defined.get(name, 0))
        if len(group) == 1 and not graph.has_edge(start, start):
            continue
        back = dict(networkx.bfs_predecessors(graph.subgraph(group), start))
        path = [start, next(n for n in [start, *back] if graph.has_edge(n, start))]
        while path[-1] != start:
            path.append(back[path[-1]])
        path.reverse()
        if len(path) > 40:
            path[20:-20] = [f"({len(path) - 40:,} more)"]
        element = elements[start]
        message = (
            f"{element.kind} {element.name!r} is in a cycle: {' -> '.join(path)}; remove one link"
        )
        yield Diagnostic(message, element.source)


def _data(model: Model, parts: Assembly) -> Iterator[Diagnostic]:
    """Values that are wrong whatever the time. The others are checked when they are used."""
    evaluator = Evaluator(model, math.nan)
    sound: set[str] = set()  # parameters that are defined and in no cycle

    def usable(expression: object) -> bool:
        used = (leaf for leaf in leaves(expression) if isinstance(leaf, ParameterReference))
        return all(reference.name in sound for reference in used)

    for name in children_first(parts.uses, lambda name: parts.uses.get(name, ())):
        if name in parts.uses and usable(model.parameters[name].value):
            sound.add(name)
    for event in model.basic_events.values():
        value, data = event.probability, event.terms()
        if not data or (type(value) is float and 0 <= value <= 1 and len(data) == 1):
            continue
        if all(map(usable, data)) and (fault := evaluator.event_fault(event)):
            yield Diagnostic(fault, event.source)
    for coupling in model.couplings():
        members = (model.basic_events.get(name) for name in coupling.affects)
        data = [
            *coupling.terms(),
            *(member.probability for member in members if member is not None),
        ]
        if all(map(usable, data)) and (
            fault := coupling_checks.value_fault(model, coupling, evaluator)
        ):
            yield Diagnostic(fault, coupling.source)


def _repeated_arguments(model: Model) -> Iterator[Diagnostic]:
    for gate in model.gates.values():
        for formula in subterms(gate.formula):
            names = [a.name for a in formula.arguments if isinstance(a, Reference)]
            if formula.connective in _COUNTING and len(set(names)) < len(names):
                repeated = ", ".join(repr(n) for n, count in Counter(names).items() if count > 1)
                yield Diagnostic(
                    f"gate {gate.name!r} repeats {repeated} under '{formula.connective}', "
                    "where it counts each time",
                    gate.source,
                )


_COUNTING = {Connective.ATLEAST, Connective.CARDINALITY, Connective.XOR, Connective.IFF}
