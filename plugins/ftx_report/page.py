"""The report: one page that needs no network."""

from __future__ import annotations

import base64
import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources

import ftx
from ftx_report import couplings, event_trees
from ftx_report import elements as html
from ftx_report.elements import Cell
from ftx_report.lettering import escape, in_words, one_line
from ftx_report.sections import measure_of, section
from ftx_report.shapes import as_svg
from ftx_report.study import changed
from ftx_report.targets import leading, targets_of

_SCRIPTS = ("layout.js", "viewer.js", "printing.js", "tables.js", "page.js")
_DETAILS = ("cut_sets", "importance", "gates", "uncertainty", "frequency_uncertainty", "mttf")
_MOST_OPEN = 3  # event trees


def _asset(name: str) -> str:
    return (resources.files("ftx_report") / "assets" / name).read_text(encoding="utf-8")


def page(model: ftx.Model, analysis: ftx.Analysis, options: ftx.Options) -> str:
    detailed = _detailed(analysis, options["report.targets"])
    anchors = {result.target: f"target-{i}" for i, result in enumerate(detailed, 1)}
    chapters: list[tuple[str, str, str]] = []
    if len(analysis) != 1:
        chapters.append(("results", "Results", _summary(analysis, anchors)))
    if drawings := "".join(_event_trees(model, analysis)):
        chapters.append(("event-trees", "Event trees", drawings))
    subtitles = {}
    for target, result in zip(targets_of(model, detailed), detailed, strict=True):
        content = section(target, result, analysis.request, options)
        chapters.append((anchors[target.name], target.name, content))
        label = target.model.events[target.event].label if target.event else ""
        subtitles[anchors[target.name]] = one_line(label) * (label != target.name)
    if tables := "".join(couplings.panels(model)):
        chapters.append(("couplings", "Dependence between events", tables))
    chapters.append(("basis", "Basis", _basis(model, analysis, options)))
    body = (
        f'<article id="{anchor}"><h2>{html.text(title)} '
        f"<small>{html.text(subtitles.get(anchor, ''))}</small></h2>\n{content}</article>"
        for anchor, title, content in chapters
    )
    links = [(a, title) for a, title, _ in chapters if len(detailed) <= 6 or a not in subtitles]
    return _document(_title(model, analysis), _header(model, analysis, links), "\n".join(body))


def _detailed(analysis: ftx.Analysis, most: int) -> list[ftx.Result]:
    """The leading results, and any other that holds more than its row in the summary shows."""
    chosen = {result.target for result in leading(analysis.results, most)}
    return [
        result
        for result in analysis
        if result.target in chosen
        or any(getattr(result, part) is not None for part in (*_DETAILS, "average", "sil"))
        or result.approximations
        or result.frequency_approximations
        or len(result.curve or ()) > 1
    ]


def _title(model: ftx.Model, analysis: ftx.Analysis) -> str:
    files = (os.path.basename(name) for name in model.origin.files if not name.startswith("<"))
    only = analysis.results[0].target if len(analysis) == 1 else "Fault tree analysis"
    return one_line(model.label) or model.name or next(files, only)


def _header(model: ftx.Model, analysis: ftx.Analysis, links: Sequence[tuple[str, str]]) -> str:
    items = [f'<a href="#{anchor}">{html.text(title)}</a>' for anchor, title in links]
    if count := len(analysis.warnings):
        words = f"{count:,} warning{'s' * (count > 1)}"
        items.append(f'<a class="badge approximate" href="#warnings">{words}</a>')
    return (
        f'<div><p class="kicker">Fault tree report</p><h1>{html.text(_title(model, analysis))}</h1>'
        f'<p class="size">{html.text(model.summary())}</p></div><nav>{"".join(items)}</nav>'
    )


def _document(title: str, header: str, body: str) -> str:
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser itself then refuses any request, and any script but this one.
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="ftx {ftx.__version__}">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>
{_asset("page.css")}</style>
</head>
<body>
<header>{header}</header>
<main>
{body}
</main>
<script>{script}</script>
</body>
</html>
"""


def _summary(analysis: ftx.Analysis, anchors: Mapping[str, str]) -> str:
    def name(target: str) -> Cell | str:
        link = f'<a href="#{anchors.get(target)}">{html.text(target)}</a>'
        return Cell(link) if target in anchors else target

    rows = [
        (
            name(r.target),
            r.initiating_event,
            r.probability,
            html.span(r.bounds),
            r.frequency,
            html.span(r.frequency_bounds),
            Cell(html.standing(r)),
            float(r.time),
            r.solver,
        )
        for r in analysis
    ]
    headings = (
        *("Target", "Initiating event", measure_of(analysis.request), "Bounds"),
        *("Frequency", "Frequency bounds", "Is", "Time", "Solver"),
    )
    given = "The probability of a sequence or an end state is that given its initiating event."
    conditional = any(r.sequence or "end_states" in r.conventions for r in analysis)
    rest = (
        f"{len(anchors):,} of the {len(rows):,} are shown in detail below; choose others with "
        "--top, or raise --option report.targets."
    )
    return html.panel(
        "Every top, sequence and end state",
        html.table(headings, rows, kind="results"),
        html.note(given * conditional, rest * (len(anchors) < len(rows))),
    )


def _event_trees(model: ftx.Model, analysis: ftx.Analysis) -> Iterator[str]:
    """Under phases, they show the means."""
    groups: dict[tuple[str, str | None], list[ftx.Result]] = {}
    for result in analysis:
        if (start := result.initiating_event or "") in model.initiating_events and not result.phase:
            groups.setdefault((start, result.alignment), []).append(result)
    count = 0
    for (initiator, alignment), results in groups.items():
        for tree in event_trees.trees_of(model, initiator):
            drawn = event_trees.picture(model, initiator, tree, results)
            content = (
                f'<div class="picture">{as_svg(drawn)}</div>'
                if drawn
                else html.note(f"It has over {event_trees.MOST_PATHS} paths, too many to draw.")
            )
            title = f"{one_line(tree.label) or tree.name}, after {initiator}"
            title += f", on average over {alignment}" * bool(alignment)
            count += 1
            details = html.folded(title, content, count <= _MOST_OPEN)
            yield f'<div class="panel event-tree">{details}</div>'


def _basis(model: ftx.Model, analysis: ftx.Analysis, options: ftx.Options) -> str:
    conventions = dict.fromkeys(pair for result in analysis for pair in result.conventions.items())
    stated = [(in_words(name), html.text(words)) for name, words in conventions]
    items = "".join(f"<li>{html.text(str(warning))}</li>" for warning in analysis.warnings)
    warnings = f'<ul id="warnings">{items}</ul>' if items else html.note("There are none.")
    return "".join(
        [
            html.panel("Conventions", html.facts(stated)) * bool(stated),
            html.panel("Warnings", warnings),
            html.panel("Origin", html.facts(_origin(model, options)), kind="origin"),
        ]
    )


def _origin(model: ftx.Model, options: ftx.Options) -> Iterator[tuple[str, str]]:
    origin = model.origin
    yield "made with", f"ftx {ftx.__version__}"
    for name, digest in origin.files.items():
        yield "input", f"{html.text(name)}<br><code>SHA-256 {digest}</code>"
    if not origin.files:
        yield "input", "none: the model was built in a program"
    elif origin.edited:
        yield "changes", "the model was edited in a program after it was read"
    for name, value in origin.set.items():
        yield "value set", html.text(f"{name} = {value}")
    for name, setting in changed(options).items():
        yield "option", html.text(f"{name} = {setting}")
