"""Uncertainty for the solvers that cannot take a batch of samples."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy

import ftx


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    assert request.sampling is not None
    for result in ftx.solve(model, request.replace(sampling=None)):
        if not result.exact and result.bounds and result.solver != "gatewise":
            raise ftx.FtxError(
                f"{result.target!r} is only bounded or estimated, so it has no uncertainty analysis"
            )
        field = "frequency" if result.probability is None else "probability"
        once = ftx.Request(
            targets=(result.target,),
            times=(request.time,),
            measure=request.measure,
            options=request.options,
        )
        part = model.subtree([result.target])
        found = request.sampling.run(part, request.time, partial(_batch, part, once, field))
        yield result.replace(
            **{"uncertainty" if field == "probability" else "frequency_uncertainty": found}
        )


def _batch(
    model: ftx.Model, request: ftx.Request, field: str, sampler: ftx.Evaluator, size: int
) -> list[float]:
    timeless = ftx.Evaluator(model, numpy.nan)
    drawn = {
        parameter: values
        for name, parameter in model.parameters.items()
        if numpy.ndim(values := sampler.value(name)) and not numpy.isnan(timeless.value(name))
    }
    samples = (
        model.replace(*(p.replace(value=float(v[i])) for p, v in drawn.items()))
        for i in range(size)
    )
    return [getattr(ftx.solve(sample, request)[0], field) for sample in samples]
