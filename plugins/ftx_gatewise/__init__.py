"""Bottom-up evaluation, as in textbooks and in R FaultTree's `ftree.calc`."""

from __future__ import annotations

from collections.abc import Iterable

import ftx


def _solve(model: ftx.Model, request: ftx.Request) -> Iterable[ftx.Result]:
    from ftx_gatewise.solver import solve

    return solve(model, request)


def _declines(model: ftx.Model, request: ftx.Request) -> str | None:
    if not request.frequency:
        return None
    if "negation" in model.features:
        return "it has no frequency under negation"
    for target in () if model.features & ftx.RAM_FEATURES else request.targets:
        if all(getattr(e, "frequency", None) is None for e in model.bottom_up([target])):
            return f"it takes rates from events' frequency only, and none under {target!r} has one"
    return None


def _as_logic(model: ftx.Model, options: ftx.Options) -> ftx.Model:
    from ftx_gatewise.plain_logic import as_plain_logic

    return as_plain_logic(model)


@ftx.hookimpl
def ftx_solvers() -> list[ftx.Solver]:
    return [
        ftx.Solver(
            name="gatewise",
            description="gate by gate, with failure rates and repair times; approximate",
            solve=_solve,
            features=ftx.STATIC_FEATURES | ftx.RAM_FEATURES,
            measures={"probability", "gates", "frequency"},
            priority=10,
            declines=_declines,
        )
    ]


@ftx.hookimpl
def ftx_transforms() -> list[ftx.Transform]:
    return [
        ftx.Transform(
            name="plain-logic",
            description=(
                "alarm and priority gates become ANDs, a vote becomes k of n copies, "
                "and a demand becomes an event with no probability"
            ),
            removes=ftx.RAM_FEATURES,
            apply=_as_logic,
            lossy=True,
        )
    ]
