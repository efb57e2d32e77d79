"""How many of a group's members fail. They are exchangeable, so that says everything.

Both functions take Q1 to Qm, and give the probabilities that exactly 0 to m members fail.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal, localcontext

import numpy
from numpy.typing import NDArray

_TAYLOR_TERMS = 24


def independent_counts(sub_events: Sequence[float]) -> NDArray[numpy.float64]:
    """Inclusion-exclusion would cancel by tens of digits. Instead, let each sub-event arrive as a
    Poisson process during one unit of time: the count is then a Markov chain that only rises, and
    its matrix exponential needs no subtraction."""
    m = len(sub_events)
    # hazard[d], after r failures, is that of all sub-events that add d given members.
    hazard = numpy.array([0.0, *(-math.log1p(-q) if q < 1 else 800.0 for q in sub_events)])
    rates = numpy.zeros((m + 1, m + 1))
    for r in range(m):
        rates[r, r + 1 :] = [math.comb(m - r, d) * hazard[d] for d in range(1, m - r + 1)]
        hazard = hazard[:-1] + hazard[1:]
    leaving = rates.sum(axis=1)
    fastest = leaving.max()
    # At least m slices of time, so that no likely path has many jumps within one.
    halvings = math.ceil(math.log2(max(m, 2 * fastest)))
    jump = (rates + numpy.diag(fastest - leaving)) / 2.0**halvings
    transition = identity = numpy.eye(m + 1)
    for term in range(_TAYLOR_TERMS, 0, -1):
        transition = identity + jump @ transition / term
    transition *= math.exp(-fastest / 2.0**halvings)
    for left in range(halvings - 1, -1, -1):
        transition = transition @ transition
        numpy.fill_diagonal(transition, numpy.exp(-leaving / 2.0**left))  # or its error doubles
    return numpy.array(transition[0])


def exclusive_counts(sub_events: Sequence[float]) -> NDArray[numpy.float64]:
    """Sub-events that share a member exclude each other, and disjoint ones are independent.

    That is Shearer's measure. Some given r members fail, in disjoint sub-events, with weight
    `covered[r]`, and n others all escape with weight `clear[n]`. A negative result means that no
    such distribution exists. `clear` alternates in sign, so it is summed in long decimals.
    """
    m = len(sub_events)
    with localcontext(prec=60 + 16 * m):
        q = [Decimal(value) for value in sub_events]
        covered, clear = [Decimal(1)], [Decimal(1)]
        for n in range(1, m + 1):
            blocks = [(math.comb(n - 1, k) * q[k], n - 1 - k) for k in range(n) if q[k]]
            covered.append(sum((w * covered[rest] for w, rest in blocks), Decimal(0)))
            clear.append(clear[-1] - sum(w * clear[rest] for w, rest in blocks))
        return numpy.array(
            [float(math.comb(m, r) * covered[r] * clear[m - r]) for r in range(m + 1)]
        )
