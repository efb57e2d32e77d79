"""Builds one module's BDD under several variable orders in turn, and keeps the first to finish.

Turns are measured in work, not in time, so the same input always has the same winner.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ftx_static import _kernel
from ftx_static.circuit import Wire
from ftx_static.orders import Netlist, Order

_HANDICAP = (1, 3, 5, 7)  # by rank: the builder that is furthest along gets most of the work


class _Runner(NamedTuple):
    builder: _kernel.Builder
    order: list[int]
    heuristic: Order


def race(
    netlist: Netlist,
    outputs: list[Wire],
    orders: Sequence[Order],
    budget: _kernel.Budget,
    most_work: float,
) -> tuple[_kernel.Diagram, list[int]]:
    """The BDD of the outputs, and its variables from the top level down.

    Raises `TimeoutError` once the orders have spent `most_work` between them.
    """

    def start(heuristic: Order) -> _Runner:
        order = heuristic(netlist)
        levels = [0] * netlist.variables
        for level, variable in enumerate(order):
            levels[variable - 1] = level
        return _Runner(_kernel.Builder(budget, levels, netlist.gates, outputs), order, heuristic)

    least_turn = 60_000 + 100 * netlist.wires
    waiting = list(orders)
    runners: list[_Runner] = []
    set_aside: list[Order] = []
    while True:
        try:
            if waiting:
                runners.append(start(waiting.pop(0)))
                turn = len(runners) - 1
            else:
                runners.sort(key=lambda runner: (-runner.builder.steps, runner.builder.work))
                turn = min(
                    range(len(runners)), key=lambda i: runners[i].builder.work * _HANDICAP[i]
                )
            work = int(min(max(least_turn, runners[turn].builder.work // 3), most_work))
            most_work -= work
            if not work:
                raise TimeoutError
            if runners[turn].builder.advance(work):
                runners = [runners[turn]]
                return runners[0].builder.finish(), runners[0].order
        except MemoryError:
            if len(runners) > 1:  # the one furthest behind gives up its memory
                set_aside.append(runners.pop().heuristic)
            elif set_aside:  # it may still fit, with the whole budget to itself
                runners, waiting = [], [set_aside.pop()]
            else:
                raise
