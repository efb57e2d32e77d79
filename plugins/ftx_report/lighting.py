"""Which events of a tree hold when a cut set has failed."""

from __future__ import annotations

from collections.abc import Sequence

import ftx
from ftx_report.tree import Tree


def holding(tree: Tree, cut_sets: Sequence[ftx.CutSet], options: ftx.Options) -> dict[str, int]:
    """By event, with a bit for each cut set. It is empty where the logic is not Boolean.

    A cut set may name a CCF group's sub-event or a dependency, so those are made plain logic first.
    """
    names = tree.names()
    if "ccf.events" in options:  # the sub-events have the same names in either reading
        options = {**options, "ccf.events": "independent"}
    allowed = ftx.STATIC_FEATURES | {"exclusive", "demand", "substitution", "exchange"}
    try:
        plain, _ = ftx.lower(tree.logic.model.subtree(names), allowed, options)
        holds = ftx.truth(plain, [cut_set.events for cut_set in cut_sets])
    except ftx.PluginError:
        raise
    except ftx.FtxError:
        return {}
    every = (1 << len(cut_sets)) - 1
    return {name: holds[top] & every for name, top in zip(names, plain.tops, strict=True)}
