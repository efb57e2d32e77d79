"""Applies the transforms that bring a model within a solver's or a format's features."""

from __future__ import annotations

from collections.abc import Set

from ftx.descriptors import Options, Transform
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.tracing import record


def _transforms(lossy: bool) -> list[Transform]:
    """Those that keep the meaning come first."""
    usable = (t for t in plugins().transforms.values() if lossy or not t.lossy)
    return sorted(usable, key=lambda transform: transform.lossy)


def beyond_reach(model: Model, features: Set[str]) -> frozenset[str]:
    """The model's features that are neither among `features` nor removable by a transform."""
    return model.features.difference(features, *(t.removes for t in _transforms(lossy=False)))


def lower(
    model: Model, features: Set[str], options: Options, *, lossy: bool = False
) -> tuple[Model, list[Transform]]:
    """The model after the transforms that bring it within `features`, and those transforms."""
    applied: list[Transform] = []
    while True:
        unused = (t for t in _transforms(lossy) if t not in applied)
        transform = next((t for t in unused if (model.features - features) & t.removes), None)
        if transform is None:
            return model, applied
        with plugins().blame(transform):
            model = transform.apply(model, options)
        applied.append(transform)
        record(transform)
