"""What each kind of R event means, as expressions."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import ftx
from ftx_rscript.tree import Row
from ftx_rscript.values import Timed

Z_95 = 1.6448536269514722


def event_data(
    row: Row,
    tree_time: float | None,
    model_time: float | None,
    share: Callable[[ftx.Operation], Any] = lambda deviate: deviate,
) -> dict[str, Any]:
    """The `probability`, `frequency` and `mttr` of an event, where it has them.

    `share` gets a deviate that is used twice, and returns what stands for it.
    """

    def given(name: str) -> Any:
        value = row.data[name]
        if isinstance(value, Timed) and value.mission_time == model_time:
            return value.expression
        return int(value) if float(value).is_integer() and abs(value) < 1e15 else float(value)

    def uncertain(what: str, mean: Any) -> Any:
        target, deviate, spread = row.data.get("uncertainty", ("", "", 0))
        if target != what:
            return mean
        if deviate == "normal":
            return ftx.Operation("normal_deviate", (mean, spread))
        if deviate == "uniform":
            return ftx.Operation("uniform_deviate", (mean - spread / 2, mean + spread / 2))
        return ftx.lognormal(mean, math.exp(spread * Z_95))

    data: dict[str, Any] = {}
    time = ftx.TIME if tree_time == model_time else tree_time or 0.0
    if "mttf" in row.data:
        rate = uncertain("lambda", ftx.Operation("div", (1, given("mttf"))))
        if row.kind != "exposed":  # R's gates ignore the rate of an exposed event
            rate = data["frequency"] = rate if rate.operator == "div" else share(rate)
    if row.data.get("mttr"):
        data["mttr"] = given("mttr")
    mttr = data.get("mttr", 0)
    if "prob" in row.data:
        law = given("prob")
    elif row.kind == "active":
        transient = tree_time is not None and "mttr" in data
        law = (
            ftx.glm(0, rate, ftx.Operation("div", (1, mttr)), time)
            if transient
            else ftx.active(rate, mttr)
        )
    elif row.kind == "latent":
        worst = row.data["risk"] == "max"
        law = (
            ftx.exponential(rate, given("inspect"))
            if worst
            else ftx.latent(rate, given("inspect"), mttr)
        )
    elif "shape" in row.data:
        life = float(row.data["mttf"] - row.data["shift"])
        scale = uncertain("scale", life / math.gamma(1 + 1 / row.data["shape"]))
        law = ftx.weibull(scale, given("shape"), given("shift"), time)
    elif row.kind == "exposed":
        law = ftx.exponential(rate, given("exposure") if "exposure" in row.data else time)
    else:
        return data
    return {"probability": uncertain("prob", law), **data}
