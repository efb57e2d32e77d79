"""The sequences of event trees as they are drawn, in an .ETL file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import ftx
from ftx_saphire.project import Project, Section

MOST_SEQUENCES = 200_000


class Drawn(NamedTuple):
    name: str
    steps: list[tuple[str, bool]]
    end_state: str
    transfers: bool = False


def _blocks(section: Section) -> dict[str, list[str]]:
    blocks: dict[str, list[str]] = {}
    lines: list[str] = []
    for row in section.rows:
        if row.text.startswith("^"):
            lines = blocks.setdefault(row.text.split()[0].upper(), [])
        else:
            lines.append(row.text)
    return blocks


def _substitutions(lines: list[str]) -> dict[int, dict[str, str]]:
    found: dict[int, dict[str, str]] = {}
    for line in lines:
        if line.upper().startswith("NODEPOS"):
            node = found.setdefault(int(line.split()[1]), {})
        elif "=" in line and found:
            column, _, tree = line.upper().partition("=")
            node[column.strip()] = tree.strip()
    return found


def _drawn(section: Section, project: Project, draft: ftx.Draft) -> Iterator[Drawn]:
    blocks = _blocks(section)
    columns = [name for name in re.split(r"[,\s]+", " ".join(blocks["^TOPS"]).upper()) if name]
    substitutions, node = _substitutions(blocks.get("^NODESUBS", [])), 1
    way: list[tuple[int, str, dict[str, str]]] = []  # each node's column, sign and substitutions
    ends = blocks["^SEQUENCES"][1:]
    if len(ends) < len(blocks["^LOGIC"]):
        raise ValueError("it has fewer sequences than lines of logic")
    if surplus := len(ends) - len(blocks["^LOGIC"]):
        message = (
            f"this event tree has {len(ends)} sequences and only {len(ends) - surplus} lines of "
            "logic; the sequences past those are not read"
        )
        draft.warn(message, section.source)
    for number, (line, end) in enumerate(zip(blocks["^LOGIC"], ends, strict=False), 1):
        for token in line.split():
            column, node = int(token.lstrip("+-").partition(".")[0]), node + 1
            if not 0 < column <= len(columns):
                raise ValueError(f"it has no column {column}")
            way = [step for step in way if step[0] < column]
            way.append(
                (column, token[0], (way[-1][2] if way else {}) | substitutions.get(node, {}))
            )
        steps = [
            (project.name(subs.get(columns[c - 1], columns[c - 1])), sign == "+")
            for c, sign, subs in way
            if sign in "+-"
        ]
        fields = [field.strip() for field in end.split(",")] + [""] * 9
        yield Drawn(str(number), steps, project.name(fields[3]), fields[8].upper() == "T")


def drawn_sequences(
    project: Project, starts: list[str], draft: ftx.Draft
) -> dict[str, list[Drawn]]:
    """For each of these trees, with its transfers followed. A sequence is numbered by position."""
    trees = {}
    sections: dict[str, Section] = {}
    for section in (s for s in project.sections("ETL") if s.keys[2:]):
        name = project.name(section.keys[1]) or project.name(section.keys[2])
        if _blocks(first := sections.setdefault(name, section)) != _blocks(section):
            message = f"event tree {name!r} is drawn otherwise at {first.source}"
            raise ftx.ModelError(ftx.Diagnostic(message, section.source))
    for name, section in sections.items():
        try:
            trees[name] = list(_drawn(section, project, draft))
        except (KeyError, IndexError, ValueError) as error:
            raise ftx.ModelError(
                ftx.Diagnostic(f"cannot read the event tree {name!r}: {error}", section.source)
            ) from None
    found: dict[str, list[Drawn]] = {}
    count = 0
    for start in (name for name in starts if name in trees):
        stack: list[tuple[Drawn, tuple[str, ...]]] = [
            (drawn, (start,)) for drawn in reversed(trees[start])
        ]
        while stack:
            drawn, through = stack.pop()
            if not drawn.transfers:
                found.setdefault(start, []).append(drawn)
            elif drawn.end_state not in trees or drawn.end_state in through:
                message = (
                    f"event tree {start!r} cannot transfer to {drawn.end_state!r}: it is missing, "
                    "or in a cycle"
                )
                raise ftx.ModelError(ftx.Diagnostic(message, sections[start].source))
            elif (count := count + len(trees[drawn.end_state])) > MOST_SEQUENCES:
                message = f"the transfers make more than {MOST_SEQUENCES:,} sequences"
                raise ftx.LimitError(ftx.Diagnostic(message, sections[start].source))
            else:
                for later in reversed(trees[drawn.end_state]):
                    joined = later._replace(
                        name=f"{drawn.name}-{later.name}", steps=drawn.steps + later.steps
                    )
                    stack.append((joined, (*through, drawn.end_state)))
    return found
