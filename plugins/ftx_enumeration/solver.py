"""Each measure straight from its definition, over the truth table.

In state s, event i has failed if bit i of s is set.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy

import ftx

_MOST_BITS = 1 << 33  # of all the gates' truth tables together
_ROUNDING = 1e-12  # a set that lies on the cut-off is kept

Chances = Sequence[tuple[float, float]]


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    for target in request.targets:
        yield _result(model.subtree([target]), target, request)


def _result(model: ftx.Model, target: str, request: ftx.Request) -> ftx.Result:
    names = sorted(model.basic_events)
    if len(names) > (most := request.options["enumeration.events"]):
        raise ftx.LimitError(
            f"{target!r} has {len(names):,} basic events, and the option enumeration.events "
            f"allows {most}"
        )
    if len(model.gates) << len(names) > _MOST_BITS:
        raise ftx.LimitError(f"the truth tables of {len(model.gates):,} gates need over 1 GB")
    holds = _truth_table(model, target, names)
    curve = []
    for time in request.times:
        chances = list(ftx.Evaluator(model, time).probabilities(names).values())
        curve.append(ftx.Point(time, min(_mean(holds, chances), 1.0)))
    result = ftx.Result(
        target=target,
        solver="enumeration",
        exact=True,
        time=request.time,
        probability=curve[-1].probability,
        curve=tuple(curve),
    )
    if request.cut_sets is None and not request.importance:
        return result
    minimal = _minimal(holds, len(names))
    if request.cut_sets is not None:
        result = result.replace(
            cut_sets=_cut_sets(minimal, names, chances, request), conventions=_conventions(request)
        )
    if request.importance:
        measures = (_importance(holds, minimal, chances, i) for i in range(len(names)))
        result = result.replace(importance=dict(zip(names, measures, strict=True)))
    return result


def _halves(table: Any, event: int) -> tuple[Any, Any]:
    """Views of the states in which an event is sound, and of the same with it failed."""
    paired = table.reshape(-1, 2, 1 << event)
    return paired[:, 0], paired[:, 1]


def _truth_table(model: ftx.Model, target: str, names: Sequence[str]) -> Any:
    size = 1 << len(names)
    failed = {}
    for i, name in enumerate(names):
        column = numpy.zeros(size, dtype=bool)
        _halves(column, i)[1][:] = True
        failed[name] = int.from_bytes(numpy.packbits(column, bitorder="little").tobytes(), "little")
    bits = ftx.truth(model, failed)[target] & ((1 << size) - 1)
    packed = numpy.frombuffer(bits.to_bytes((size + 7) // 8, "little"), dtype=numpy.uint8)
    return numpy.unpackbits(packed, count=size, bitorder="little").astype(bool)


def _mean(table: Any, chances: Chances) -> float:
    """The sum over the states of each one's value times its probability."""
    for failed, sound in chances:
        table = table[0::2] * float(sound) + table[1::2] * float(failed)
    return float(table[0])


def _with_supersets(table: Any, events: int) -> Any:
    table = table.copy()
    for i in range(events):
        sound, failed = _halves(table, i)
        failed |= sound
    return table


def _minimal(holds: Any, events: int) -> Any:
    """The states in which the top holds, and does in none with fewer failures."""
    covered, minimal = _with_supersets(holds, events), holds.copy()
    for i in range(events):
        _, failed = _halves(minimal, i)
        failed &= ~_halves(covered, i)[0]
    return minimal


def _cut_sets(
    minimal: Any, names: Sequence[str], chances: Chances, request: ftx.Request
) -> ftx.CutSets:
    found = []
    for state in numpy.flatnonzero(minimal).tolist():
        members = [i for i in range(len(names)) if state >> i & 1]
        probability = math.prod((chances[i][0] for i in members), start=1.0)
        short = request.max_order is None or len(members) <= request.max_order
        if short and probability >= (request.cutoff or 0) * (1 - _ROUNDING):
            found.append(ftx.CutSet(tuple(names[i] for i in members), probability))
    found.sort(key=lambda c: (-c.probability, c.order, c.events))
    return ftx.CutSets(
        count=len(found),
        by_order=dict(sorted(Counter(c.order for c in found).items())),
        listed=found[: request.cut_sets],
        iterate=found.__iter__,
    )


def _conventions(request: ftx.Request) -> dict[str, str]:
    conventions = {"cut_sets": "the least sets of failed events in which the top holds"}
    if request.cutoff or request.max_order is not None:
        conventions["truncation"] = "only cut sets within the cut-off and the order asked for"
    return conventions


def _importance(holds: Any, minimal: Any, chances: Chances, event: int) -> ftx.Importance:
    others = [*chances[:event], *chances[event + 1 :]]
    sound, failed = (half.ravel() for half in _halves(holds, event))
    birnbaum = _mean(failed & ~sound, others) - _mean(sound & ~failed, others)
    with_event = minimal.copy()
    _halves(with_event, event)[0][:] = False
    part, whole = (_mean(_with_supersets(t, len(chances)), chances) for t in (with_event, minimal))
    measures = ftx.Importance.of(
        _mean(holds, chances),
        chances[event][0],
        _mean(failed, others),
        _mean(sound, others),
        birnbaum,
    )
    return measures._replace(fussell_vesely=part / whole if whole else math.nan)
