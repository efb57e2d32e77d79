"""Instructions as tables: the key that marks each kind, and the keys of its fields."""

from __future__ import annotations

from typing import NamedTuple

import ftx


class Form(NamedTuple):
    """`keys` gives each key's field and type. The first marks the kind."""

    kind: type[ftx.Instruction]
    keys: dict[str, tuple[str, str]]
    optional: tuple[str, ...] = ()


def _setter(kind: type[ftx.Instruction], key: str, value: str) -> Form:
    keys = {key: ("target", "text"), "to": ("value", value), "direction": ("direction", "text")}
    return Form(kind, keys, ("direction",))


FORMS = (
    Form(ftx.CollectFormula, {"collect_formula": ("formula", "formula")}),
    Form(ftx.CollectExpression, {"collect_expression": ("expression", "expression")}),
    _setter(ftx.SetGate, "set_gate", "formula"),
    _setter(ftx.SetHouseEvent, "set_house_event", "boolean"),
    _setter(ftx.SetBasicEvent, "set_basic_event", "expression"),
    _setter(ftx.SetParameter, "set_parameter", "expression"),
    Form(
        ftx.If,
        {
            "if": ("condition", "expression"),
            "then": ("then", "instructions"),
            "else": ("otherwise", "instructions"),
        },
        ("else",),
    ),
    Form(ftx.ApplyRule, {"rule": ("rule", "text")}),
    Form(ftx.Link, {"link": ("event_tree", "text")}),
)
