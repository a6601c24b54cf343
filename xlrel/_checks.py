"""Checks of arguments. Each message names the argument, its value and the rule."""

import math
from collections.abc import Sequence

from xlrel._errors import InputError


def finite(name: str, value: float) -> float:
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}", name)
    return float(value)


def positive(name: str, value: float) -> float:
    if finite(name, value) <= 0:
        raise InputError(f"{name} must be above 0, not {value:.15g}", name)
    return float(value)


def non_negative(name: str, value: float) -> float:
    if finite(name, value) < 0:
        raise InputError(f"{name} must be 0 or more, not {value:.15g}", name)
    return float(value)


def whole(name: str, value: float, least: int, most: float = math.inf) -> int:
    # As in Excel, 1.1 * 100 is 110.
    if finite(name, value) % 1:
        value = float(f"{value:.15g}")
    if value != int(value) or not least <= value <= most:
        limits = f"from {least} to {most:,}" if most < math.inf else f"of {least} or more"
        raise InputError(f"{name} must be a whole number {limits}, not {value:.15g}", name)
    return int(value)


def fraction(name: str, value: float) -> float:
    if 0 < finite(name, value) < 1:
        return float(value)
    hint = f"; for {value:g} percent type {value:g}% or {value / 100:g}" if 1 <= value < 100 else ""
    raise InputError(f"{name} must be a fraction between 0 and 1, not {value:.15g}{hint}", name)


def share(name: str, value: float) -> float:
    """Unlike a `fraction`, it may be 0 or 1."""
    if not 0 <= finite(name, value) <= 1:
        raise InputError(f"{name} must be from 0 to 1, or from 0% to 100%, not {value:.15g}", name)
    return float(value)


def one_of(name: str, value: str, choices: Sequence[str], argument: str = "") -> str:
    if value not in choices:
        listed = ", ".join(f'"{choice}"' for choice in choices)
        raise InputError(f'{name} must be one of {listed}, not "{value}"', argument or name)
    return value
