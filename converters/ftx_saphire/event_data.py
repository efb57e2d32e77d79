"""The rows of a .BEI file, as events."""

from __future__ import annotations

import math
from typing import Any

import ftx
from ftx_saphire.project import Project, Row


def _number(text: str) -> float | None:
    return None if not text.strip("-Ee") else ftx.parse_number(text)


class EventData:
    def __init__(self, project: Project, draft: ftx.Draft, model_type: str, time: float) -> None:
        self._draft, self._time = draft, time
        self._evaluator = ftx.Evaluator(ftx.Model(), time)
        self._classes: dict[Any, ftx.Parameter] = {}
        self._notes: dict[str, list[tuple[str, ftx.Source]]] = {}
        self.rows: dict[str, Row] = {}
        types = {row.fields(15)[14].upper() for row in project.rows("BEI")}
        if model_type not in {"RANDOM", *types}:
            draft.error(
                f"no event has the model type {model_type!r}{ftx.did_you_mean(model_type, types)}"
            )
        for row in project.rows("BEI"):
            name, wanted = project.name(row.fields(1)[0]), row.fields(15)[14].upper() == model_type
            if name not in self.rows or (
                wanted and self.rows[name].fields(15)[14].upper() != model_type
            ):
                self.rows[name] = row
            elif wanted and row.text != self.rows[name].text:
                self._note("have several rows, of which the first is taken", name, row)

    def _note(self, what: str, name: str, row: Row) -> None:
        self._notes.setdefault(what, []).append((name, row.source))

    def report(self) -> None:
        for what, events in self._notes.items():
            self._draft.warn(
                f"these events {what}: {', '.join(name for name, _ in events)}", events[0][1]
            )

    def field(self, name: str, number: int) -> str:
        return self.rows[name].fields(number)[number - 1].upper() if name in self.rows else ""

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
        if kind in ("T", "F"):
            return ftx.HouseEvent(name, kind == "T", **details)
        try:
            if any(self.field(name, flag)[:1].isdigit() for flag in (10, 11, 14)):
                raise ValueError("a number stands where a flag belongs; is there a decimal comma?")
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

        if kind in ("2", "3") or (kind in ("4", "5", "6", "7") and tau):
            # The file has four digits.
            if value is None or math.isclose(self._evaluator.value(law(rate)), value, rel_tol=3e-3):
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
            others = sum(known == group for known, _ in self._classes)
            if others:
                self._note(
                    "differ from their correlation class, and are drawn apart from it", name, row
                )
            self._classes[group, deviate] = ftx.Parameter(
                f"{group}#{others + 1}" if others else group, deviate
            )
        return self._classes[group, deviate]
