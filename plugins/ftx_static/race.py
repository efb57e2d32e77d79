"""Builds one module's BDD under several variable orders, and keeps the first to finish.

Turns are measured in work, not in time, so the same input always has the same winner.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ftx_static import _kernel, worker
from ftx_static.orders import Order
from ftx_static.tables import Rival, Tables

_HANDICAP = (1, 3, 5, 7, 9, 11)  # by rank: the builder that is furthest along gets most of the work
_WORTH_A_THREAD = 200_000


class _Runner(NamedTuple):
    builder: _kernel.Builder
    order: list[int]
    heuristic: Order


Turns = Sequence[tuple[_Runner, int]]
Ordered = tuple[_kernel.Diagram, list[int]]
"""The BDD of a netlist's outputs, and its variables from the top level down."""


def race(
    netlist: _kernel.Netlist,
    orders: Sequence[Order],
    budget: _kernel.Budget,
    most_work: int,
    rival: Rival | None,
) -> Ordered | Tables:
    """Raises `TimeoutError` once the orders have spent `most_work` between them."""
    spent = 0
    least_turn = (1000 if rival else 10_000) + (4 if rival else 10) * netlist.wires
    waiting = list(orders)
    runners: list[_Runner] = []
    set_aside: list[Order] = []
    while True:
        try:
            if waiting:
                order = (heuristic := waiting.pop(0))(netlist)
                runners.append(_Runner(_kernel.Builder(budget, netlist, order), order, heuristic))
                turns = [(runners[-1], least_turn)]
            else:
                runners.sort(key=lambda runner: (-runner.builder.steps, runner.builder.work))
                turns = _next_round(runners, least_turn)
            if spent >= most_work:
                raise TimeoutError
            turns = [(runner, min(work, most_work - spent)) for runner, work in turns]
            spent += sum(work for _, work in turns)
            if winner := _first_to_finish(turns, netlist.variables):
                runners, turns = [winner], []
                return winner.builder.finish(), winner.order
            if rival and spent < most_work and (tables := rival(spent)):
                return tables
        except MemoryError:
            turns = []
            if len(runners) > 1:  # the one furthest behind gives up its memory
                set_aside.append(runners.pop().heuristic)
            elif set_aside:  # it may still fit, with the whole budget to itself
                runners, waiting, winner = [], [set_aside.pop()], None
            else:
                raise


def _next_round(runners: Sequence[_Runner], least_turn: int) -> list[tuple[_Runner, int]]:
    """The leader goes a quarter further, and the others catch up to their shares of that."""
    reach = runners[0].builder.work + max(least_turn, runners[0].builder.work // 4)
    shares = [(r, reach // _HANDICAP[rank] - r.builder.work) for rank, r in enumerate(runners)]
    return [(runner, work) for runner, work in shares if work > 0]


def _first_to_finish(turns: Turns, variables: int) -> _Runner | None:
    """First in the order given, though the others run beside the leader."""

    def in_turn(some: Turns) -> _Runner | None:
        return next((runner for runner, work in some if runner.builder.advance(work)), None)

    if sum(work for _, work in turns[1:]) < _WORTH_A_THREAD or worker.cores() < 2:
        return in_turn(turns)
    others = worker.Task(partial(in_turn, turns[1:]), variables)
    try:
        if winner := in_turn(turns[:1]):
            for runner, _ in turns[1:]:
                runner.builder.cancel()
    finally:
        others.done.wait()
    return winner or others.result()
