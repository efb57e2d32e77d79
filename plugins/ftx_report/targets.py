"""Which results get a diagram, and of what."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice, zip_longest
from typing import NamedTuple

import ftx


class Target(NamedTuple):
    """`event` is in `model`, which is as the solver saw it: in one phase, with a gate for each
    sequence. A sum of other results, or a mean over phases, has no event."""

    name: str
    model: ftx.Model
    event: str | None
    result: ftx.Result | None = None

    @property
    def is_timeless(self) -> bool:
        """Whether its value is known to be the same at every time."""
        if self.event is None or self.model.features & ftx.DYNAMIC_FEATURES:
            return False
        if self.result and self.result.sequence:  # its initiating event may vary
            return False
        return not self.model.depends_on_time([self.event])


def own_name(result: ftx.Result) -> str:
    """Without its phase: what `--top` would call it."""
    phase = f"/{result.phase}" if result.phase else ""
    return result.target.removesuffix(f" ({result.alignment}{phase})" * bool(result.alignment))


def targets_of(model: ftx.Model, results: Iterable[ftx.Result]) -> list[Target]:
    @cache
    def in_phase(alignment: str | None, name: str | None) -> ftx.Model:
        phases = model.alignments[alignment].phases if alignment else ()
        return ftx.Plant(model, next((p for p in phases if p.name == name), None)).model

    targets = []
    for result in results:
        seen, name = in_phase(result.alignment, result.phase), own_name(result)
        has_tree = name in seen.events and (result.phase or not result.alignment)
        targets.append(Target(result.target, seen, name if has_tree else None, result))
    return targets


def unsolved(model: ftx.Model, tops: Sequence[str] | None = None) -> list[Target]:
    """The targets of a model that is only to be drawn."""
    seen = ftx.Plant(model).model
    names = [seen.event(name).name for name in tops or seen.tops or seen.events]
    return [Target(name, seen, name) for name in names]


def leading(results: Sequence[ftx.Result], most: int) -> list[ftx.Result]:
    """The largest tops and the largest sequences, turn about; in their own order."""

    def size(result: ftx.Result) -> float:
        value = result.frequency if result.sequence or result.probability is None else None
        return (result.probability or 0.0) if value is None else value

    ranked = sorted(results, key=size, reverse=True)
    tops, sequences = ([r for r in ranked if bool(r.sequence) == kind] for kind in (False, True))
    turns = (r for pair in zip_longest(tops, sequences) for r in pair if r is not None)
    chosen = set(map(id, islice(turns, most)))
    return [result for result in results if id(result) in chosen]
