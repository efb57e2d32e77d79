"""What SAPHIRE's formats share, such as the built-in events and the types of gates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import ftx

PASS = "<PASS>"  # a gate leaves it out, and a sequence takes it as true
CONSTANTS = {"<TRUE>": True, "<FALSE>": False, PASS: True}
IGNORED = "is set to be ignored, and is left out of its gate"
SWITCHED = "is set true or false as an event, but ftx takes its logic"
USUAL_TIME = 24.0  # SAPHIRE's default mission time

_CONNECTIVES = ("and", "or", "nand", "nor")


def gate_type(gate: ftx.FlatGate) -> str:
    minimum, count = gate.minimum, len(gate.inputs)
    return "or" if minimum == 1 else "and" if minimum == count else f"{minimum}/{count}"


def gate_formula(kind: str, inputs: Sequence[Any], listed: int) -> ftx.Formula:
    """`listed` counts the ignored inputs too."""
    if listed and not inputs:
        raise ftx.ModelError("all its inputs are set to be ignored; take it out of the gates above")
    if (connective := kind.lower()) in _CONNECTIVES:
        return ftx.Formula(connective, inputs)
    minimum, _, count = kind.partition("/")
    if not minimum.isdecimal() or count != str(listed):
        raise ftx.ModelError(
            f"its type must be AND, OR, NAND, NOR or k/{max(listed, 1)}, not {kind!r}"
        )
    return ftx.atleast(int(minimum), *inputs)
