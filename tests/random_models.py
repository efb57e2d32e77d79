"""Seeded random fault trees, which the conformance tests share."""

from ftx.testing.random_models import COHERENT, EVERY_CONNECTIVE, MIXES, probability, random_model

__all__ = ["COHERENT", "EVERY_CONNECTIVE", "MIXES", "probability", "random_model"]
