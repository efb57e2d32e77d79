"""Boolean circuits of two kinds of gate: at-least and parity, with negation on the wires."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import ftx
from ftx_static._kernel import PARITY as PARITY

Wire = int
"""Twice a node's number, plus one to negate it. Node 0 is the constant false."""

FALSE, TRUE = 0, 1


class Circuit:
    """Nodes are numbered after their inputs. A gate is true when `minimum` of its inputs are, or,
    if that is `PARITY`, when an odd number are. So an AND is n of n, and an OR is a negated AND.

    Constants never get past the constructors. With `share`, equal gates are one gate.
    """

    def __init__(self, share: bool) -> None:
        self.share = share
        self.inputs: list[tuple[Wire, ...]] = [()]
        self.minimum: list[int] = [0]
        self.names: dict[int, str] = {}
        """The basic event that each variable stands for."""
        self._known: dict[tuple[int, tuple[Wire, ...]], Wire] = {}

    def __len__(self) -> int:
        return len(self.inputs)

    def is_and(self, node: int) -> bool:
        return 0 < self.minimum[node] == len(self.inputs[node])

    def variable(self, name: str) -> Wire:
        node = len(self.inputs)
        self.names[node] = name
        self.inputs.append(())
        self.minimum.append(0)
        return node * 2

    def all_of(self, wires: Iterable[Wire]) -> Wire:
        distinct = dict.fromkeys(wires)
        distinct.pop(TRUE, None)
        if FALSE in distinct or len({wire >> 1 for wire in distinct}) < len(distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        return self._gate(len(distinct), tuple(distinct))

    def any_of(self, wires: Iterable[Wire]) -> Wire:
        return self.all_of([wire ^ 1 for wire in wires]) ^ 1

    def at_least(self, minimum: int, wires: Sequence[Wire]) -> Wire:
        open_wires = tuple(wire for wire in wires if wire > TRUE)
        minimum -= wires.count(TRUE)
        if not 0 < minimum <= len(open_wires):
            return TRUE if minimum <= 0 else FALSE
        if minimum == len(open_wires):
            return self.all_of(open_wires)
        return self.any_of(open_wires) if minimum == 1 else self._gate(minimum, open_wires)

    def parity(self, wires: Sequence[Wire]) -> Wire:
        sign = sum(wires) & 1
        counts = Counter(wire & ~1 for wire in wires if wire > TRUE)
        odd = tuple(wire for wire, count in counts.items() if count % 2)
        return (self._gate(PARITY, odd) if len(odd) > 1 else odd[0] if odd else FALSE) ^ sign

    def gate(self, minimum: int, wires: Sequence[Wire]) -> Wire:
        """A gate of either kind."""
        if minimum == len(wires):
            return self.all_of(wires)
        return self.parity(wires) if minimum == PARITY else self.at_least(minimum, wires)

    def under(self, wires: Iterable[Wire]) -> list[int]:
        """The nodes that these wires depend on, inputs first."""
        reached = bytearray(len(self))
        for wire in wires:
            reached[wire >> 1] = 1
        for node in range(len(self) - 1, 0, -1):
            if reached[node]:
                for wire in self.inputs[node]:
                    reached[wire >> 1] = 1
        return [node for node in range(1, len(self)) if reached[node]]

    def cone(self, wire: Wire) -> tuple[Circuit, Wire]:
        """A circuit of just what this wire depends on."""
        new, moved = Circuit(self.share), {0: 0}
        for node in self.under([wire]):
            if node in self.names:
                moved[node] = new.variable(self.names[node])
            else:
                inputs = tuple([moved[w >> 1] ^ w & 1 for w in self.inputs[node]])
                moved[node] = new._gate(self.minimum[node], inputs)
        return new, moved[wire >> 1] ^ wire & 1

    def _gate(self, minimum: int, wires: tuple[Wire, ...]) -> Wire:
        if not self.share:
            return self._append(minimum, wires)
        key = minimum, tuple(sorted(wires))
        if key not in self._known:
            self._known[key] = self._append(minimum, wires)
        return self._known[key]

    def _append(self, minimum: int, wires: tuple[Wire, ...]) -> Wire:
        self.inputs.append(wires)
        self.minimum.append(minimum)
        return (len(self.inputs) - 1) * 2


def translate(
    events: Iterable[ftx.Event], circuit: Circuit, certain: Mapping[str, bool]
) -> dict[str, Wire]:
    """Add events, which come after their inputs. Those in `certain` become constants."""
    wires: dict[str, Wire] = {}

    def connect(formula: ftx.Formula, inputs: list[Wire]) -> Wire:
        match formula.connective:
            case "and" | "nand":
                return circuit.all_of(inputs) ^ (formula.connective == "nand")
            case "inhibit":
                return circuit.all_of(inputs)
            case "or" | "nor":
                return circuit.any_of(inputs) ^ (formula.connective == "nor")
            case "not":
                return inputs[0] ^ 1
            case "imply":
                return circuit.any_of([inputs[0] ^ 1, inputs[1]])
            case "xor":
                return circuit.parity(inputs)
            case "iff":  # associative, as MEF has it: a chain of negated XORs
                return circuit.parity(inputs) ^ (len(inputs) - 1) & 1
            case "atleast":
                return circuit.at_least(formula.minimum or 0, inputs)
            case "cardinality":
                too_many = circuit.at_least((formula.maximum or 0) + 1, inputs)
                return circuit.all_of(
                    [circuit.at_least(formula.minimum or 0, inputs), too_many ^ 1]
                )
            case "true" | "false":
                return TRUE if formula.connective == "true" else FALSE
        raise ftx.FtxError(f"the static solver has no reading of '{formula.connective}'")

    for event in events:
        if isinstance(event, ftx.Gate):
            wires[event.name] = ftx.fold(event.formula, lambda leaf: wires[leaf.name], connect)
        elif isinstance(event, ftx.HouseEvent):
            wires[event.name] = int(event.state)
        elif event.name in certain:
            wires[event.name] = int(certain[event.name])
        else:
            wires[event.name] = circuit.variable(event.name)
    return wires
