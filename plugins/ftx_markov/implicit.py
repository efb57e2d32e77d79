"""Time steps whose length no fast rate limits."""

from __future__ import annotations

from collections.abc import Callable

import numpy
from scipy import sparse

import ftx
from ftx_markov.chain import Chain, Floats
from ftx_markov.long_run import factorised

_SUBSTEPS = (1, 2, 3, 4, 6, 8, 12, 16)
_TOLERANCE = 1e-10  # of one step, relative to each class
_MOST_STEPS = 5000


class ImplicitSteps:
    """Each step is taken in 1, 2, 3, ... implicit Euler substeps, which keep probabilities
    positive, and Aitken-Neville extrapolation takes the limit."""

    def __init__(
        self, chain: Chain, project: Callable[[Floats], Floats], vector: Floats, time: float
    ) -> None:
        self._rates, self._leaving = chain.sparse(), chain.leaving
        self._project = project
        self._vector, self._time, self._length = vector, time, time / 8
        self._taken = 0

    def advance(self, until: float) -> Floats:
        while self._time < until:
            self._taken += 1
            if self._taken > _MOST_STEPS:
                raise ftx.LimitError(
                    "the Markov chain needs too many time steps; try --solver simulation"
                )
            length = min(self._length, until - self._time)
            vector, error = self._step(length)
            if error <= _TOLERANCE:
                self._vector = vector.clip(min=0)
                self._time = until if length == until - self._time else self._time + length
            if error > _TOLERANCE or length == self._length:
                growth = 0.9 * (_TOLERANCE / max(error, 1e-30)) ** (1 / len(_SUBSTEPS))
                self._length = length * min(max(growth, 0.2), 3.0)
        return self._vector

    def _step(self, length: float) -> tuple[Floats, float]:
        # A class that is dying out is followed until it no longer counts beside the others.
        before = self._project(self._vector)
        row: list[Floats] = []
        for i, count in enumerate(_SUBSTEPS):
            rate = count / length
            solve = factorised(sparse.diags_array(self._leaving + rate) - self._rates)
            vector = self._vector
            for _ in range(count):
                vector = solve(vector * rate)
            previous, row = row, [vector]
            for j, older in enumerate(previous):
                row.append(row[j] + (row[j] - older) / (count / _SUBSTEPS[i - j - 1] - 1))
        after = self._project(row[-1])
        scale = numpy.where(after < before, numpy.maximum(before, 1e-20), after)
        error = self._project(abs(row[-1] - row[-2])) / numpy.maximum(scale, 1e-300)
        return row[-1], float(error.max())
