"""What `--set NAME=VALUE` does to a model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ftx.diagnostics import FtxError, ModelError, did_you_mean
from ftx.model.couplings import CcfGroup, Dependency
from ftx.model.elements import BasicEvent, Element, HouseEvent, Parameter
from ftx.values import parse_boolean, parse_number

if TYPE_CHECKING:
    from ftx.model.model import Model


def overridden(model: Model, values: Mapping[str, float | bool | str]) -> list[Element]:
    """The elements that change."""
    changed: list[Element] = []
    errors = []
    for name, value in values.items():
        try:
            element = _target(model, name)
            if isinstance(element, BasicEvent) and isinstance(
                group := model.group_of(element.name), CcfGroup
            ):
                raise ValueError(
                    f"its probability is the total of the CCF group {group.name!r}; set that"
                )
            changed.append(_with_value(element, value))
        except (ValueError, FtxError) as error:
            errors.append(f"cannot set {name!r}: {error}")
    if errors:
        raise ModelError(*errors)
    return changed


def _target(model: Model, name: str) -> Element:
    if name in model.parameters and name in model.events:
        raise ValueError(
            f"it is both an event and a parameter; write event:{name} or parameter:{name}"
        )
    for prefix, table in (("parameter:", model.parameters), ("event:", model.events)):
        for candidate in (name, name.removeprefix(prefix)):
            if candidate in table:
                return table[candidate]
    for couplings in (model.ccf_groups, model.dependencies):
        if name in couplings:
            return couplings[name]
    hint = did_you_mean(name, [*model.parameters, *model.basic_events, *model.house_events])
    raise ValueError(f"the model has no such parameter, basic event or house event{hint}")


def _with_value(element: Element, value: float | bool | str) -> Element:
    if isinstance(element, HouseEvent):
        return element.replace(state=parse_boolean(value))
    value = parse_boolean(value) if str(value).lower() in ("true", "false") else parse_number(value)
    if isinstance(element, Parameter):
        return element.replace(value=value)
    if isinstance(element, CcfGroup):
        return element.replace(total=value)
    if isinstance(element, Dependency):
        return element.replace(probability=value)
    if not isinstance(element, BasicEvent):
        raise ValueError(f"it is a {element.kind}, which has no value of its own")
    if element.is_demand:
        return element.replace(frequency=float(value))
    if not 0 <= value <= 1:
        raise ValueError(f"a probability must be from 0 to 1, not {value}")
    return element.replace(probability=float(value))
