"""SAPHIRE's sequences, which are lists of fault trees that fail or succeed, as an event tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import ftx
from ftx_saphire.vocabulary import CONSTANTS, PASS, USUAL_TIME

Steps = Sequence[tuple[str, bool]]  # each fault tree, and whether it succeeds


class EventTrees:
    """`flags` has each fault tree's process flag, and `values` the value of its single event.
    `time` is the project's mission time, if it is known."""

    def __init__(
        self,
        elements: Sequence[ftx.Element],
        flags: Mapping[str, str],
        values: Mapping[str, float],
        options: ftx.Options,
        time: float | None = None,
    ) -> None:
        self._elements, self._flags, self._values, self._options = elements, flags, values, options
        self._native = options["saphire.success"] == "native"
        self._time = time or USUAL_TIME
        self._success: dict[str, float] = {}

    @cached_property
    def _model(self) -> ftx.Model:
        return ftx.Model(*self._elements)

    def _chance_of_success(self, tree: str) -> float:
        if tree not in self._success:
            request = ftx.Request(targets=(tree,), times=(self._time,), options=self._options)
            self._success[tree] = 1 - (ftx.solve(self._model, request)[0].probability or 0.0)
        return self._success[tree]

    def _collect(self, tree: str, succeeds: bool, source: ftx.Source) -> list[ftx.Instruction]:
        if tree in CONSTANTS:
            return [ftx.CollectFormula(tree == PASS or CONSTANTS[tree] != succeeds)]
        use, flag = ftx.Reference(tree, source), self._flags.get(tree, "") if self._native else ""
        if flag == "Y" or (flag == "X" and not succeeds):
            value = self._values.get(tree, 1.0)
            return [ftx.CollectExpression(1 - value if succeeds else value)]
        if succeeds and flag in ("W", "I"):
            return [ftx.CollectFormula(~use), ftx.CollectExpression(self._chance_of_success(tree))]
        return [ftx.CollectFormula(~use if succeeds else use)]

    def tree(
        self, name: str, sequences: Mapping[str, Steps], source: ftx.Source, label: str = ""
    ) -> ftx.EventTree:
        def built(states: Any) -> ftx.EventTree:
            paths = [
                ftx.EventPath(
                    states(key, steps),
                    [i for step in steps for i in self._collect(*step, source)],
                    sequence=key,
                )
                for key, steps in sequences.items()
            ]
            return ftx.EventTree(name, paths, sequences=list(sequences), label=label, source=source)

        try:
            return built(
                lambda _, steps: [(tree, "success" if ok else "failure") for tree, ok in steps]
            )
        except ftx.ModelError:  # after transfers and substitutions, the lists need not form a tree
            return built(lambda key, _: {"sequence": key})


def as_saphire_has_it(model: ftx.Model, request: ftx.Request, result: ftx.Result) -> ftx.Result:
    points = []
    for time in request.times:
        asked = ftx.Request(
            targets=(result.target,),
            times=(time,),
            approximations=True,
            cutoff=request.cutoff,
            max_order=request.max_order,
            options=request.options,
        )
        [solved] = ftx.solve(model, asked, "cutoff" if result.solver == "cutoff" else None)
        found = solved.approximations or {}
        points.append(ftx.Point(time, found["min_cut_upper_bound"]))
    note = (
        "as in SAPHIRE: the min-cut upper bound, with success branches as their process flags say"
    )
    return result.replace(
        probability=points[-1].probability,
        curve=tuple(points),
        exact=False,
        bounds=None,
        conventions={**result.conventions, "saphire": note},
    )
