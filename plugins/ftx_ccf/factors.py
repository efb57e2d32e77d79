"""The same sub-event probabilities, in another model's factors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import ftx

LARGEST_GROUP = 1000  # its binomial coefficients are near the largest double


class Factors(NamedTuple):
    """A group's numbers. `sub_events` is Q1 to Qm."""

    model: str
    total: float
    factors: tuple[float, ...]
    sub_events: tuple[float, ...]


def sub_event_probabilities(group: ftx.CcfGroup, evaluator: ftx.Evaluator) -> list[float]:
    """Q1 to Qm. They are arrays where the evaluator's time is one."""
    evaluator.check([group])
    total, shares = evaluator.value(group.total), group.shares()
    return [total * evaluator.value(shares.get(k + 1, 0)) for k in range(len(group.members))]


def convert_factors(
    factors: Sequence[float], model: str, to: str, *, members: int | None = None, total: float = 1.0
) -> Factors:
    """Convert between the models in `ftx.CCF_MODELS`. Only `beta` needs `members`.

    The total changes only to or from `phi`, whose total is not a member's probability.

    >>> letters = convert_factors([0.95, 0.0242, 0.0258], "alpha_staggered", "mgl")
    >>> [round(factor, 3) for factor in letters.factors]
    [0.05, 0.516]
    """
    if model == "beta" and members is None:
        raise ftx.FtxError("a beta factor does not say how many members there are; give the number")
    m = len(factors) + (model == "mgl") if members is None else members
    if m > LARGEST_GROUP:
        raise ftx.LimitError(f"a CCF group may have {LARGEST_GROUP:,} members, not {m:,}")
    group = ftx.CcfGroup("given", model, map(str, range(m)), 1, factors)
    ftx.CcfGroup("wanted", to, group.members, total, [0] * {"beta": 1, "mgl": m - 1}.get(to, m))
    ftx.Model(group.replace(total=total))
    shares = sub_event_probabilities(group, ftx.Evaluator(ftx.Model(group), 0))
    # A member's probability of being among exactly k that fail together.
    weights = [share * math.comb(m - 1, k) for k, share in enumerate(shares)]
    whole = math.fsum(shares if to == "phi" else weights)
    if to == "beta":
        if any(weights[1:-1]):
            raise ftx.FtxError("a beta factor cannot hold these: some fail together without all")
        converted = [weights[-1] / whole]
    elif to == "mgl":
        tails = [math.fsum(weights[k:]) for k in range(m)]
        converted = [tails[k + 1] / tails[k] if tails[k] else 0.0 for k in range(m - 1)]
    else:
        parts = {"phi": shares, "alpha_staggered": weights}.get(to)
        parts = parts or [weight / k for k, weight in enumerate(weights, 1)]
        converted = [part / math.fsum(parts) for part in parts]
    new_total = total * whole if "phi" in (model, to) else total
    return Factors(to, new_total, tuple(converted), tuple(total * share for share in shares))
