"""The rows of a .BEI file, as events."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import ftx
from ftx_saphire.project import Project, Row
from ftx_saphire.vocabulary import USUAL_TIME


def _number(text: str) -> float | None:
    return None if not text.strip("-Ee") else ftx.parse_number(text)


class EventData:
    """`time` is the project's mission time, if it is known."""

    def __init__(
        self, project: Project, draft: ftx.Draft, model_type: str, time: float | None
    ) -> None:
        self._draft, self._model_type, self._time = draft, model_type, time
        self._evaluator = ftx.Evaluator(ftx.Model(), time or USUAL_TIME)
        self._classes: dict[Any, ftx.Parameter] = {}
        self._variants = Counter[str]()  # how many distributions each class has
        self._notes: dict[str, dict[str, ftx.Source]] = {}
        self.rows: dict[str, Row] = {}
        self._fields: dict[str, list[str]] = {}
        types = set()
        for row in project.rows("BEI"):
            fields = [field.upper() for field in row.fields(15)]
            types.add(fields[14])
            known = self._fields.get(name := project.name(fields[0]))
            if known is None or self._rank(fields) > self._rank(known):
                self.rows[name], self._fields[name] = row, fields
            elif fields[14] == known[14] and fields != known:
                self._note("have several rows, of which the first is taken", name, row)
        if model_type not in {"RANDOM", *types}:
            draft.error(
                f"no event has the model type {model_type!r}{ftx.did_you_mean(model_type, types)}"
            )

    def _rank(self, fields: list[str]) -> int:
        """The wanted model type comes first, and then the usual one."""
        return 2 if fields[14] == self._model_type else fields[14] in ("RANDOM", "")

    def _note(self, what: str, name: str, row: Row) -> None:
        self._notes.setdefault(what, {}).setdefault(name, row.source)

    def report(self) -> None:
        for what, events in self._notes.items():
            self._draft.warn(
                f"these events {what}: {', '.join(events)}", next(iter(events.values()))
            )

    def field(self, name: str, number: int) -> str:
        return self._fields[name][number - 1] if name in self._fields else ""

    def value(self, name: str) -> float | None:
        """The calculated value. The entered one is often stale, but older versions have no
        other."""
        try:
            return _number(
                self.field(name, 13)
                or (self.field(name, 6) if self.field(name, 2) in ("1", "N", "V") else "")
            )
        except ValueError:
            return None

    def event(self, name: str, label: str, in_logic: bool = True) -> ftx.Event:
        row, kind = self.rows[name], self.field(name, 2)
        details: ftx.Details = {"label": label, "source": row.source}
        if not self._rank(self._fields[name]):
            other = self.field(name, 15)
            self._note(f"have no row for {self._model_type}, and take that for {other}", name, row)
        if kind in ("T", "F"):
            return ftx.HouseEvent(name, kind == "T", **details)
        try:
            _number(self.field(name, 13))
            datum = self._datum(name, kind, row)
        except (ValueError, ftx.ModelError) as error:
            self._draft.error(f"event {name!r}: {error}", row.source)
            return ftx.BasicEvent(name, **details)
        starts = self.field(name, 10) in ("I", "Y") or (self.value(name) or 0) > 1
        if kind == "N" and not starts:
            self._note(
                "are frequencies but not initiators, and are taken as probabilities", name, row
            )
        elif kind == "N" and datum is not None:
            return ftx.BasicEvent(name, frequency=datum, **details)
        elif starts and in_logic:
            self._note(
                "are initiators but not of type N, and are taken as probabilities", name, row
            )
        return ftx.BasicEvent(name, datum, **details)

    def _datum(self, name: str, kind: str, row: Row) -> Any:
        value = self.value(name)
        rate, tau, mission = (_number(self.field(name, number)) or 0.0 for number in (7, 8, 9))

        def law(rate: Any) -> Any:
            if kind in ("2", "3"):
                return ftx.exponential(rate, mission or ftx.TIME)
            return (
                ftx.glm(0, rate, 1 / tau, mission or ftx.TIME)
                if kind in ("4", "5")
                else ftx.latent(rate, tau)
            )

        has_law = kind in ("2", "3") or (kind in ("4", "5", "6", "7") and tau)
        if has_law and _number(self.field(name, 7)) is not None:
            # The file has four digits.
            if value is None or math.isclose(self._evaluator.value(law(rate)), value, rel_tol=3e-3):
                if not (mission or self._time or kind in ("6", "7")):
                    what = "take the project's mission time, which no .FAA file gives"
                    self._note(f"{what} (SAPHIRE's default is --time {USUAL_TIME:g})", name, row)
                return law(self._uncertain(name, rate, row))
            self._note(
                "have a calculated value that their data do not give, and take that value",
                name,
                row,
            )
        elif value is None:
            self._note("have no value", name, row)
            return None
        elif kind not in ("1", "N", "V", "4", "5"):
            self._note(
                f"of calculation type {kind} are taken as their calculated values", name, row
            )
        return self._uncertain(name, value, row)

    def _uncertain(self, name: str, mean: float, row: Row) -> Any:
        kind, spread = self.field(name, 4), _number(self.field(name, 5)) or 0.0
        if not kind or not mean:
            return mean
        found: tuple[str, *tuple[float, ...]]
        if kind == "L" and spread >= 1:
            found = "lognormal", mean, spread, 0.95
        elif kind == "N" and spread >= 0:
            found = "normal", mean, spread
        elif kind == "B" and spread > 0 and mean < 1:
            found = "beta", spread * mean / (1 - mean), spread
        elif kind == "E" or (kind in ("G", "C") and spread > 0):
            shape = {"G": spread, "C": spread / 2, "E": 1.0}[kind]
            found = "gamma", shape, mean / shape
        elif kind == "U" and spread >= mean:
            found = "uniform", 2 * mean - spread, spread
        else:
            self._note(f"have a distribution {kind} that is not applied", name, row)
            return mean
        deviate = ftx.Operation(f"{found[0]}_deviate", found[1:])
        if not (group := self.field(name, 3)):
            return deviate
        if (group, deviate) not in self._classes:
            others = self._variants[group]
            self._variants[group] += 1
            if others:
                self._note(
                    "differ from their correlation class, and are drawn apart from it", name, row
                )
            self._classes[group, deviate] = ftx.Parameter(
                f"{group}#{others + 1}" if others else group, deviate
            )
        return self._classes[group, deviate]
