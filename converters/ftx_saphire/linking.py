"""A MAR-D project's event trees, each with its initiator and its sequences."""

from __future__ import annotations

from typing import NamedTuple

import ftx
from ftx_saphire.drawings import Drawn, drawn_sequences
from ftx_saphire.project import Project, Row, first_few


class Linked(NamedTuple):
    initiator: str
    source: ftx.Source
    sequences: list[Drawn]


def linked_trees(project: Project, draft: ftx.Draft) -> dict[str, Linked]:
    """The sequences are those that SAPHIRE has linked, or else those drawn."""
    name = project.name
    starts = {
        name(s.keys[1]) or name(s.keys[2]): (name(s.keys[2]), s.source)
        for s in project.sections("ETL")
        if s.keys[2:] and s.keys[3:] != ["T"]
    }
    starts |= {
        name(f[0]): (name(f[1]), row.source)
        for row in project.rows("ETA")
        if (f := row.fields(2))[1]
    }
    if flags := {flag for row in project.rows("SQA") for flag in row.fields(21)[19:21] if flag}:
        message = "these flag sets are not applied to the sequences that use them"
        draft.warn(f"{message}: {', '.join(sorted(flags))}", project.rows("SQA")[0].source)
    sequences: dict[str, list[Drawn]] = {}
    for tree, source, sequence in _listed(project, draft):
        sequences.setdefault(tree, []).append(sequence)
        starts.setdefault(tree, (tree, source))
    sequences = sequences or drawn_sequences(project, list(starts), draft)
    if empty := [tree for tree in starts if tree not in sequences]:
        message = f"these event trees have no sequences, and are not read: {first_few(empty)}"
        draft.warn(message, starts[empty[0]][1])
    return {tree: Linked(*starts[tree], found) for tree, found in sequences.items()}


def _listed(project: Project, draft: ftx.Draft) -> list[tuple[str, ftx.Source, Drawn]]:
    """The sequences of .SQL, each after its tree, with the end states of .SQA."""
    name = project.name
    ends: dict[tuple[str, str], Row] = {
        (name(section.keys[1]), row.fields(1)[0]): row
        for section in project.sections("SQA")
        if section.keys[1:]
        for row in section.rows
    }
    found = []
    places: dict[tuple[str, str], ftx.Source] = {}
    for keys, rows, source, ended in project.sections("SQL"):
        text = " ".join(row.text for row in rows)
        if len(keys) < 3 or not all(keys[1:3]):
            draft.error("expected a project, an event tree and a sequence", source)
        elif not (ended or text.endswith(".")):
            draft.error(
                "this sequence does not end with a full stop; is the file cut short?", source
            )
        elif (first := places.setdefault(key := (name(keys[1]), keys[2]), source)) is not source:
            draft.error(f"sequence {keys[2]!r} is already defined at {first}", source)
        else:
            steps = [
                (name(w.removeprefix("/")), w[0] == "/") for w in text.removesuffix(".").split()
            ]
            end_state = name(ends[key].fields(2)[1]) if key in ends else ""
            found.append((key[0], source, Drawn(keys[2], steps, end_state)))
    if places and project.sections("SQA"):
        sources = {key: row.source for key, row in ends.items()}
        for these, others, lack, kind in (
            (sources, places, "logic", "SQL"),
            (places, sources, "end state", "SQA"),
        ):
            if missing := [key for key in these if key not in others]:
                names = first_few([":".join(key) for key in missing])
                message = f"these sequences have no {lack}: {names}; is the .{kind} file cut short?"
                draft.warn(message, these[missing[0]])
    return found
