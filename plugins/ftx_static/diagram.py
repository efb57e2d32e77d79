"""A target's function as one BDD for each of its modules."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import ftx
from ftx_static import _kernel, orders, rewrites
from ftx_static.circuit import PARITY, TRUE, Circuit, Wire, translate
from ftx_static.joint import Joint, Steps
from ftx_static.modules import expose_modules, find_modules
from ftx_static.race import race

Chances = Mapping[str, tuple[Any, Any]]
"""Each basic event's probability and its complement: floats, or arrays over the times."""


class Module(NamedTuple):
    """An independent part. It enters the module above it as the variable `wire`, which is signed
    to be false when no event has occurred; `root` is that function in `bdd`."""

    wire: Wire
    bdd: _kernel.Diagram
    root: int
    variables: list[Wire]  # by level
    outputs: list[Wire]  # what the roots of `bdd` stand for
    monotone: bool


class Built:
    """The BDDs and orders of the modules seen so far, by shape. Sequences share many."""

    def __init__(self) -> None:
        self.known: dict[Hashable, tuple[_kernel.Diagram, list[int]]] = {}
        self._room = 4_000_000  # nodes

    def keep(self, shape: Hashable, found: tuple[_kernel.Diagram, list[int]]) -> None:
        if found[0].size <= self._room:
            self._room -= found[0].size
            self.known[shape] = found


class Values:
    """The probability of each wire, at each of `width` times."""

    def __init__(self, nodes: int, width: int) -> None:
        self.width = width
        self.rows = array("d", [0.0]) * (nodes * 2 * width)
        self[TRUE] = 1.0

    def __getitem__(self, wire: Wire) -> list[float]:
        return [min(p, 1.0) for p in self.rows[wire * self.width : (wire + 1) * self.width]]

    def __setitem__(self, wire: Wire, value: Any) -> None:
        row = [value] * self.width if isinstance(value, float) else value.tobytes()
        self.rows[wire * self.width : (wire + 1) * self.width] = array("d", row)

    def last(self, wire: Wire) -> float:
        return min(self.rows[(wire + 1) * self.width - 1], 1.0)

    def chances(self, wires: Sequence[Wire]) -> list[tuple[float, float]]:
        """At the last time, for the kernel."""
        return [(self.last(wire), self.last(wire ^ 1)) for wire in wires]


class Logic(NamedTuple):
    """A circuit, and the wires of some of its gates by name."""

    circuit: Circuit
    wires: dict[str, Wire]

    @staticmethod
    def of(
        events: Sequence[ftx.Event],
        names: Sequence[str],
        certain: Mapping[str, bool],
        options: ftx.Options,
    ) -> Logic:
        """`events` come bottom-up. Those in `certain` are constants."""
        circuit = Circuit(share="share" in options["static.rewrites"])
        wire_of = translate(events, circuit, certain)
        return Logic(circuit, {name: wire_of[name] for name in names}).simplified(options)

    def simplified(self, options: ftx.Options) -> Logic:
        circuit, outputs = rewrites.simplify(
            self.circuit, list(self.wires.values()), options["static.rewrites"]
        )
        return Logic(circuit, dict(zip(self.wires, outputs, strict=True)))

    def only(self, name: str, options: ftx.Options) -> Logic:
        circuit, wire = self.circuit.cone(self.wires[name])
        return Logic(circuit, {name: wire}).simplified(options)


