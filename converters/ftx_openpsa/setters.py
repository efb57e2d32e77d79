"""The tags of the instructions that set something. They are apart from the other vocabulary, so
that reading a plain tree imports no instructions."""

from __future__ import annotations

from typing import Any

import ftx

SETTERS: dict[str, Any] = {
    "set-gate": ftx.SetGate,
    "set-house-event": ftx.SetHouseEvent,
    "set-basic-event": ftx.SetBasicEvent,
    "set-parameter": ftx.SetParameter,
}
