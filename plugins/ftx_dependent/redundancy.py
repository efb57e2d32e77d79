"""A model with n parallel copies of one basic event."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import ftx


class _Role(NamedTuple):
    """Everything about an event but its name."""

    data: tuple[Any, ...]
    users: list[str]
    places: list[tuple[int, bool]]  # each formula that it is in, and whether that is an AND or OR
    causes: list[Any]
    effects: Counter[Any]
    couplings: list[ftx.Coupling]  # other than dependencies


def _role(model: ftx.Model, name: str) -> _Role:
    event = model.basic_events[name]
    users = [gate for gate in model.gates if name in model.inputs(gate)]
    places = [
        (id(term), term.connective in ("and", "or"))
        for gate in users
        for term in ftx.subterms(model.gates[gate].formula)
        if ftx.Reference(name) in term.arguments
    ]
    dependencies = model.dependencies.values()
    causes = [(d.dependents, d.probability) for d in dependencies if d.trigger.name == name]
    # One chance for several dependents is not the same as a chance for each.
    effects = Counter(
        (d.trigger, d.probability, d.name if d.affects[1:] else None)
        for d in dependencies
        if name in d.affects
    )
    data = event.probability, event.frequency, event.mttr, event.dormancy
    others = [c for c in model.couplings() if name in c.affects and c.feature != "dependency"]
    return _Role(data, users, places, causes, effects, others)


def existing_copies(model: ftx.Model, name: str) -> list[str]:
    """The event, and those that already stand in parallel with it and are in every way like it."""
    if not isinstance(model.event(name), ftx.BasicEvent):
        raise ftx.FtxError(
            f"{name!r} is a {model.event(name).kind}; only a basic event can be copied"
        )
    role = _role(model, name)
    if all(junction for _, junction in role.places):
        for gate in role.users:
            for term in ftx.subterms(model.gates[gate].formula):
                names = [a.name for a in term.arguments if isinstance(a, ftx.Reference)]
                if term.connective == "and" and name in names:
                    alike = (
                        n for n in names if n in model.basic_events and _role(model, n) == role
                    )
                    return list(dict.fromkeys([name, *alike]))
    return [name]


def with_copies(model: ftx.Model, name: str, count: int) -> ftx.Model:
    """Each copy triggers dependencies of its own, and is a dependent wherever the event is.

    The logic needs all copies to fail; but a gate that only triggers dependencies needs any.
    Where the model has copies already, their places show which.
    """
    old = existing_copies(model, name)
    mark = "#"
    while any(event.startswith(f"{name} {mark}") for event in model.events):
        mark += "#"
    new = [f"{name} {mark}{i}" for i in range(1, count + 1)]
    uses = _other_uses(model)
    for user in (uses[n] for n in old if n in uses):
        message = f"the {user.kind} {user.name!r} uses the event itself; put it under a gate"
        raise ftx.FtxError(ftx.Diagnostic(message, user.source))
    functional = {e.name for e in model.bottom_up([*model.tops, *model.unused_gates(), *uses])}

    def spliced(items: Any) -> list[Any]:
        rest = [item for item in items if getattr(item, "name", None) not in old]
        return rest if len(rest) == len(items) else [*rest, *new]

    def rewritten(gate: ftx.Gate) -> Any:
        if len(old) > 1:
            return ftx.fold(
                gate.formula, lambda use: use, lambda t, parts: t.with_arguments(spliced(parts))
            )
        bank = ftx.Formula("and" if gate.name in functional else "or", new)
        return ftx.substitute(gate.formula, lambda use: bank if use.name == name else use)

    event, group = model.basic_events[name], model.group_of(name)
    if isinstance(group, ftx.CcfGroup):
        event = event.replace(probability=group.total)  # a lone copy has no group
    elements: list[ftx.Element] = [event.replace(name=copy) for copy in new]
    for element in model.elements():
        if isinstance(element, ftx.Gate):
            elements.append(element.replace(formula=rewritten(element)))
        elif isinstance(element, ftx.Dependency) and old[1:] and _is_private(element, old):
            if element.affects == (name,):  # as the model has it: a chance for each copy
                elements += [
                    element.replace(name=f"{element.name} ({c})", dependents=[c]) for c in new
                ]
        elif isinstance(element, ftx.Dependency):
            element = element.replace(dependents=spliced(element.dependents))
            if element.trigger.name == name:
                elements += [element.replace(name=f"{element.name} ({c})", trigger=c) for c in new]
            elif element.trigger.name not in old:
                elements.append(element)
        elif isinstance(element, ftx.Coupling) and name in element.affects:
            elements += _regrouped(element, spliced)
        elif not (isinstance(element, ftx.BasicEvent) and element.name in old):
            elements.append(element)
    if gone := set(old) & set(model.tops):
        raise ftx.FtxError(f"{min(gone)!r} is a top; put it under a gate")
    return model.with_elements(elements, tops=model.tops, warnings=())


def _other_uses(model: ftx.Model) -> dict[str, ftx.Element]:
    """Each event that stands where its copies could not, and what has it there."""
    uses: dict[str, ftx.Element] = {
        head: model.gates[gates[0]] for head, gates in model.standby.users.items()
    }
    for element in model.elements():
        if not isinstance(element, ftx.Gate | ftx.Dependency):
            leaves = (leaf for term in element.terms() for leaf in ftx.leaves(term))
            names = {leaf.name for leaf in leaves if isinstance(leaf, ftx.Reference)}
            uses |= dict.fromkeys(names.difference(getattr(element, "affects", ())), element)
    return uses


def _is_private(dependency: ftx.Dependency, copies: list[str]) -> bool:
    return len(dependency.affects) == 1 and dependency.affects[0] in copies


def _regrouped(group: ftx.Coupling, spliced: Any) -> list[ftx.Element]:
    if not (isinstance(group, ftx.CcfGroup) and group.model == "beta"):
        message = (
            f"the event is in the {group.kind} {group.name!r}, and only a beta factor holds for "
            "any size"
        )
        raise ftx.FtxError(ftx.Diagnostic(message, group.source))
    members = spliced(group.members)
    return [group.replace(members=members)] if len(members) > 1 else []
