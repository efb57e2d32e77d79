"""Variable orders. None is best for every circuit, so `race` tries several."""

from __future__ import annotations

from collections.abc import Callable

from ftx_static import _kernel

_MOST_FOR_QUADRATIC = 200_000_000  # variables times wires

Order = Callable[[_kernel.Netlist], list[int]]

ORDERS: dict[str, Order] = {
    "smallest": _kernel.smallest_first,
    "placed": _kernel.most_placed_first,
    "deepest": _kernel.deepest_first,
    "heaviest": _kernel.heaviest_first,
    "force": _kernel.force,
}


def candidates(netlist: _kernel.Netlist, choice: str) -> list[Order]:
    """The orders worth trying, cheapest to compute first."""
    if netlist.root == netlist.variables + 1:  # one gate is symmetric, so any order will do
        return [lambda netlist: list(range(1, netlist.variables + 1))]
    if choice != "race":
        return [ORDERS[choice]]
    if netlist.variables * netlist.wires > _MOST_FOR_QUADRATIC:
        return [ORDERS["smallest"], ORDERS["deepest"]]
    return list(ORDERS.values())
