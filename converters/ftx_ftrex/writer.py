"""Writes an .ftp file, laid out as CAFTA's are."""

from __future__ import annotations

import json
import re
import textwrap

import ftx
from ftx_ftrex.reader import NOTE

_KEYWORDS = ("ENDTREE", "PROCESS", "IMPORT", "LIMIT")
_CONSTANTS = {True: "ftx.true", False: "ftx.false"}


def _fit(name: str) -> str:
    plain = re.sub(r"[^!-~]", "_", name)
    return f"_{plain}" if plain[0] in "-*" or plain.upper() in _KEYWORDS else plain


def write(model: ftx.Model, conversion: ftx.Conversion) -> str:
    gates = ftx.flat_gates(model, conversion)
    constants = {
        name for gate in gates.values() for name, _ in gate.inputs if isinstance(name, bool)
    }
    keys: dict[str | bool, str] = {name: name for name in (*model.events, *gates)}
    keys |= {value: "\0" + _CONSTANTS[value] for value in sorted(constants)}
    fitted = ftx.fitted_names(keys.values(), _fit, 32)
    word = {name: fitted[key] for name, key in keys.items()}
    lines = ["**CHAR32"]
    for name, gate in gates.items():
        sign = (
            "+" if gate.minimum == 1 else "*" if gate.minimum == len(gate.inputs) else gate.minimum
        )
        inputs = " ".join("-" * negated + word[part] for part, negated in gate.inputs)
        row = f"{word[name]} {sign} {inputs}"
        lines += textwrap.wrap(row, 240, subsequent_indent=" " * 9, break_on_hyphens=False)
    lines += ["ENDTREE", " ".join(["PROCESS", *(word[top] for top in model.tops)]), "IMPORT"]
    evaluator = ftx.Evaluator(model, model.default_time)
    values: dict[str | bool, float] = {value: value for value in sorted(constants)}
    values |= {name: event.state for name, event in model.house_events.items()}
    demands = {name for name, event in model.basic_events.items() if event.is_demand}
    for name, event in model.basic_events.items():
        if (datum := event.frequency if name in demands else event.probability) is not None:
            values[name] = evaluator.value(datum)
    for key, value in values.items():
        text = f"{value:.6E}" if float(f"{value:.6E}") == value else f"{value:.16E}"
        lines.append(f"         {text} {word[key]}{' I' * (key in demands)}")
    for key, short in word.items():
        element = model.events.get(key) if isinstance(key, str) else None
        label = "" if element is None else element.label
        if short != key or label:
            lines.append(f"{NOTE} {short} {json.dumps([key, label])}")
        if short != key and element is not None:
            conversion.rewrite(element, f"it is named {short}, with its own name in a comment")
    return "\r\n".join([*lines, "*XEQ", ""])
