"""SAPHIRE's results for fault trees: values in .FTA, and cut sets in .FTC."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import ftx
from ftx_saphire.project import Row, Section, kind_of, sections_of
from ftx_saphire.vocabulary import CONSTANTS

_BLANK = ftx.Result(target="", solver="SAPHIRE", exact=False, time=math.nan, probability=None)


def read_results(files: Sequence[ftx.InputFile], options: ftx.Options) -> ftx.Analysis:
    values: dict[str, ftx.Result] = {}
    families: dict[str, ftx.CutSets] = {}
    warnings = []
    for file in files:
        has_values, unsolved = kind_of(file.path) == "FTA", 0
        flagged: list[tuple[str, ftx.Source]] = []
        for section in sections_of(file, file.text()):
            place = 1 if has_values else 2
            kind = "".join(section.keys[place : place + 1]).partition("/")[0].upper()
            if kind and kind != options["saphire.model_type"]:
                message = f"results of the model type {kind} are not read; see saphire.model_type"
                warnings.append(ftx.Diagnostic(message, file.at()))
            elif not has_values:
                name = "".join(section.keys[1:2]).upper()
                _refuse_repeat(name, families, section.source)
                families[name] = _cut_sets(section)
            else:
                for row in section.rows:
                    if result := _value(row):
                        _refuse_repeat(result.target, values, row.source)
                        values[result.target] = result
                        if flags := row.fields(23)[22] or row.fields(23)[21]:  # used, or default
                            flagged.append((f"{result.target} ({flags})", row.source))
                    else:
                        unsolved += 1
        if flagged:
            message = (
                "these results were stored under a flag set, which ftx does not apply, so they "
                f"can differ: {', '.join(tree for tree, _ in flagged)}"
            )
            warnings.append(ftx.Diagnostic(message, flagged[0][1]))
        if unsolved:
            message = f"{unsolved:,} trees have no value, or a cut-off of 1, and are not compared"
            warnings.append(ftx.Diagnostic(message, file.at()))
    results = [
        values.get(name, _BLANK).replace(target=name, cut_sets=families.get(name))
        for name in {**values, **families}
    ]
    return ftx.Analysis(results=results, warnings=warnings)


def _refuse_repeat(
    name: str, found: dict[str, ftx.Result] | dict[str, ftx.CutSets], source: ftx.Source
) -> None:
    if not name or name in found:
        message = f"there are two results for {name!r}" if name else "this names no fault tree"
        raise ftx.ModelError(ftx.Diagnostic(message, source))


def _value(row: Row) -> ftx.Result | None:
    name, _, *fields = row.fields(6)[:6]
    try:
        time, value, _, cutoff = (
            None if re.fullmatch(r"(-+(E-+)?)?", text) else ftx.parse_number(text)
            for text in fields
        )
    except ValueError as error:
        raise ftx.ModelError(ftx.Diagnostic(str(error), row.source)) from None
    if value is None or (cutoff or 0) >= 1:
        return None
    conventions = {"digits": "4", "value": "a frequency, or else a probability"}
    return _BLANK.replace(
        target=name.upper(),
        conventions=conventions | ({"cutoff": str(cutoff)} if cutoff else {}),
        time=time or math.nan,
        probability=value,
    )


def _cut_sets(section: Section) -> ftx.CutSets:
    text = " ".join(row.text for row in section.rows).upper()
    if not text.endswith("."):
        message = "these cut sets do not end with a full stop; is the file cut short?"
        raise ftx.ModelError(ftx.Diagnostic(message, section.source))
    listed = []
    for product in text[:-1].split("+") if text[:-1].strip() else ():
        words = [word.strip() for word in product.split("*")]
        if any(len(word.split()) != 1 for word in words):
            message = f"expected events joined by *, not {product.strip()[:80]!r}"
            raise ftx.ModelError(ftx.Diagnostic(message, section.source))
        if "<FALSE>" not in words:
            events = sorted(word for word in words if word not in CONSTANTS)
            failed = tuple(word for word in events if word[0] != "/")
            listed.append(ftx.CutSet(failed, math.nan, tuple(w[1:] for w in events if w[0] == "/")))
    orders = Counter(cut_set.order for cut_set in listed)
    return ftx.CutSets(count=len(listed), by_order=dict(sorted(orders.items())), listed=listed)
