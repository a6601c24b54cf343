"""A fitted quantity with its confidence bounds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value with two-sided bounds. A side that the data do not bound is infinite."""

    value: float
    lower: float
    upper: float
