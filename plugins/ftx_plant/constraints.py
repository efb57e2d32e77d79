"""Substitutions that replace no event, as logic."""

from __future__ import annotations

import ftx


def constrained(model: ftx.Model) -> ftx.Model:
    rules = [rule for rule in model.substitutions.values() if not rule.replaced]
    holds = ftx.Gate(
        ftx.fresh_name("substitutions", model.events),
        ftx.all_of(*(~r.hypothesis | r.target for r in rules)),
    )
    uses = (leaf for e in model.elements() for term in e.terms() for leaf in ftx.leaves(term))
    used = {use.name for use in uses if isinstance(use, ftx.Reference)}
    tops = []
    for name in model.tops:
        gate = model.gates.get(name)
        # A spare must be its gate's whole formula.
        if not (gate is None or name in used or getattr(gate.formula, "connective", "") == "spare"):
            tops.append(gate.replace(formula=ftx.all_of(gate.formula, holds.name)))
        else:
            above = ftx.fresh_name(f"{name} (constrained)", model.events)
            tops.append(ftx.Gate(above, ftx.all_of(name, holds.name)))
    return model.without(*rules).replace(holds, *tops, tops=[top.name for top in tops])
