"""Second opinions: one model before every solver that can take it, and other tools' results."""

from ftx.crosschecking.check import crosscheck
from ftx.crosschecking.outcome import Crosscheck, Opinion

__all__ = ["Crosscheck", "Opinion", "crosscheck"]
