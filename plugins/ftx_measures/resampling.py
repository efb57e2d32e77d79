"""Uncertainty for the solvers that cannot take a batch of samples."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy

import ftx
from ftx_measures.closeness import is_estimate


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    assert request.sampling is not None
    for result in ftx.solve(model, request.replace(sampling=None)):
        _refuse_an_estimate(result)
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


def _refuse_an_estimate(result: ftx.Result) -> None:
    if is_estimate(result):
        raise ftx.FtxError(
            f"{result.target!r} is only bounded or estimated, so it has no uncertainty analysis"
        )


def _batch(
    model: ftx.Model, request: ftx.Request, field: str, sampler: ftx.Evaluator, size: int
) -> list[float]:
    timeless, drawn = ftx.Evaluator(model, numpy.nan), {}
    for name, parameter in model.parameters.items():
        values, varies = sampler.value(name), numpy.isnan(timeless.value(name))
        if varies and getattr(parameter.value, "is_deviate", False):
            message = f"in this kind of tree, the deviate of {name!r} cannot depend on time"
            raise ftx.ModelError(ftx.Diagnostic(message, parameter.source))
        if numpy.ndim(values) and not varies:
            drawn[parameter] = values
    found = []
    for i in range(size):
        try:
            sample = model.replace(*(p.replace(value=float(v[i])) for p, v in drawn.items()))
            [result] = ftx.solve(sample, request)
        except ftx.ModelError as error:
            raise ftx.ModelError(
                *(ftx.Diagnostic(f"in a sample, {e.message}", e.source) for e in error.errors)
            ) from None
        _refuse_an_estimate(result)
        found.append(getattr(result, field))
    return found
