"""From a model or an analysis to a file's content."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import ftx
from ftx_report.diagram import picture, sheets_of
from ftx_report.dot import as_dot
from ftx_report.shapes import as_svg
from ftx_report.study import Question, changed, study
from ftx_report.targets import Target, leading, targets_of, unsolved

_LEAST_LEGIBLE = 0.75  # pixels to a unit


class Written(NamedTuple):
    """`warnings` leaves out those of the model itself."""

    content: str | bytes
    warnings: list[ftx.Diagnostic]


def write_model(
    format: str, model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options
) -> str | bytes:
    """Solves the model at its own mission time. One that cannot be solved is still drawn."""
    given = changed(options)
    try:
        written = write_solved(format, model, {"options": given})
    except ftx.FtxError as error:
        if format == "html" or isinstance(error, ftx.PluginError):
            raise
        written = write_solved(format, model, {"options": {**given, "report.values": False}})
        conversion.warn(None, f"the diagram has no numbers: {error.errors[0].message}")
    conversion.warnings += written.warnings
    return written.content


def write_solved(format: str, model: ftx.Model, question: Question) -> Written:
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ftx.FtxWarning)
        content, analysis = _solve_and_write(format, model, question)
    found = {str(warning): warning for warning in (analysis.warnings if analysis else ())}
    for warning in raised:
        if warning.category is ftx.FtxWarning:
            found.setdefault(str(warning.message), ftx.Diagnostic(str(warning.message)))
        else:
            warnings.warn(warning.message, stacklevel=2)
    return Written(
        content, [warning for warning in found.values() if warning not in model.warnings]
    )


def _solve_and_write(
    format: str, model: ftx.Model, question: Question
) -> tuple[str | bytes, ftx.Analysis | None]:
    options = ftx.plugins().parse_options(question.get("options"))
    valued = model.with_values(question.get("set") or {})
    if format == "html":
        analysis = study(model, question)
        return write_results(format, valued, analysis), analysis
    if options["report.values"] and (model.tops or model.event_trees or question.get("top")):
        plain: Question = {**question, "importance": False, "uncertainty": None}
        try:
            analysis = ftx.analyze(model, **plain)
        except ftx.ModelError as error:
            if not all("has no probability" in fault.message for fault in error.errors):
                raise
            _warn(f"the diagram has no numbers: {error.errors[0].message}")
        else:
            return write_results(format, valued, analysis), analysis
    targets = unsolved(valued, question.get("top"))
    chosen = targets[: options["report.targets"]]
    return _diagram(format, valued, chosen, len(targets), None, options), None


def write_results(format: str, model: ftx.Model, analysis: ftx.Analysis) -> str | bytes:
    request = analysis.request
    options = request.options if request else ftx.plugins().parse_options()
    if format == "html":
        from ftx_report.page import page

        return page(model, analysis, options)
    targets = [target for target in targets_of(model, analysis) if target.event]
    if not targets:
        raise ftx.FtxError(
            "these results have no tree to draw; name a top or a sequence with --top"
        )
    results = [target.result for target in targets if target.result]
    names = {result.target for result in leading(results, options["report.targets"])}
    chosen = [target for target in targets if target.name in names]
    return _diagram(format, model, chosen, len(targets), request, options)


def _diagram(
    format: str,
    model: ftx.Model,
    targets: Sequence[Target],
    total: int,
    request: ftx.Request | None,
    options: ftx.Options,
) -> str | bytes:
    if not targets:
        raise ftx.FtxError("the model has no event to draw")
    title, sheets = model.label or model.name, sheets_of(targets, request)
    if len(targets) < total:
        note = f"{len(targets):,} of the {total:,} tops and sequences are drawn"
        sheets[0].notes.append(f"{note}.")
        _warn(f"{note}; choose with --top, or raise --option report.targets")
    if format == "dot":
        return as_dot(title, sheets)
    most = options["report.boxes"]
    drawn = picture(title, sheets, most)
    if format == "svg":
        return as_svg(drawn)
    from ftx_report.painting import paint, pixels_per_unit

    if format == "png" and pixels_per_unit(drawn) < _LEAST_LEGIBLE:
        most = most or max(len(sheet.tree.boxes) for sheet in sheets)
        while pixels_per_unit(drawn) < _LEAST_LEGIBLE and most > 1:
            drawn = picture(title, sheets, most := most * 3 // 4)
        _warn("the tree is too large for an image, so branches are folded; SVG holds it all")
    return paint(drawn, format)


def _warn(message: str) -> None:
    warnings.warn(message, ftx.FtxWarning, stacklevel=2)
