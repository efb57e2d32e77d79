"""SCRAM, Storm and R FaultTree as solvers, where they are installed."""

from __future__ import annotations

import importlib
import os
from collections.abc import Callable
from typing import Any

import ftx


def _lazy(module: str, function: str) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        return getattr(importlib.import_module(f"ftx_peers.{module}"), function)(*arguments)

    return call


def _parse_seconds(text: object) -> float:
    if not 0 < (seconds := ftx.parse_number(text)) <= 1e6:
        raise ValueError("it must be above 0 and at most 1e6 seconds")
    return seconds


@ftx.hookimpl
def ftx_solvers() -> list[ftx.Solver]:
    return [
        ftx.Solver(
            name="scram",
            description="SCRAM's BDD, where SCRAM is installed",
            solve=_lazy("scram", "solve"),
            features=ftx.STATIC_FEATURES | {"ccf"},
            measures={"probability", "cut_sets", "importance"},
            tool=_lazy("scram", "tool"),
            precision=5e-6,  # it prints six digits
        ),
        ftx.Solver(
            name="storm",
            description="Storm's Markov analysis, where stormpy is installed",
            solve=_lazy("storm", "solve"),
            features={"atleast", "inhibit", "dependency", "pand", "spare", "restriction"},
            measures={"probability", "first_failure", "mttf"},
            tool=_lazy("storm", "tool"),
            precision=1e-5,  # each of its iterations stops at 1e-6
        ),
        ftx.Solver(
            name="r-bdd",
            description="the BDD of R's FaultTree package, where that is installed",
            solve=_lazy("r", "solve_by_bdd"),
            features={"atleast", "inhibit"},
            tool=_lazy("r", "tool"),
        ),
        ftx.Solver(
            name="r-gatewise",
            description="gate by gate, by R FaultTree's ftree.calc, where that is installed",
            solve=_lazy("r", "solve_gatewise"),
            features=ftx.RAM_FEATURES | {"inhibit"},
            tool=_lazy("r", "tool"),
            precision=1e-6,  # its OR is 1 - (1 - p)
        ),
    ]


@ftx.hookimpl
def ftx_options() -> list[ftx.Option]:
    return [
        ftx.Option(
            name="peers.timeout",
            description="the seconds that one run of SCRAM, Storm or R may take",
            parse=_parse_seconds,
            default=600.0,
        ),
        ftx.Option(
            name="peers.memory",
            description="the memory that it may take, on Linux",
            parse=ftx.parse_size,
            default=4 << 30,
        ),
        ftx.Option(
            name="peers.keep",
            description="a folder in which to save what each run was sent and gave back",
            parse=os.fspath,
        ),
    ]
