"""Checks on units. Open-PSA attaches units to parameters but defines no conversion."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ftx.diagnostics import Diagnostic
from ftx.model.assembly import Assembly
from ftx.model.expressions import Operation, ParameterReference
from ftx.model.operators import OPERATORS
from ftx.model.terms import subterms

if TYPE_CHECKING:
    from ftx.model.model import Model

_TIME_BASE = {"hours": "hour", "hours-1": "hour", "years": "year", "years-1": "year", "fit": "fit"}


def mismatches(model: Model, parts: Assembly) -> Iterator[Diagnostic]:
    """References that expect another unit than their parameter has."""
    for element, references in parts.references:
        for reference in references:
            if isinstance(reference, ParameterReference) and reference.unit:
                parameter = model.parameters.get(reference.name)
                if parameter is not None and parameter.unit not in (None, reference.unit):
                    yield Diagnostic(
                        f"parameter {parameter.name!r} is in {parameter.unit}, but is used here "
                        f"in {reference.unit}; units are not converted, so make them the same",
                        reference.source or element.source,
                    )


def mixed_time_bases(model: Model) -> Iterator[Diagnostic]:
    """Laws whose rates and times are declared in units that do not cancel."""

    def unit(argument: object) -> str | None:
        if isinstance(argument, ParameterReference):
            parameter = model.parameters.get(argument.name)
            return argument.unit or (None if parameter is None else parameter.unit)
        if isinstance(argument, Operation) and argument.operator == "time":
            return argument.unit or "hours"
        return None

    for element in (*model.basic_events.values(), *model.parameters.values()):
        for law in (term for root in element.terms() for term in subterms(root)):
            if not OPERATORS[law.operator].law:
                continue
            used = sorted({u for a in law.arguments if (u := unit(a)) and u in _TIME_BASE})
            if len({_TIME_BASE[u] for u in used}) > 1:
                yield Diagnostic(
                    f"{element.kind} {element.name!r} mixes {' and '.join(used)} in "
                    f"'{law.operator}'; units are not converted, so the numbers are used as "
                    "they stand",
                    element.source,
                )
