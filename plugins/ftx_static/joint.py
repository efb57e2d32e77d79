"""Events under a joint law. Their BDD is built as if they were independent, then decoupled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import zip_longest
from typing import Any

import ftx
from ftx_static import _kernel
from ftx_static.circuit import Circuit, Wire
from ftx_static.orders import Order

Table = Sequence[Sequence[tuple[Any, Any]]]
Steps = Mapping[str, Table]
"""For each law by name, what its `chances` gives for the members in `Joint.order`."""

_SMALL = 8  # the members of a law up to this size are placed side by side


class Joint:
    def __init__(self, circuit: Circuit, laws: Sequence[ftx.JointLaw], reached: Set[int]) -> None:
        self.laws = laws
        self.nodes = len(circuit.kernel)
        """The circuit's, and then one for each independent variable that decoupling makes."""
        self._circuit = circuit
        index = {name: i for i, law in enumerate(laws) for name in law.members}
        names = circuit.names.items() if laws else ()
        self._law_of = {n: index[name] for n, name in names if name in index and n in reached}
        self._placed: list[list[str]] = [[] for _ in laws]
        self._steps: list[tuple[Wire, str, int, int]] = []

    def order(self, index: int) -> list[str]:
        """A law's members as the BDD meets them, then those that it does not have."""
        return list(dict.fromkeys([*self._placed[index], *self.laws[index].members]))

    def keep_together(self, modules: list[int], top: int) -> list[int]:
        """The modules that have all of a law's members, or none."""
        if not self._law_of:
            return modules
        bit = {node: 1 << i for i, node in enumerate(self._law_of)}
        whole: Counter[int] = Counter()
        for node, law in self._law_of.items():
            whole[law] |= bit[node]
        for node in self._circuit.kernel.under([top * 2]):
            for wire in self._circuit.gates[node][1]:
                bit[node] = bit.get(node, 0) | bit.get(wire >> 1, 0)
        return [
            m
            for m in modules
            if m == top or all(bit.get(m, 0) & w in (0, w) for w in whole.values())
        ]

    def adjust(self, orders: Sequence[Order], variables: Sequence[Wire]) -> Sequence[Order]:
        """Between a law's members the BDD must remember a count, and such counts multiply."""
        if not self._law_of:
            return orders
        law_of = {
            i + 1: self._law_of[w >> 1] for i, w in enumerate(variables) if w >> 1 in self._law_of
        }
        sizes = Counter(law_of.values())

        def gathered(heuristic: Order) -> Order:
            def order(netlist: _kernel.Netlist) -> list[int]:
                first: dict[int, int] = {}
                place = {
                    v: first.setdefault(law_of[v], i)
                    if v in law_of and sizes[law_of[v]] <= _SMALL
                    else i
                    for i, v in enumerate(heuristic(netlist))
                }
                return sorted(place, key=place.__getitem__)

            return order

        return [gathered(heuristic) for heuristic in orders] if len(sizes) > 1 else orders

    def decouple(
        self, bdd: _kernel.Diagram, variables: list[Wire]
    ) -> tuple[_kernel.Diagram, list[Wire]]:
        """A module's BDD over independent variables, and those variables by level."""
        laws = [self._law_of.get(wire >> 1, -1) for wire in variables] if self._law_of else []
        if max(laws, default=-1) < 0:
            return bdd, variables
        independent = []
        for wire, index in zip(variables, laws, strict=True):
            if index < 0:
                independent.append(wire)
                continue
            law, placed = self.laws[index], self._placed[index]
            for count in range(min(len(placed) + 1, law.most) if law.most else 1 << len(placed)):
                self._steps.append((self.nodes * 2, law.name, len(placed), count))
                independent.append(self.nodes * 2)
                self.nodes += 1
            placed.append(self._circuit.names[wire >> 1])
        return _kernel.decouple(bdd, laws, [law.most or 0 for law in self.laws]), independent

    def steps(self, evaluator: ftx.Evaluator) -> dict[str, Table]:
        return {law.name: law.chances(self.order(i), evaluator) for i, law in enumerate(self.laws)}

    def chances(self, steps: Steps) -> Iterator[tuple[Wire, tuple[Any, Any]]]:
        """For the new variables; and for the members themselves, which a target may simply be."""
        for wire, law, place, count in self._steps:
            yield wire, steps[law][place][count]
        node_of = {self._circuit.names[node]: node for node in self._law_of}
        for index, joint_law in enumerate(self.laws):
            for name, pair in zip(
                self.order(index), marginals(joint_law, steps[joint_law.name]), strict=True
            ):
                if name in node_of:
                    yield node_of[name] * 2, pair


def marginals(law: ftx.JointLaw, table: Table) -> Iterator[tuple[Any, Any]]:
    """Each member's own probability, and its complement."""
    counts: list[Any] = [1.0]
    for row in table:
        fails = [weight * p for weight, (p, _) in zip(counts, row, strict=False)]
        holds = [weight * q for weight, (_, q) in zip(counts, row, strict=False)] + counts[
            len(row) :
        ]
        yield sum(fails), sum(holds)
        if law.most:
            counts = [a + b for a, b in zip_longest(holds, [0.0, *fails], fillvalue=0.0)]
        else:
            counts = [weight for pair in zip(holds, fails, strict=True) for weight in pair]
