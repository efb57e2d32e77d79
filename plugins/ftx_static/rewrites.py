"""Rewrites that keep a circuit's functions and make its BDD cheaper.

Each rule looks at one circuit and returns how to rebuild its gates in a new one.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence, Set

from ftx_static.circuit import Circuit, Wire

Carry = Callable[[Wire], Wire]
"""Gives the new circuit's wire for an old one."""
Rebuild = Callable[[Circuit, Carry], Wire | None]
"""Makes one gate in the new circuit. `None` means that no gate needs it any more."""
Rule = Callable[[Circuit, list[int], Counter[int]], dict[int, Rebuild]]
"""Gets the circuit, its live nodes, and how many wires and outputs lead to each."""


def _and_of(wires: Sequence[Wire]) -> Rebuild:
    return lambda new, carry: new.all_of(map(carry, wires))


def flatten(old: Circuit, nodes: list[int], uses: Counter[int]) -> dict[int, Rebuild]:
    """An AND that only feeds another AND becomes part of it; likewise for OR."""
    inner = {
        wire
        for node in nodes
        if old.is_and(node)
        for wire in old.inputs[node]
        if not wire & 1 and uses[wire >> 1] == 1 and old.is_and(wire >> 1)
    }
    changes: dict[int, Rebuild] = {wire >> 1: lambda new, carry: None for wire in inner}
    for node in nodes:
        if node * 2 not in inner and not inner.isdisjoint(old.inputs[node]):
            wires, stack = [], [node * 2]
            while stack:
                wire = stack.pop()
                if wire in inner or wire == node * 2:
                    stack += reversed(old.inputs[wire >> 1])
                else:
                    wires.append(wire)
            changes[node] = _and_of(wires)
    return changes


def group(old: Circuit, nodes: list[int], uses: Counter[int]) -> dict[int, Rebuild]:
    """Inputs that always occur together, under the same ANDs, get an AND of their own.

    It is often a module. Grouping is by wire, not by node, so signs can never be mixed.
    """
    parents: dict[Wire, list[int]] = defaultdict(list)
    for node in nodes:
        if old.is_and(node):
            for wire in old.inputs[node]:
                parents[wire].append(node)
    together: dict[tuple[int, ...], list[Wire]] = defaultdict(list)
    for wire, above in parents.items():
        if len(above) == uses[wire >> 1] and len(above) > 1:
            together[tuple(above)].append(wire)
    group_of = {wire: wires for wires in together.values() if len(wires) > 1 for wire in wires}
    made: dict[Wire, Wire] = {}

    def rebuild(node: int) -> Rebuild:
        def make(new: Circuit, carry: Carry) -> Wire:
            for wire in old.inputs[node]:
                if wire in group_of and wire not in made:
                    whole = new.all_of(map(carry, group_of[wire]))
                    made.update(dict.fromkeys(group_of[wire], whole))
            return new.all_of(made[w] if w in made else carry(w) for w in old.inputs[node])

        return make

    return {node: rebuild(node) for wire in group_of for node in parents[wire]}


def factor(old: Circuit, nodes: list[int], uses: Counter[int]) -> dict[int, Rebuild]:
    """(a | x) & (a | y) becomes a | (x & y), and dually. Shared support systems look like this."""

    def rebuild(rest: list[Wire], sets: list[tuple[list[Wire], list[Wire]]]) -> Rebuild:
        def make(new: Circuit, carry: Carry) -> Wire:
            wires = list(map(carry, rest))
            for common, members in sets:
                remainders = [
                    new.all_of(carry(w) for w in old.inputs[m >> 1] if w not in common)
                    for m in members
                ]
                wires.append(new.all_of([*map(carry, common), new.any_of(remainders)]) ^ 1)
            return new.all_of(wires)

        return make

    changes = {}
    for node in nodes:
        if not old.is_and(node):
            continue
        holders: dict[Wire, list[Wire]] = defaultdict(list)
        for wire in old.inputs[node]:
            if wire & 1 and uses[wire >> 1] == 1 and old.is_and(wire >> 1):
                for part in old.inputs[wire >> 1]:
                    holders[part].append(wire)
        taken: set[Wire] = set()
        sets = []
        for members in sorted((m for m in holders.values() if len(m) > 1), key=len, reverse=True):
            members = [member for member in members if member not in taken]
            if len(members) > 1:
                shared = set.intersection(*(set(old.inputs[m >> 1]) for m in members))
                sets.append(([w for w in old.inputs[members[0] >> 1] if w in shared], members))
                taken.update(members)
        if sets:
            changes[node] = rebuild([w for w in old.inputs[node] if w not in taken], sets)
    return changes


def absorb(old: Circuit, nodes: list[int], uses: Counter[int]) -> dict[int, Rebuild]:
    """Under an AND, a sibling is known to be true: a & (a | x) is a, and a & (~a | x) is a & x."""

    def rebuild(node: int, changed: dict[Wire, list[Wire] | None]) -> Rebuild:
        def make(new: Circuit, carry: Carry) -> Wire:
            wires = []
            for wire in old.inputs[node]:
                if wire not in changed:
                    wires.append(carry(wire))
                elif (rest := changed[wire]) is not None:
                    wires.append(new.all_of(map(carry, rest)) ^ 1)
            return new.all_of(wires)

        return make

    changes = {}
    for node in nodes:
        if not old.is_and(node):
            continue
        known = set(old.inputs[node])
        changed: dict[Wire, list[Wire] | None] = {}
        for wire in old.inputs[node]:
            if wire & 1 and old.is_and(wire >> 1):
                parts = old.inputs[wire >> 1]
                if any(part ^ 1 in known for part in parts):
                    changed[wire] = None
                elif uses[wire >> 1] == 1 and not known.isdisjoint(parts):
                    changed[wire] = [part for part in parts if part not in known]
        if changed:
            changes[node] = rebuild(node, changed)
    return changes


RULES: dict[str, Rule] = {"flatten": flatten, "absorb": absorb, "factor": factor, "group": group}
_MOST_ROUNDS = 8


def apply(rule: Rule, old: Circuit, outputs: Sequence[Wire]) -> tuple[Circuit, Sequence[Wire]]:
    """The circuit after one pass of a rule: the same object if the rule changed nothing."""
    nodes = old.under(outputs)
    uses = Counter([wire >> 1 for node in nodes for wire in old.inputs[node]])
    uses.update(wire >> 1 for wire in outputs)
    changes = rule(old, nodes, uses)
    if not changes:
        return old, outputs
    new = Circuit(old.share)
    moved = {0: 0}

    def carry(wire: Wire) -> Wire:
        return moved[wire >> 1] ^ wire & 1

    inputs, minimum, names = old.inputs, old.minimum, old.names
    for node in nodes:
        if node in names:
            moved[node] = new.variable(names[node])
        elif node not in changes:
            moved[node] = new.gate(minimum[node], [moved[w >> 1] ^ w & 1 for w in inputs[node]])
        elif (wire := changes[node](new, carry)) is not None:
            moved[node] = wire
    return new, [carry(wire) for wire in outputs]


def simplify(
    circuit: Circuit, outputs: Sequence[Wire], enabled: Set[str]
) -> tuple[Circuit, Sequence[Wire]]:
    """Apply the enabled rules until none has more to do."""
    for _ in range(_MOST_ROUNDS):
        before = circuit
        for name, rule in RULES.items():
            if name in enabled:
                circuit, outputs = apply(rule, circuit, outputs)
        if circuit is before:
            break
    return circuit, outputs
