"""The analysis behind a report: what was asked for, and whatever else the model has to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import ftx
from ftx_report.extras import was_too_large
from ftx_report.targets import leading, own_name

CUT_SETS = 100
SAMPLES = 10_000

Question = dict[str, Any]


def study(model: ftx.Model, question: Question) -> ftx.Analysis:
    """`question` has arguments of `analyze`. Where `cut_sets`, `importance` or `uncertainty` is
    not given, the leading targets get it if their solver can give it. `uncertainty` 0 is none."""
    open_parts = [p for p in ("cut_sets", "importance", "uncertainty") if question.get(p) is None]
    asked = {key: value for key, value in question.items() if value is not None}
    if asked.get("uncertainty") == 0:
        del asked["uncertainty"]
    analysis = ftx.analyze(model, **asked)
    most = ftx.plugins().parse_options(asked.get("options"))["report.targets"]
    groups: dict[tuple[str, bool, bool], list[ftx.Result]] = {}
    for result in leading(analysis.results, most):
        kind = result.solver, bool(result.markov), _is_total(result)
        groups.setdefault(kind, []).append(result)
    results = {result.target: result for result in analysis}
    warnings = list(analysis.warnings)
    for group in groups.values():
        tops = list(dict.fromkeys(map(own_name, group)))
        solver = _cut_set_fallback() if was_too_large(group[0]) else None  # or it would fail anew
        parts = _offered(analysis.model or model, group[0], solver, open_parts)
        narrowed = {**asked, "top": tops, "solver": solver or asked.get("solver")}
        fuller, notes = _with_parts(model, narrowed, parts)
        for result in fuller:
            known = results.get(result.target, result)
            if known.exact and not result.exact:
                notes = [note for note in notes if note not in result.warnings]
                result = _with_cut_sets_of(result, known)
            results[result.target] = result
        warnings += notes
    return replace(
        analysis, results=tuple(results.values()), warnings=tuple(dict.fromkeys(warnings))
    )


def _cut_set_fallback() -> str | None:
    solvers = ftx.plugins().solvers.values()
    return next((s.name for s in solvers if s.fallback and "cut_sets" in s.measures), None)


def _with_cut_sets_of(bounded: ftx.Result, exact: ftx.Result) -> ftx.Result:
    """That only a fallback can give the cut sets must not cost the report an exact value."""
    words = {name: text for name, text in bounded.conventions.items() if name != "bounds"}
    return exact.replace(cut_sets=bounded.cut_sets, conventions={**words, **exact.conventions})


def _with_parts(
    model: ftx.Model, question: Question, parts: Question
) -> tuple[Sequence[ftx.Result], list[ftx.Diagnostic]]:
    """With all the parts, or else with each that can be had beside those before it."""
    if not parts:
        return (), []
    whole = _attempt(model, question | parts)
    if isinstance(whole, ftx.Analysis):
        return whole.results, list(whole.warnings)
    best, notes = ftx.Analysis(results=()), []
    kept: Question = {}
    for part, value in parts.items():
        tried = kept | {part: value}
        found = whole if tried == parts else _attempt(model, question | tried)
        if isinstance(found, ftx.Analysis):
            kept, best = tried, found
        elif isinstance(found, ftx.LimitError | ftx.ModelError):
            name = part.replace("_", " ")
            notes.append(ftx.Diagnostic(f"the report has no {name}: {found.errors[0]}"))
    return best.results, [*notes, *best.warnings]


def _attempt(model: ftx.Model, question: Question) -> ftx.Analysis | ftx.FtxError:
    try:
        return ftx.analyze(model, **question)
    except ftx.PluginError:
        raise
    except ftx.FtxError as error:
        return type(error)(*error.errors)  # without its frames, which hold the solver's memory


def changed(options: ftx.Options) -> dict[str, Any]:
    """Those that are not at their defaults."""
    defaults = ftx.plugins().parse_options()
    return {name: value for name, value in options.items() if value != defaults.get(name)}


def _offered(
    model: ftx.Model, result: ftx.Result, fallback: str | None, parts: Sequence[str]
) -> Question:
    """Only what the solver at hand gives itself: to solve anew for each sample would take long."""
    solver = ftx.plugins().solvers.get(fallback or result.solver)
    if result.markov or (solver and "cut_sets" not in solver.measures):
        return {}
    values = {"cut_sets": CUT_SETS, "importance": True, "uncertainty": SAMPLES}
    wanted = ["cut_sets"] if was_too_large(result) else list(values)
    if _is_total(result):
        wanted = [part for part in wanted if part == "uncertainty"]
    if not _has_deviates(model):
        wanted = [part for part in wanted if part != "uncertainty"]
    return {part: values[part] for part in wanted if part in parts}


def _is_total(result: ftx.Result) -> bool:
    return "end_states" in result.conventions


def _has_deviates(model: ftx.Model) -> bool:
    data = (t for e in model.elements() if not isinstance(e, ftx.Gate) for t in e.terms())
    return any(getattr(term, "is_deviate", False) for root in data for term in ftx.subterms(root))
