"""Measures that need only repeated solving, and so work with any solver."""

from __future__ import annotations

from collections.abc import Iterable

import ftx


def _resample(model: ftx.Model, request: ftx.Request) -> Iterable[ftx.Result]:
    from ftx_measures.resampling import solve

    return solve(model, request)


def _averages(model: ftx.Model, request: ftx.Request, result: ftx.Result) -> ftx.Result:
    if not (request.average or request.sil):
        return result
    from ftx_measures.averages import with_averages

    return with_averages(model, request, result)


@ftx.hookimpl
def ftx_solvers() -> list[ftx.Solver]:
    return [
        ftx.Solver(
            name="resampling",
            description="uncertainty of any model, by solving it once for each sample",
            solve=_resample,
            features=frozenset(ftx.FEATURES),
            measures={"probability", "uncertainty", "first_failure", "mttf", "gates", "frequency"},
            priority=1,
            declines=lambda _, request: None if request.sampling else "no uncertainty is asked for",
        )
    ]


@ftx.hookimpl
def ftx_reviews() -> list[ftx.Review]:
    description = "adds the average and the peak probability, PFDavg and PFH"
    return [ftx.Review(name="averages", description=description, apply=_averages)]
