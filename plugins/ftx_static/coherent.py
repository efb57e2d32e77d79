"""A coherent tree that holds whenever a non-coherent one does."""

from __future__ import annotations

from typing import Any

import ftx

Sides = tuple[Any, Any]  # coherent covers of a formula and of its negation


def coherent_cover(model: ftx.Model) -> ftx.Model:
    """Negations are pushed down to the events, and each negated event is then taken as true."""
    sides: dict[str, Sides] = {}
    gates: dict[str, ftx.Gate] = {}
    for event in model.bottom_up():
        if isinstance(event, ftx.Gate):
            cover, opposite = ftx.fold(event.formula, lambda r: sides[r.name], _sides)
            gates[event.name] = event.replace(formula=cover)
            if not isinstance(opposite, bool):
                name = ftx.fresh_name(f"not {event.name}", model.events, gates)
                gates[name], opposite = ftx.Gate(name, opposite), ftx.Reference(name)
            sides[event.name] = ftx.Reference(event.name), opposite
        else:
            on = isinstance(event, ftx.HouseEvent) and event.state
            sides[event.name] = ftx.Reference(event.name), not on
    whole = model.replace(*gates.values(), tops=model.tops)
    wanted = {event.name for event in whole.bottom_up(model.events)}
    return whole.with_elements(e for e in whole.elements() if e.name in wanted or e.kind != "gate")


def _at_least(minimum: int, parts: list[Any]) -> Any:
    minimum -= sum(part is True for part in parts)
    parts = [part for part in parts if not isinstance(part, bool)]
    if not 0 < minimum <= len(parts):
        return minimum <= 0
    if minimum in (1, len(parts)):
        return ftx.Formula("or" if minimum == 1 else "and", parts) if len(parts) > 1 else parts[0]
    return ftx.atleast(minimum, *parts)


def _threshold(minimum: int, parts: list[Sides]) -> Sides:
    covers, opposites = ([part[side] for part in parts] for side in (0, 1))
    return _at_least(minimum, covers), _at_least(len(parts) - minimum + 1, opposites)


def _sides(formula: ftx.Formula, parts: list[Sides]) -> Sides:
    count, low = len(parts), formula.minimum or 0
    match formula.connective:
        case "true" | "false":
            return formula.connective == "true", formula.connective == "false"
        case "nand" | "not":
            return _threshold(count, parts)[::-1]
        case "nor":
            return _threshold(1, parts)[::-1]
        case "imply":
            return _threshold(1, [parts[0][::-1], parts[1]])
        case "cardinality":
            too_many = _threshold((formula.maximum or 0) + 1, parts)
            return _threshold(2, [_threshold(low, parts), too_many[::-1]])
        case "xor" | "iff":
            whole = parts[0]
            for part in parts[1:]:
                whole = _threshold(
                    2, [_threshold(1, [whole, part]), _threshold(2, [whole, part])[::-1]]
                )
                whole = whole[::-1] if formula.connective == "iff" else whole
            return whole
    minimum = {"or": 1, "atleast": low, "and": count, "inhibit": count}.get(formula.connective)
    opposite = True if minimum is None else _threshold(minimum, parts)[1]
    return formula.with_arguments([cover for cover, _ in parts]), opposite
