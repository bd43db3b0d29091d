"""Checks that the model packages make on their input."""

import typing

import numpy as np
from numpy.typing import ArrayLike

from evtxl.arrays import Floats
from evtxl.errors import InputError, ModelError, unknown


def as_series(values: ArrayLike) -> Floats:
    """Return `values` as a one-dimensional array of finite floats."""
    series = np.asarray(values, dtype=float)
    if series.ndim != 1 or not series.size:
        raise InputError(f"Expected one series, but got shape {series.shape}. Pass a one-dimensional array.")
    if not np.isfinite(series).all():
        raise InputError("The series holds NaN or infinite values. Remove them.")
    return series


def require_variation(values: Floats) -> float:
    """Refuse a series that is constant, up to rounding. Return its largest value."""
    # A rolling run asks every day, and these take a third of the time of min and max.
    low, high = values.item(values.argmin()), values.item(values.argmax())
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        raise ModelError("The series is constant, so there is no risk to measure. Check the range for stale prices.")
    return float(high)


def require_probability(value: float, name: str = "confidence") -> None:
    """Refuse a number that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        raise InputError(f"{name} is {value:g}. Give a fraction between 0 and 1, such as 0.99.")


def require_choice(name: str, value: object, literal: object) -> None:
    """Refuse a value that is not one of a `Literal` type's."""
    if value not in typing.get_args(literal):
        raise unknown(name, value, typing.get_args(literal))
