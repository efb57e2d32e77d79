"""Seeded random dynamic fault trees, which the conformance tests share."""

from ftx.testing.random_dynamic import random_dynamic_model

__all__ = ["random_dynamic_model"]
