"""Applies the transforms that bring a model within a solver's or a format's features."""

from __future__ import annotations

from collections.abc import Set

from ftx.descriptors import Options, Transform
from ftx.model.model import Model
from ftx.registry import plugins


def beyond_reach(model: Model, features: Set[str]) -> frozenset[str]:
    """The model's features that are neither among `features` nor removable by a transform."""
    removable = (transform.removes for transform in plugins().transforms.values())
    return model.features.difference(features, *removable)


def lower(model: Model, features: Set[str], options: Options) -> tuple[Model, list[Transform]]:
    """The model after each transform that it needs, and those transforms."""
    registry = plugins()
    applied: list[Transform] = []
    while True:
        unused = (t for t in registry.transforms.values() if t not in applied)
        transform = next((t for t in unused if (model.features - features) & t.removes), None)
        if transform is None:
            return model, applied
        with registry.blame(transform):
            model = transform.apply(model, options)
        applied.append(transform)
