"""The probability of the cut sets that hold each event.

That takes a diagram for each event, so a good variable order is worth a search.
"""

from __future__ import annotations

from ftx_static import _kernel, orders, worker
from ftx_static.circuit import FALSE, TRUE, Wire
from ftx_static.cut_sets import minimal_solutions
from ftx_static.diagram import Diagram, Module, Values

_WORTH_SIFTING = 10  # nodes for each variable
_MOST_TRIES = 40_000
_MOST_WIRES_TRIED = 100_000_000


def cut_set_shares(diagram: Diagram, values: Values) -> tuple[float, dict[Wire, float]]:
    """The probability of some minimal cut set, and of some that holds each event."""
    if diagram.top <= TRUE or diagram.top & 1:
        return float(diagram.top != FALSE), {}  # none at all, or the empty one alone
    # Under negation, a module's cut sets can occur without the module itself being true.
    chance = {node * 2: values.last(node * 2) for node in diagram.circuit.names}
    given: dict[Wire, dict[Wire, float]] = {}
    for module in diagram.modules:
        if module.root == FALSE:
            continue
        family, wires, large = _family(module, diagram.budget)
        chances = [chance[wire] for wire in wires]
        unions = [_kernel.Unions(family, chances) for _ in range(worker.cores() if large else 1)]
        chance[module.wire] = unions[0].of_all()
        parts = worker.spread([each.of_those_with for each in unions], len(wires), len(wires))
        given[module.wire] = dict(zip(wires, parts, strict=True))
    rest = {diagram.target: 1.0}  # the probability of the other members of a wire's cut sets
    for module in reversed(diagram.modules):
        if module.wire in rest and module.wire in given:
            for wire, probability in given[module.wire].items():
                rest[wire] = rest[module.wire] * probability
    return chance[diagram.target], {wire: p * chance[wire] for wire, p in rest.items()}


def _family(module: Module, budget: _kernel.Budget) -> tuple[_kernel.Diagram, list[Wire], bool]:
    """The minimal cut sets, their variables by level, and whether they are many."""
    family, wires = minimal_solutions(module), module.variables
    if family.size <= _WORTH_SIFTING * len(wires):
        return family, wires, False
    if module.monotone:
        if (narrowed := _narrowed(module, budget)) is not module:
            module, family = narrowed, minimal_solutions(narrowed)
        family, order = _kernel.sift_union(family, len(wires))
    else:  # the union is then not the module's function, and its BDD can be far larger
        family, order = _kernel.sift(family, len(wires))
    return family, [module.variables[level] for level in order], True


def _narrowed(module: Module, budget: _kernel.Budget) -> Module:
    """Under the best of its own order and some annealed ones. Sifting alone cannot move whole
    branches."""
    netlist, starts = module.netlist, orders.candidates(budget, module.netlist, "race")[-4:]
    tries = min(module.bdd.size, _MOST_TRIES, _MOST_WIRES_TRIED // netlist.wires)

    def rebuilt(index: int) -> Module:
        order = _kernel.narrow(budget, netlist, starts[index](netlist), tries, index)
        builder = _kernel.Builder(budget, netlist, order)
        if not builder.advance(5 * module.bdd.size + 10 * netlist.wires):
            return module
        bdd, variables = builder.finish(), [module.inputs[signal - 1] for signal in order]
        return module._replace(bdd=bdd, root=bdd.roots[0] & ~1, variables=variables)

    workers = [rebuilt] * min(worker.cores(), len(starts))
    others = worker.spread(workers, len(starts), netlist.variables)
    return min(module, *others, key=lambda module: module.bdd.size)
