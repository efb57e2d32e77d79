"""Writes fault trees as a SAPHSOLVE input file, laid out as SAPHIRE's are."""

from __future__ import annotations

import json
from typing import Any

import ftx
from ftx_saphire.vocabulary import PASS, gate_type

_WORKSPACE = {"ph": 1, "mt": 1}
_TRUNCATION = {
    "ettruncopt": "NormalProbCutOff",
    "fttruncopt": "GlobalProbCutOff",
    "sizeopt": "ENoTrunc",
    "ettruncval": 1e-20,
    "fttruncval": 1e-20,
    "sizeval": 99,
    "transrepl": False,
    "transzones": False,
    "translevel": 0,
    "usedual": False,
    "dualcutoff": 0.0,
}


def write(model: ftx.Model, conversion: ftx.Conversion) -> str:
    gates = ftx.flat_gates(model, conversion)
    numbers = {name: i for i, name in enumerate(gates, 1)}
    tops = set(model.tops)
    leaves = [name for name in model.events if name not in model.gates or name in tops]
    listed: list[str | bool] = [True, False, PASS, *leaves]
    ids = {name: i for i, name in enumerate(listed, 1)}
    evaluator = ftx.Evaluator(model, model.default_time)

    def event(name: str | bool) -> dict[str, Any]:
        element = model.events.get(name) if isinstance(name, str) else None
        kind, value = "1", float(name is not False)
        if isinstance(element, ftx.HouseEvent):
            kind, value = "T" if element.state else "F", float(element.state)
        elif isinstance(element, ftx.BasicEvent):
            value = evaluator.probabilities([element.name])[element.name][0]
        return {
            "id": str(ids[name]),
            "corrgate": str(numbers.get(str(name), 0)),
            "name": f"<{name}>".upper() if isinstance(name, bool) else name,
            "evworkspacepair": _WORKSPACE,
            "value": value,
            "initf": " ",
            "processf": " ",
            "calctype": kind,
        }

    def gate(name: str) -> dict[str, Any]:
        kind, inputs = gate_type(gates[name]), gates[name].inputs
        row: dict[str, Any] = {"gateid": numbers[name], "gatetype": kind, "numinputs": len(inputs)}
        for part, negated in inputs:
            key = "comp" * negated + ("gateinput" if part in gates else "eventinput")
            row.setdefault(key, []).append(numbers[str(part)] if part in gates else ids[part])
        return row

    systems, trees = [], []
    for number, top in enumerate(model.tops, 1):
        under = ftx.children_first(
            [top] * (top in gates), lambda n: [str(p) for p, _ in gates[n].inputs if p in gates]
        )
        root = numbers.get(top, 0)
        systems.append(
            {
                "name": top,
                "id": number,
                "gateid": root,
                "gateorig": root,
                "gatepos": 0,
                "eventid": ids[top],
                "gatecomp": root,
                "comppos": 0,
                "compflag": " ",
                "gateflag": " ",
                "gatet": " ",
                "bddsuccess": False,
                "done": False,
            }
        )
        header = {
            "ftid": number,
            "gtid": root,
            "evid": ids[top],
            "defflag": 0,
            "numgates": len(under),
        }
        trees.append({"ftheader": header, "gatelist": [gate(name) for name in reversed(under)]})
    head = {
        "projectpath": "",
        "eventtree": {"name": "", "number": 0, "initevent": 0, "seqphase": 1},
        "flagnum": 0,
        "ftcount": len(trees),
        "fthigh": len(trees),
        "sqcount": 0,
        "sqhigh": 0,
        "becount": len(ids),
        "behigh": len(ids),
        "mthigh": 1,
        "phhigh": 1,
        "truncparam": _TRUNCATION,
        "workspacepair": _WORKSPACE,
        "iworkspacepair": _WORKSPACE,
    }
    body = {
        "header": head,
        "sysgatelist": systems,
        "faulttreelist": trees,
        "eventlist": [event(name) for name in ids],
    }
    return json.dumps({"version": "1.0", "saphiresolveinput": body}, indent=1) + "\n"
