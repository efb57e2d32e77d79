"""A model's logic as a Boolean circuit, and the rewrites that make that cheaper to solve."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property

import ftx
from ftx_static import _kernel
from ftx_static._kernel import PARITY as PARITY

Wire = int
"""Twice a signal's number, plus one to negate it. Signal 0 is the constant false."""

FALSE, TRUE = 0, 1

RULES: dict[str, Callable[[_kernel.Circuit], _kernel.Circuit | None]] = {
    "flatten": _kernel.flatten_gates,
    "absorb": _kernel.absorb,
    "assume": _kernel.assume,
    "factor": _kernel.factor,
    "group": _kernel.group,
    "extract": _kernel.extract,
}
_MOST_ROUNDS = 8


class Circuit:
    """The kernel's circuit, with the basic event that each variable stands for."""

    def __init__(self, kernel: _kernel.Circuit, events: Sequence[str]) -> None:
        self.kernel = kernel
        self.outputs = kernel.outputs
        self._events = events

    @cached_property
    def names(self) -> dict[int, str]:
        """By signal."""
        signals, labels = self.kernel.variables()
        return dict(zip(signals, map(self._events.__getitem__, labels), strict=True))

    @cached_property
    def gates(self) -> list[tuple[int, list[Wire]]]:
        """By signal: how many inputs must be true, or `PARITY`, and those inputs."""
        return self.kernel.gates

    def cone(self, wires: Sequence[Wire]) -> Circuit:
        """A circuit with these outputs, and just what they depend on."""
        return Circuit(self.kernel.cone(wires), self._events)

    def simplified(self, enabled: Collection[str]) -> Circuit:
        """After the enabled rules, until none has more to do."""
        kernel = self.kernel
        rules = [name for name in RULES if name in enabled]
        idle: set[str] = set()  # the rules that found nothing in this very circuit
        # What is extracted can no longer be factored, so that rule waits for the others.
        for names in (rules[:-1], rules) if "extract" in rules else (rules,):
            for _ in range(_MOST_ROUNDS):
                for name in names:
                    if name not in idle and (rewritten := RULES[name](kernel)):
                        kernel, idle = rewritten, set()
                    else:
                        idle.add(name)
                if idle.issuperset(names):
                    break
        return Circuit(kernel, self._events)

    def with_modules_exposed(self) -> Circuit:
        return Circuit(_kernel.expose_modules(self.kernel) or self.kernel, self._events)


def translate(
    events: Iterable[ftx.Event], outputs: Iterable[str], certain: Mapping[str, bool], share: bool
) -> Circuit:
    """Events come after their inputs. Those in `certain` become constants."""
    circuit = _kernel.Circuit(share)
    wires: dict[str, Wire] = {}
    variables: list[str] = []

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
            wires[event.name] = circuit.variable(len(variables))
            variables.append(event.name)
    return Circuit(circuit.cone([wires[name] for name in outputs]), variables)
