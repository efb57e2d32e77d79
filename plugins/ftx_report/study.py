"""The analysis behind a report: what was asked for, and whatever else the model has to show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
        groups.setdefault((result.solver, bool(result.markov), _is_total(result)), []).append(
            result
        )
    results = {result.target: result for result in analysis}
    warnings = list(analysis.warnings)
    for group in groups.values():
        tops = list(dict.fromkeys(map(own_name, group)))
        parts = _offered(analysis.model or model, group[0], open_parts)
        # The exact solver need not fail a second time.
        solver = group[0].solver if was_too_large(group[0]) else asked.get("solver")
        for extra in _attempts(parts):
            try:
                fuller = ftx.analyze(model, **{**asked, **extra, "top": tops, "solver": solver})
            except ftx.PluginError:
                raise
            except ftx.FtxError as error:
                if isinstance(error, ftx.LimitError | ftx.ModelError):
                    part = list(extra)[-1].replace("_", " ")
                    warnings.append(ftx.Diagnostic(f"the report has no {part}: {error.errors[0]}"))
                continue
            results |= {result.target: result for result in fuller}
            warnings += fuller.warnings
            break
    return replace(
        analysis, results=tuple(results.values()), warnings=tuple(dict.fromkeys(warnings))
    )


def changed(options: ftx.Options) -> dict[str, Any]:
    """Those that are not at their defaults."""
    defaults = ftx.plugins().parse_options()
    return {name: value for name, value in options.items() if value != defaults.get(name)}


def _offered(model: ftx.Model, result: ftx.Result, parts: Sequence[str]) -> Question:
    """Only what the solver at hand gives itself: to solve anew for each sample would take long."""
    solver = ftx.plugins().solvers.get(result.solver)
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


def _attempts(parts: Question) -> Iterator[Question]:
    """All the parts, and then fewer and fewer."""
    items = list(parts.items())
    return (dict(items[:count]) for count in range(len(items), 0, -1))
