"""From a model or an analysis to a file's content."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ftx
from ftx_report.diagram import picture, sheets_of
from ftx_report.dot import as_dot
from ftx_report.shapes import as_svg
from ftx_report.study import study
from ftx_report.targets import Target, leading, targets_of, unsolved

_LEAST_LEGIBLE = 0.75  # pixels to a unit


@contextmanager
def gathered_warnings(model: ftx.Model) -> Iterator[list[ftx.Diagnostic]]:
    """Fills a list, on leaving, with the warnings raised meanwhile that are not the model's."""
    known = set(map(str, model.warnings))
    found: list[ftx.Diagnostic] = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ftx.FtxWarning)
        yield found
    for warning in raised:
        if warning.category is not ftx.FtxWarning:
            warnings.warn(warning.message, stacklevel=3)
        elif (message := str(warning.message)) not in known:
            known.add(message)
            found.append(ftx.Diagnostic(message))


def write_model(
    format: str, model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options
) -> str | bytes:
    """Solves the model at its own mission time. One that cannot be solved is still drawn."""
    defaults = ftx.plugins().parse_options()
    given = {name: value for name, value in options.items() if value != defaults.get(name)}
    with gathered_warnings(model) as noticed:
        content = write_solved(format, model, {"options": given})
    conversion.warnings += noticed
    return content


def write_solved(format: str, model: ftx.Model, question: dict[str, Any]) -> str | bytes:
    """`question` has arguments of `analyze`."""
    options = ftx.plugins().parse_options(question.get("options"))
    if format == "html":
        analysis = study(model, question)
        return write_results(format, analysis.model or model, analysis)
    valued = model.with_values(question.get("set") or {})
    if options["report.values"] and not _lacks_data(valued, question.get("top")):
        plain = {"importance": False, "cut_sets": None, "uncertainty": None}
        analysis = ftx.analyze(model, **question | plain)
        return write_results(format, valued, analysis)
    targets = unsolved(valued, question.get("top"))
    return _diagram(
        format, valued, targets[: options["report.targets"]], len(targets), None, options
    )


def _lacks_data(model: ftx.Model, tops: Sequence[str] | None) -> bool:
    if not (tops or model.tops or model.event_trees):
        return True
    known = tops and all(name in model.events for name in tops)
    elements = model.elements_under(tops) if tops and known else model.elements()
    bare = [
        event.name
        for event in elements
        if isinstance(event, ftx.BasicEvent)
        and event.probability is None
        and not event.is_demand
        and not isinstance(model.group_of(event.name), ftx.CcfGroup)
    ]
    if bare:
        _warn(f"the diagram has no numbers, because {bare[0]!r} has no probability")
    return bool(bare)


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
