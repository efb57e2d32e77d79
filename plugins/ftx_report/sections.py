"""What the page shows of one result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import ftx
from ftx_report import chains, extras
from ftx_report import elements as html
from ftx_report.diagram import Sheet
from ftx_report.elements import DIGITS, Cell, Entry
from ftx_report.lettering import escape, in_words, number, one_line
from ftx_report.lighting import holding
from ftx_report.shapes import as_svg
from ftx_report.targets import Target
from ftx_report.viewer import viewer

_OF_FREQUENCY = {"initiators", "initiating_events"}  # conventions under which importance is of it


def section(
    target: Target, result: ftx.Result, request: ftx.Request | None, options: ftx.Options
) -> str:
    tree, lit, family = "", False, result.cut_sets
    if target.event:
        sheet = Sheet.of([target], request)
        holds = holding(sheet.tree, family.listed, options) if family and family.listed else {}
        tree, lit = viewer(sheet, holds), bool(holds)
    cut_sets = _cut_sets(result, family, lit) if family else ""
    tables, why_no_graph = extras.tables_of(target, request)
    graph = html.note(why_no_graph)
    if tables.keys() >= {"states", "transitions"}:
        graph = _state_graph(tables.pop("states"), tables.pop("transitions"))
    return "\n".join(
        [
            _headline(result, request, target.is_timeless),
            f'<div class="explorer{" split" * bool(tree and cut_sets)}">{tree}{cut_sets}</div>',
            _importance(result, target.model) if result.importance else "",
            html.row_of(*_curves(target, request), *_uncertainties(result)),
            graph,
            html.row_of(*map(html.plain_table, tables.values())),
            *_nodes(result),
        ]
    )


def measure_of(request: ftx.Request | None) -> str:
    first = request is not None and request.measure == "first-failure"
    return "Probability" + " of a first failure" * first


def _headline(result: ftx.Result, request: ftx.Request | None, timeless: bool) -> str:
    probability = measure_of(request)
    probability += f" given {result.initiating_event}" * bool(result.sequence)
    probability += " given its initiating event" * ("end_states" in result.conventions)
    values = [
        (probability, result.probability, result.bounds),
        ("Frequency", result.frequency, result.frequency_bounds),
        ("MTTF", result.mttf, result.mttf_bounds),
        ("MTTR", result.mttr, None),
    ]
    if "initiators" in result.conventions:
        values[:2] = values[1], ("Probability with no initiator", *values[0][1:])
    cards = [
        (
            name,
            f"{number(value, DIGITS)} {html.standing(result)}"
            + _small(bounds and f"bounds {html.span(bounds)}"),
        )
        for name, value, bounds in values
        if value is not None
    ]
    rough = "" if result.exact else f" {html.standing(result)}"
    if average := result.average:
        peak = f"peak {number(average.peak)} at time {average.peak_time:g}"
        cards.append(("Average", number(average.mean, DIGITS) + rough + _small(peak)))
    if sil := result.sil:
        for name, value, band, mode in (("PFDavg", *sil[:2], "low"), ("PFH", *sil[2:], "high")):
            words = f"{f'SIL {band}' if band else 'no SIL'} in {mode}-demand mode"
            if value is not None:
                cards.append((name, number(value, DIGITS) + rough + _small(words)))
    for of, found in (
        ("", result.approximations),
        ("frequency, ", result.frequency_approximations),
    ):
        for name, value in (found or {}).items():
            cards.append((of + in_words(name), number(value, DIGITS) + _small("approximate")))
    if not timeless:
        time = "the long run" if math.isinf(result.time) else number(result.time, 12)
        cards.append(("Time", time))
    size = result.markov and f"{result.markov['states']:,} states solved"
    cards.append(("Solver", html.text(result.solver) + _small(size or None)))
    meaning = result.conventions.get("bounds")
    return html.facts(cards, "headline") + html.note(f"Bounds: {meaning}." if meaning else "")


def _small(words: str | None) -> str:
    return f"<small>{html.text(words)}</small>" if words else ""


def _cut_sets(result: ftx.Result, family: ftx.CutSets, lit: bool) -> str:
    kinds = {"Probability" if c.frequency is None else "Frequency" for c in family.listed}
    rows: list[Sequence[Entry]] = []
    for rank, cut_set in enumerate(family.listed, 1):
        names = [f'<span class="event">{html.text(name)}</span>' for name in cut_set.events]
        names += [f'<span class="event negated">not {html.text(n)}</span>' for n in cut_set.negated]
        events = " ".join(names) or "(no failure is needed)"
        events += _small("; ".join(cut_set.propagation).replace("->", "→"))
        rows.append((rank, Cell(events), cut_set.order, _worth(cut_set, result, len(kinds) > 1)))
    orders = [f"{count:,} of order {order}" for order, count in family.by_order.items()]
    cut = result.conventions.get("truncation", "").partition(";")[0]
    counts = (
        f"{family.count:,} {f'kept ({cut})' if cut else 'in all'}"
        + f": {', '.join(orders)}" * (0 < len(orders) <= 4)
        + "."
    )
    which = f"These are the {len(rows):,} most probable." * (0 < len(rows) < family.count)
    headings = ("#", "Events", "Order", " or ".join(sorted(kinds)))
    by_order = html.table(("Order", "Count"), list(family.by_order.items()))
    return html.panel(
        "Prime implicants" if "prime_implicants" in result.conventions else "Minimal cut sets",
        html.note(counts, which),
        '<p class="note help">Choose one to light its path in the tree.</p>' * lit,
        html.table(headings, rows, kind="cut-sets", selectable=lit) if rows else "",
        html.folded("Counts by order", by_order) * (len(orders) > 4),
        kind="cuts",
    )


def _worth(cut_set: ftx.CutSet, result: ftx.Result, marked: bool) -> Cell:
    """The number that it is ranked by, with its share of the whole."""
    if cut_set.frequency is not None:
        mark, value, whole = "f = ", cut_set.frequency, result.frequency
    else:
        mark, value, whole = "P = ", cut_set.probability, result.probability
    cell = html.bar(value / whole if whole else 0.0, mark * marked + number(value))
    return cell._replace(value=value)


def _importance(result: ftx.Result, model: ftx.Model) -> str:
    importance = result.importance or {}

    def rank(name: str) -> list[float]:
        values = importance[name].criticality, importance[name].birnbaum
        return [0.0 if math.isnan(v) else -abs(float(f"{v:.9g}")) for v in values]

    rows, groups = [], {**model.ccf_groups, **model.exclusive_groups}
    for name in sorted(importance, key=rank):
        found, event = importance[name], model.events.get(name)
        link = f'<span class="event" data-find="{escape(name)}">{html.text(name)}</span>'
        bars = map(html.bar, (found.criticality, found.diagnostic, found.fussell_vesely))
        label = one_line(event.label) if event is not None and event.label != name else ""
        if event is None and (group := groups.get(name)):
            label = f"any member of this {group.kind}"
        rows.append(
            (name if event is None else Cell(link), label, found.birnbaum, *bars, *found[4:])
        )
    headings = "Event Label Birnbaum Criticality Diagnostic Fussell-Vesely RAW RRW".split()
    title = f"Importance of {len(rows):,} event{'s' * (len(rows) > 1)}"
    title += ", for the frequency" * bool(result.conventions.keys() & _OF_FREQUENCY)
    return html.panel(title, html.table(headings, rows, kind="importance", digits=4))


def _curves(target: Target, request: ftx.Request | None) -> Iterator[str]:
    points, exact = extras.curve_of(target, request)
    for field, title in (("probability", measure_of(request)), ("frequency", "Frequency")):
        if points and all(getattr(point, field) is not None for point in points):
            from ftx_report import charts

            asked = target.result is not None and points is target.result.curve
            rows = [(p.time, p.probability, p.frequency, html.span(p.bounds)) for p in points]
            values = html.table(("Time", "Probability", "Frequency", "Bounds"), rows)
            yield html.panel(
                f"{title} over time",
                charts.curve(points, field),
                html.note(f"{'Exact' if exact else 'Approximate'} at {len(points):,} times."),
                html.folded("Values", values) * asked,
            )


def _uncertainties(result: ftx.Result) -> Iterator[str]:
    parts = {"probability": result.uncertainty, "frequency": result.frequency_uncertainty}
    for field, found in parts.items():
        if found is None:
            continue
        from ftx_report import charts

        values = [("mean", found.mean), ("s.d.", found.sd)]
        values += [(f"{level:.0%}", value) for level, value in found.quantiles.items()]
        drivers = html.table(("Input", "Rank correlation"), list(found.drivers.items()), digits=2)
        yield html.panel(
            f"Uncertainty of the {field}",
            charts.histogram(found, field) if found.sd else "",
            html.facts(((name, number(value, 3)) for name, value in values), "figures"),
            html.note(f"From {found.samples:,} samples."),
            html.folded("What drives the spread", drivers) * bool(found.drivers),
        )


def _state_graph(states: ftx.Table, transitions: ftx.Table) -> str:
    tables = (html.table(html.capitalised(t.headings), t.rows) for t in (states, transitions))
    return html.panel(
        "State graph",
        f'<div class="picture">{as_svg(chains.picture(states, transitions))}</div>',
        html.note(
            "Each state lists the events that have failed. The top holds in the red ones, and the",
            "chain starts in a bold one.",
            "States that behave alike are merged, and name only the failures that still matter."
            * ("merged" in states.title),
            "States that list the same events were reached in different ways."
            * (len({failed for _, failed, *_ in states.rows}) < len(states.rows)),
        ),
        html.folded(
            f"{len(states.rows):,} states and {len(transitions.rows):,} transitions, with rates",
            html.row_of(*tables),
        ),
        kind="states",
    )


def _nodes(result: ftx.Result) -> Iterator[str]:
    for title, nodes in (("Gate", result.gates), ("Event", result.events)):
        if nodes:
            rows = [(name, *node) for name, node in nodes.items()]
            headings = (title, "Probability", "Frequency", "MTTR")
            yield html.panel(f"{title}s", html.table(headings, rows))
