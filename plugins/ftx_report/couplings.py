"""Tables of what acts on events from outside the gates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import ftx
from ftx_report import elements as html
from ftx_report.lettering import number

_LONGEST = 500
_INFIX = {"add": " + ", "sub": " − ", "mul": " × ", "div": " / "} | {
    word: f" {word} " for word in ("and", "or", "xor")
}


def spelled(term: Any) -> str:
    """A formula or an expression in words.

    >>> spelled(ftx.all_of("a", ~ftx.any_of("b", "c")))
    'a and not (b or c)'
    """

    def leaf(value: Any) -> tuple[str, bool]:
        return number(value, 12) if isinstance(value, float) else str(value), False

    def combine(node: Any, parts: list[tuple[str, bool]]) -> tuple[str, bool]:
        name = str(node.connective if isinstance(node, ftx.Formula) else node.operator)
        closed = [f"({words})" if loose else words for words, loose in parts]
        if name == "not":
            words = f"not {closed[0]}"
        elif name in _INFIX:
            words = _INFIX[name].join(closed)
        else:
            limits = (getattr(node, limit, None) for limit in ("minimum", "maximum"))
            inside = [*(str(n) for n in limits if n is not None), *(words for words, _ in parts)]
            words = name + f"({', '.join(inside)})" * bool(inside)
        return words[:_LONGEST] + "…" * (len(words) > _LONGEST), name in _INFIX

    return ftx.fold(term, leaf, combine)[0]


def panels(model: ftx.Model) -> Iterator[str]:
    if groups := model.ccf_groups.values():
        rows = [
            (
                group.name,
                ftx.CCF_MODELS[group.model],
                ", ".join(group.affects),
                _datum(model, group.total),
                ", ".join(_datum(model, factor) for factor in group.factors),
            )
            for group in groups
        ]
        headings = ("Group", "Model", "Members", "Total", "Factors")
        yield html.panel("Common-cause groups", html.table(headings, rows))
    if rivals := [(g.name, ", ".join(g.affects)) for g in model.exclusive_groups.values()]:
        yield html.panel("Mutually exclusive events", html.table(("Group", "Members"), rivals))
    if dependencies := [
        (d.name, d.trigger.name, ", ".join(d.affects), _datum(model, d.probability))
        for d in model.dependencies.values()
    ]:
        columns = ("Dependency", "Trigger", "Dependents", "Probability")
        yield html.panel("Dependent failures", html.table(columns, dependencies))
    if rules := [
        (
            rule.name,
            spelled(rule.condition),
            ", ".join(rule.affects),
            *("" if d is None else _datum(model, d) for d in (rule.rate, rule.factor)),
        )
        for rule in model.rate_rules.values()
    ]:
        yield html.panel(
            "Rate rules",
            html.table(("Rule", "While", "Events", "Rate", "Factor"), rules),
            html.note("They apply in this order."),
        )
    if substitutions := [
        (
            s.name,
            spelled(s.hypothesis),
            ", ".join(use.name for use in s.replaced),
            spelled(s.target),
        )
        for s in model.substitutions.values()
    ]:
        names = ("Substitution", "Hypothesis", "Replaced", "Target")
        yield html.panel("Substitutions", html.table(names, substitutions))


def _datum(model: ftx.Model, expression: ftx.Expression) -> str:
    definition = model.definition(expression)
    return spelled(expression) + f" = {spelled(definition)}" * (definition is not expression)
