"""Results in each phase of an alignment, and their mean."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ftx.model.event_trees import Alignment
from ftx.quantities import Quantity, holding, weighted_sum
from ftx.request import Request
from ftx.results import Result

_CONVENTION = {
    "phases": "each is solved afresh for its fraction of the time, which weighs it in the mean"
}


def with_means(
    alignment: Alignment, by_phase: Sequence[Sequence[Result]], request: Request, alone: bool
) -> Iterator[Result]:
    """For each target, its mean and then its phases. `alone` is for a model's only alignment."""
    tables = [{result.target: result for result in results} for results in by_phase]
    for target in dict.fromkeys(target for table in tables for target in table):
        present = [
            (phase, table[target])
            for phase, table in zip(alignment.phases, tables, strict=True)
            if target in table
        ]
        first = present[0][1]
        weights = [phase.time_fraction for phase, _ in present]
        probability, frequency = (
            weighted_sum(
                [Quantity.of(result, field) for _, result in present], weights, request.sampling
            )
            for field in ("probability", "frequency")
        )
        mean = Result(
            target=target if alone else f"{target} ({alignment.name})",
            solver=first.solver,
            exact=True,
            conventions=_CONVENTION,
            time=request.time,
            probability=None,
            initiating_event=first.initiating_event,
            sequence=first.sequence,
            alignment=alignment.name,
        )
        yield holding(mean, request.times, probability, frequency)
        for phase, result in present:
            yield result.replace(
                target=f"{target} ({alignment.name}/{phase.name})",
                alignment=alignment.name,
                phase=phase.name,
            )
