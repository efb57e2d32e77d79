"""Bottom-up evaluation, as in textbooks and in R FaultTree's `ftree.calc`."""

from __future__ import annotations

from collections.abc import Iterable

import ftx


def _solve(model: ftx.Model, request: ftx.Request) -> Iterable[ftx.Result]:
    from ftx_gatewise.solver import solve

    return solve(model, request)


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
            declines=lambda model, request: (
                "it has no frequency under negation"
                if request.frequency and "negation" in model.features
                else None
            ),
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
