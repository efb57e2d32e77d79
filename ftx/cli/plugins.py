"""`ftx plugins`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import click

import ftx
from ftx import cli


def _facts(registry: ftx.Registry, offer: Any) -> dict[str, Any]:
    facts = {"name": offer.name, "plugin": registry.owner(offer)}
    if isinstance(offer, ftx.Format):
        facts["can"] = [verb for verb in ("read", "write") if getattr(offer, verb)]
        facts["suffixes"] = list(offer.suffixes)
    elif isinstance(offer, ftx.Solver):
        facts |= {"features": sorted(offer.features), "measures": sorted(offer.measures)}
    elif isinstance(offer, ftx.Option):
        default = offer.default
        default = ",".join(map(str, default)) if isinstance(default, tuple) else default
        default = None if isinstance(default, Mapping) and not default else default
        facts["default"] = default if isinstance(default, int | float | None) else str(default)
    return {**facts, "description": offer.description}


def _table(title: str, offers: Sequence[dict[str, Any]]) -> str:
    def cell(value: object) -> str:
        if isinstance(value, list):
            return ", ".join(value[:4] + ["..."] * (len(value) > 4))
        if isinstance(value, int) and value and not value % (1 << 20):
            return f"{value >> 30}GB" if not value % (1 << 30) else f"{value >> 20}MB"
        return (
            "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
        )

    if title == "Options":  # too wide for columns
        rows = [[f"{o['name']}={cell(o['default'])}".rstrip("=")] for o in offers]
        notes = [[f"    {offer['description']}"] for offer in offers]
        lines = [line for pair in zip(rows, notes, strict=True) for line in pair]
        return ftx.Table("Options, with their defaults", (), lines).as_text()
    shown = [key for key in offers[0] if key not in ("features", "measures")]
    return ftx.Table(title, shown, [[cell(o[key]) for key in shown] for o in offers]).as_text()


@click.command("plugins")
@cli.json_flag
def command(as_json: bool) -> None:
    """List what the installed plugins offer, and any that did not load or is turned off.

    To turn plugins off, name them in the environment: FTX_DISABLE_PLUGINS=NAME,NAME
    """
    registry = ftx.plugins()
    listing = {
        kind: [_facts(registry, offer) for offer in getattr(registry, kind).values()]
        for kind in ("formats", "solvers", "transforms", "reviews", "commands", "options")
    }
    if as_json:
        head = {"schema": 1, "api_version": registry.api_version}
        absent = {"failures": registry.failures, "disabled": registry.disabled}
        warnings = [str(warning) for warning in registry.warnings]
        cli.print_json({**head, "warnings": warnings, **listing, **absent})
        return
    cli.warn(registry.warnings[len(registry.failures) :])  # the failures have a table
    tables = [_table(kind.capitalize(), offers) for kind, offers in listing.items() if offers]
    if registry.failures:
        tables.append(ftx.Table("Did not load", (), list(registry.failures.items())).as_text())
    if registry.disabled:
        tables.append(ftx.Table("Turned off", (), [[n] for n in registry.disabled]).as_text())
    click.echo("\n\n".join([*tables, f"Plugin API version {registry.api_version}"]))
