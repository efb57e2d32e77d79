"""The probability of each class of states over time.

The first two methods add and multiply positive numbers only, so the smallest probability is as
accurate as the largest.
"""

from __future__ import annotations

import math
from typing import Any

import numpy

import ftx
from ftx_markov.chain import Chain, Floats, Integers
from ftx_markov.long_run import limit

DENSE = 1200  # the most states for which whole matrices are squared
_MOST_WORK = 4e9  # multiplications, for uniformisation
_STEP_OVERHEAD = 30_000  # of one step in Python, in the same unit
_WORTH_SCIPY = 2e7  # multiplications
_TERMS = 25
_ALL_TERMS = 180  # any later one underflows


class Transient:
    """`classes` numbers each state's class. Work is kept from one call to the next."""

    def __init__(self, chain: Chain, classes: Integers) -> None:
        self._chain = chain
        self._classes = classes
        self._count = int(classes.max()) + 1
        self._leaving = chain.leaving
        self._fastest = float(self._leaving.max())
        self._staying: Floats = (self._fastest - self._leaving) / (self._fastest or 1)
        self._powers: list[Floats] = []  # the transition matrix over a step, two, four, ...
        self._settled = False
        self._vector = chain.initial
        self._steps = [self._project(chain.initial)]  # after each jump of the uniformised chain
        self._arrivals: Any = None

    def _project(self, vector: Floats) -> Floats:
        return numpy.bincount(self._classes, vector, self._count).astype(float)

    def at(self, times: Floats) -> Floats:
        """By class and time. Infinity is the long run."""
        found = numpy.empty((self._count, len(times)))
        finite = numpy.isfinite(times) & (self._fastest > 0)
        if not finite.all():
            found[:, ~finite] = self._project(limit(self._chain))[:, None]
        if finite.any():
            found[:, finite] = self._method(float(times[finite].max()))(times[finite])
        return found

    def _method(self, last: float) -> Any:
        size, jumps = self._chain.size, self._fastest * last
        stepping = (jumps + 100) * (len(self._chain.rates) + size + _STEP_OVERHEAD)
        if size <= 100 or (size <= DENSE and size**3 * (25 + math.log2(jumps + 2)) / 20 < stepping):
            return self._by_squaring
        return self._by_uniformisation if stepping < _MOST_WORK else self._by_extrapolation

    def _by_squaring(self, times: Floats) -> Floats:
        """Each time is a sum of doubled steps and a short rest, so stiffness costs its
        logarithm."""
        chain = self._chain
        jump = numpy.diag(1 - self._leaving / self._fastest)
        jump[chain.sources, chain.targets] = chain.rates / self._fastest
        vectors = numpy.tile(chain.initial, (len(times), 1))
        left = numpy.minimum(times * self._fastest, 1e300)
        rest = numpy.fmod(left, 1.0)
        vectors = _series(vectors, jump, rest[:, None], _ALL_TERMS)
        left, power = left - rest, 0
        while left.any():
            odd = numpy.fmod(left, 2) == 1
            vectors[odd] = vectors[odd] @ self._power(power, jump)
            left, power = numpy.floor(left / 2), power + 1
        return numpy.array([self._project(vector) for vector in vectors]).T

    def _power(self, exponent: int, jump: Floats) -> Floats:
        def squared(matrix: Floats) -> Floats:
            square: Floats = matrix @ matrix
            square[square < 1e-305] = 0  # subnormal numbers are slow
            square /= square.sum(axis=1, keepdims=True)  # or the rows' errors would double
            return square

        if not self._powers:
            # Among 64 slices, even the longest path has few jumps in each.
            matrix = _series(numpy.eye(len(jump)), jump, 1 / 64, _TERMS)
            for _ in range(6):
                matrix = squared(matrix)
            self._powers.append(matrix)
        while len(self._powers) <= exponent and not self._settled:
            self._powers.append(squared(self._powers[-1]))
            before, after = self._powers[-2:]
            self._settled = bool((abs(after - before) <= 1e-14 * after).all())
        return self._powers[min(exponent, len(self._powers) - 1)]

    def _by_uniformisation(self, times: Floats) -> Floats:
        """One pass over the jumps serves every time."""
        means = times * self._fastest
        most = float(means.max())
        needed = math.ceil(most + 10 * math.sqrt(most) + 30)
        while True:
            while len(self._steps) <= needed:
                self._vector = self._jump(self._vector, needed)
                self._steps.append(self._project(self._vector))
            # No more than are needed, or earlier calls would change the last digit.
            steps, jumps = numpy.array(self._steps[: needed + 1]), numpy.arange(needed + 1)
            found = numpy.array([_poisson(mean, jumps) @ steps for mean in means]).T
            # What is left out must be small beside the least likely class, even one not yet
            # reached.
            negligible = max(found[:, means.argmax()].min() * 1e-13, 1e-305)
            if _poisson_tail(most, len(steps)) <= negligible:
                return found
            needed = math.ceil(len(steps) * 1.1) + 20

    def _jump(self, vector: Floats, count: int) -> Floats:
        """One of `count` jumps. scipy is quicker at it, but slow to import."""
        chain, after = self._chain, self._staying * vector
        if self._arrivals is None and count * len(chain.rates) > _WORTH_SCIPY:
            self._arrivals = chain._replace(rates=chain.rates / self._fastest).sparse().T.tocsr()
        if self._arrivals is None:
            flows = chain.rates / self._fastest * vector[chain.sources]
            after += numpy.bincount(chain.targets, flows, chain.size)
        else:
            after += self._arrivals @ vector
        return after

    def _by_extrapolation(self, times: Floats) -> Floats:
        """For a large stiff chain: implicit Euler steps, extrapolated to a step of 0."""
        from ftx_markov.implicit import ImplicitSteps

        start = 100 / self._fastest
        early = times <= start
        found = numpy.empty((self._count, len(times)))
        if early.any():
            found[:, early] = self._by_uniformisation(times[early])
        whole = Transient(self._chain, numpy.arange(self._chain.size))
        vector = whole._by_uniformisation(numpy.array([start]))[:, 0]
        steps = ImplicitSteps(self._chain, self._project, vector, start)
        for index in numpy.argsort(times):
            if not early[index]:
                found[:, index] = self._project(steps.advance(float(times[index])))
        if not numpy.allclose(found.sum(axis=0), 1, rtol=1e-7):
            raise ftx.LimitError(
                "the Markov chain is too large for how stiff it is; try --solver simulation"
            )
        return found


def _series(rows: Floats, jump: Floats, mean: Any, terms: int) -> Floats:
    """The rows after a Poisson number of jumps, whose mean is below 1."""
    total = term = rows
    for k in range(1, terms):
        term = term @ jump * (mean / k)
        total = total + term
        if (term <= total * 1e-18).all():
            break
    normalised: Floats = total / total.sum(axis=1, keepdims=True)
    return normalised


def _poisson(mean: float, counts: Integers) -> Floats:
    """Outwards from the mode by ratios, since factorials would lose digits at a large mean."""
    mode = int(mean)
    up = numpy.cumprod(mean / counts[mode + 1 :])
    down = numpy.cumprod(counts[mode:0:-1] / mean)[::-1]
    weights: Floats = numpy.concatenate([down, [1.0], up])
    return weights / float(weights.sum())


def _poisson_tail(mean: float, count: int) -> float:
    """At least the chance of `count` or more, which is past the mean: a geometric series."""
    if not mean:
        return 0.0
    first = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
    return first / (1 - mean / (count + 1))