class Diagram:
    """The BDDs of the first wire of some logic.

    `wires` has that one, and those of the others that its function still needs after rewriting.
    """

    def __init__(
        self,
        logic: Logic,
        options: ftx.Options,
        budget: _kernel.Budget,
        laws: Sequence[ftx.JointLaw],
        most_work: float,
        built: Built,
    ) -> None:
        self._built, self._most_work, self._budget = built, most_work, budget
        self._order = options["static.order"]
        enabled = options["static.rewrites"]
        circuit, names = logic.circuit, list(logic.wires)
        outputs: Sequence[Wire] = list(logic.wires.values())
        if "modules" in enabled:
            circuit, outputs = expose_modules(circuit, outputs)
        self.circuit = circuit
        top = outputs[0] >> 1
        reached = {0, *circuit.under(outputs[:1])}
        self.wires = {n: w for n, w in zip(names, outputs, strict=True) if w >> 1 in reached}
        self._watched = {wire >> 1 for wire in self.wires.values()}
        self._roots = find_modules(circuit, top) if "modules" in enabled else {top}
        self.joint = Joint(circuit, laws, reached)
        self._roots = self.joint.keep_together(self._roots, top)
        self._as_variable: dict[int, Wire] = {}  # a module's wire, or a constant

        self.modules: list[Module] = []
        """Bottom-up. The last is the target's, unless that is a constant or a single event."""
        for node in sorted(self._roots):
            if circuit.inputs[node]:
                self._add_module(node)
        self.top: Wire = self._as_variable.get(top, top * 2) ^ outputs[0] & 1
        """The target as a constant, or as a wire that is odd if it holds with nothing failed."""
        self.target: Wire = outputs[0]

    def _add_module(self, root: int) -> None:
        circuit = self.circuit

        def children(node: int) -> list[int]:
            inside = node == root or node not in self._roots
            return [wire >> 1 for wire in circuit.inputs[node]] if inside else []

        nodes = ftx.children_first([root], children)
        gates = [n for n in nodes if circuit.inputs[n] and (n == root or n not in self._roots)]
        local: dict[int, Wire] = {}  # the kernel's wire for each node
        variables: list[Wire] = []
        for node in nodes:
            if node in circuit.names or node in self._as_variable:
                form = self._as_variable.get(node, node * 2)
                if form > TRUE:
                    variables.append(form)
                local[node] = form if form <= TRUE else len(variables) * 2 + (form & 1)
        local |= {gate: (len(variables) + 1 + i) * 2 for i, gate in enumerate(gates)}
        netlist = orders.Netlist(
            len(variables),
            [
                (circuit.minimum[g], [local[w >> 1] ^ w & 1 for w in circuit.inputs[g]])
                for g in gates
            ],
        )
        outputs = [root, *(gate for gate in gates[:-1] if gate in self._watched)]
        roots = [local[node] for node in outputs]
        key = len(variables), tuple(roots), *((k, *inputs) for k, inputs in netlist.gates)
        if (found := self._built.known.get(key)) is None:
            candidates = self.joint.adjust(orders.candidates(netlist, self._order), variables)
            found = race(netlist, roots, candidates, self._budget, self._most_work)
            if not self.joint.laws:  # or else the order is for these variables alone
                self._built.keep(key, found)
        bdd, order = found
        bdd, ordered = self.joint.decouple(bdd, [variables[signal - 1] for signal in order])
        edge = bdd.roots[0]
        self._as_variable[root] = edge if edge <= TRUE else root * 2 + (edge & 1)
        self.modules.append(
            Module(
                wire=root * 2 + (edge & 1),
                bdd=bdd,
                root=edge & ~1,
                variables=ordered,
                outputs=[node * 2 for node in outputs],
                monotone=_is_monotone(netlist, negated=bool(edge & 1)),
            )
        )

    def evaluate(self, chances: Chances, width: int, steps: Steps | None = None) -> Values:
        """One pass over each BDD gives all the times. `steps` is for the joint laws."""
        values = Values(self.joint.nodes, width)
        for node, name in self.circuit.names.items():
            values[node * 2], values[node * 2 + 1] = chances[name]
        for wire, pair in self.joint.chances(steps or {}):
            values[wire], values[wire ^ 1] = pair
        for module in self.modules:
            _kernel.evaluate(module.bdd, values.rows, width, module.variables, module.outputs)
        return values

    def slopes(self, values: Values, intensities: Mapping[str, Any]) -> list[float]:
        """The sum over the events of Birnbaum's importance times the intensity, at each time."""
        slopes = Values(self.joint.nodes, values.width)
        slopes[TRUE] = 0.0
        for node, name in self.circuit.names.items():
            slopes[node * 2], slopes[node * 2 + 1] = intensities[name], -intensities[name]
        for module in self.modules:
            _kernel.slope(
                module.bdd,
                values.rows,
                slopes.rows,
                values.width,
                module.variables,
                module.outputs[0],
            )
        start = self.target * values.width
        return [max(rate, 0.0) + 0.0 for rate in slopes.rows[start : start + values.width]]


def _is_monotone(netlist: orders.Netlist, negated: bool) -> bool:
    """Whether every path from the root to a variable has an even number of negations."""
    reached = {netlist.root * 2 + negated}
    for signal in range(netlist.root, netlist.variables, -1):
        minimum, inputs = netlist.gates[signal - netlist.variables - 1]
        if minimum == PARITY:
            return False
        for sign in (0, 1):
            if signal * 2 + sign in reached:
                reached.update(wire ^ sign for wire in inputs)
    return not any(signal * 2 + 1 in reached for signal in range(1, netlist.variables + 1))
