"""The nearest static tree to a dynamic one."""

from __future__ import annotations

from typing import Any

import ftx


def without_order(model: ftx.Model) -> ftx.Model:
    def plain(formula: ftx.Formula, parts: list[Any]) -> ftx.Formula:
        if formula.connective.startswith("por"):
            return ftx.any_of(parts[0])
        ordered = formula.connective.startswith(("pand", "spare"))
        return ftx.all_of(*parts) if ordered else formula.with_arguments(parts)

    gates = [
        g.map_terms(lambda f: ftx.fold(f, lambda use: use, plain)) for g in model.gates.values()
    ]
    dynamic = [c for c in model.couplings() if c.feature in ftx.DYNAMIC_FEATURES]
    return model.replace(*gates, tops=model.tops).without(*dynamic)
