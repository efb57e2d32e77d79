"""The nearest Boolean tree to an availability tree."""

from __future__ import annotations

from itertools import count
from typing import Any

import ftx

_MOST_COPIES = 1_000_000


def as_plain_logic(model: ftx.Model) -> ftx.Model:
    events: dict[str, Any] = dict(model.events)
    numbers = count(1)

    def copy(formula: Any) -> Any:
        """An independent copy, whose events are numbered."""
        roots = [leaf.name for leaf in ftx.leaves(formula)]
        names = ftx.children_first(roots, lambda name: _inputs(events[name]))
        names = [name for name in names if not isinstance(events[name], ftx.HouseEvent)]
        if len(events) + len(names) > len(model.events) + _MOST_COPIES:
            raise ftx.LimitError(f"the votes expand to more than {_MOST_COPIES:,} events")
        suffix = next(f"#{n}" for n in numbers if not any(f"{x}#{n}" in events for x in names))
        renamed = {name: name + suffix for name in names}

        def rename(term: Any) -> Any:
            return ftx.substitute(term, lambda r: ftx.Reference(renamed.get(r.name, r.name)))

        for name, new in renamed.items():
            event = events[name].replace(name=new)
            events[new] = event.map_terms(rename) if isinstance(event, ftx.Gate) else event
        return rename(formula)

    def plain(formula: ftx.Formula, parts: list[Any]) -> ftx.Formula:
        match formula.connective:
            case "alarm":
                return ftx.all_of(ftx.any_of(*parts[:2]), parts[2])
            case "priority" | "reversible_priority":
                return ftx.all_of(*parts)
            case "vote":
                copies = [copy(parts[0]) for _ in range((formula.maximum or 1) - 1)]
                return ftx.atleast(formula.minimum or 1, parts[0], *copies)
        return formula.with_arguments(parts)

    for event in model.bottom_up():
        if isinstance(event, ftx.Gate):
            events[event.name] = event.map_terms(lambda f: ftx.fold(f, lambda leaf: leaf, plain))
        elif isinstance(event, ftx.BasicEvent) and event.is_demand:
            events[event.name] = event.replace(frequency=None, mttr=None)
    return model.replace(*events.values())


def _inputs(event: ftx.Event) -> list[str]:
    return [leaf.name for leaf in ftx.leaves(event.formula)] if isinstance(event, ftx.Gate) else []
