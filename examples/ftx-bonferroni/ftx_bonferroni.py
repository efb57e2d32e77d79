import json
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import fsum, prod

import ftx

FTX_API_VERSION = 1
Sets = set[frozenset[str]]


def combine(formula: ftx.Formula, inputs: list[Sets]) -> Sets:
    k = {"or": 1, "false": 1, "atleast": formula.minimum or 0}.get(formula.connective, len(inputs))
    sets: Sets = set()
    for choice in (c for some in combinations(inputs, k) for c in product(*some)):
        sets.add(frozenset().union(*choice))
        if len(sets) > 150:
            raise ftx.LimitError("there are too many cut sets for inclusion-exclusion")
    return {s for s in sets if not any(other < s for other in sets)}


def cut_sets(model: ftx.Model, target: str) -> Sets:
    found = {name: {frozenset([name])} for name in model.basic_events}
    found |= {n: {frozenset()} if e.state else set() for n, e in model.house_events.items()}
    for event in model.bottom_up([target]):
        if isinstance(event, ftx.Gate):
            found[event.name] = ftx.fold(event.formula, lambda use: found[use.name], combine)
    return found[target]


def point(model: ftx.Model, sets: Sets, time: float) -> ftx.Point:
    p = ftx.Evaluator(model, time).probabilities(set().union(*sets))
    unions = ([sorted(set().union(*some)) for some in combinations(sets, k)] for k in (1, 2, 3))
    s1, s2, s3 = (fsum(prod(p[name][0] for name in u) for u in terms) for terms in unions)
    high = min(s1 - s2 + s3, s1, 1.0)
    return ftx.Point(time, high, bounds=(max(s1 - s2, 0.0), high) if len(sets) > 3 else None)


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    for target in request.targets:
        sets = cut_sets(model, target)
        curve = [point(model, sets, time) for time in request.times]
        last, exact = curve[-1]._asdict(), curve[-1].bounds is None
        yield ftx.Result(target=target, solver="bonferroni", exact=exact, curve=curve, **last)


@ftx.hookimpl
def ftx_solvers() -> Iterator[ftx.Solver]:
    about = "bounds from three terms of inclusion-exclusion"
    yield ftx.Solver(name="bonferroni", description=about, solve=solve, features={"atleast"})


def read(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    for file in files:
        for number, line in enumerate(file.text().split("\n"), 1):
            source = file.at(number)
            try:
                match json.loads(line) if line.strip() else []:
                    case [str(name), bool(state)]:
                        draft.add(ftx.HouseEvent(name, state, source=source))
                    case [str(name), int(p) | float(p)]:
                        draft.add(ftx.BasicEvent(name, p, source=source))
                    case [str(name), int(k), *inputs]:
                        draft.add(ftx.Gate(name, ftx.atleast(k, *inputs), source=source))
                    case other if other != []:
                        draft.error("expected [NAME, VALUE] or [NAME, K, INPUT...]", source)
            except (ValueError, ftx.ModelError) as error:
                draft.error(getattr(error, "msg", str(error)), source)


def write(model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options) -> str:
    gates, now = ftx.flat_gates(model, conversion).items(), ftx.Evaluator(model, model.default_time)
    rows: list[list[object]] = [[n, g.minimum, *(use for use, _ in g.inputs)] for n, g in gates]
    rows += [[name, event.state] for name, event in model.house_events.items()]
    for name, event in model.basic_events.items():
        if isinstance(value := model.definition(event.probability), int | float):
            rows.append([name, value])
        else:
            conversion.lose(event, "it is written as its probability at the mission time")
            rows.append([name, now.probabilities([name])[name][0]])
    if set(model.tops) != set(model.unused_gates()):
        conversion.lose(None, "the tops become the gates that nothing uses")
    return "".join(json.dumps(row) + "\n" for row in rows)


@ftx.hookimpl
def ftx_formats() -> Iterator[ftx.Format]:
    about, can = "k-of-n gates as JSON", {"atleast"}
    yield ftx.Format(
        name="kofn", description=about, suffixes=[".kofn"], features=can, read=read, write=write
    )
