"""The recursion `y[t] = x[t] + coefficient y[t-1]`, in which the volatility fits spend most of their time.

A loop over days, as in `scipy.signal.lfilter`, must wait for each day before it starts the next. Within a block of days
the recursion is a product with a triangular matrix of powers, which does not wait, so only blocks are taken in turn.
On many values that is quicker, and it spares a cell the time that `scipy.signal` takes to load.
"""

import numpy as np
import scipy

from evtxl.arrays import Floats

_BLOCK = 16
# Under this many values, the plain loop is quicker than setting up the blocks.
_FEWEST_BLOCKED = 2000
_EXPONENTS = np.arange(_BLOCK + 2.0)
# How many days each input comes before each output of a block. A later input points at a last power, set to 0.
_LAGS = np.where(np.tri(_BLOCK, dtype=bool).T, np.arange(_BLOCK) - np.arange(_BLOCK)[:, None], _BLOCK + 1)


class Recursion:
    """The recursion with one coefficient, of at most 1 in size, along the last axis of one or several rows."""

    def __init__(self, coefficient: float) -> None:
        self._coefficient = coefficient
        self._bands: Floats | None = None
        self._powers: tuple[Floats, Floats] | None = None

    def forward(self, inputs: Floats) -> Floats:
        """Return `y[t] = inputs[t] + coefficient y[t-1]`, from zero."""
        return self._run(inputs, backward=False)

    def backward(self, inputs: Floats) -> Floats:
        """Return `y[t] = inputs[t] + coefficient y[t+1]`, from zero after the last day."""
        return self._run(inputs, backward=True)

    def _run(self, inputs: Floats, *, backward: bool) -> Floats:
        if inputs.size < _FEWEST_BLOCKED:
            if self._bands is None or self._bands.shape[1] != inputs.shape[-1]:
                self._bands = _bands(self._coefficient, inputs.shape[-1])
            return _loop(inputs, self._bands, backward)
        if self._powers is None:
            powers = self._coefficient**_EXPONENTS
            powers[-1] = 0
            self._powers = powers[1:-1], powers.take(_LAGS)
        rising, within = self._powers
        days = inputs.shape[-1]
        padded = np.zeros((*inputs.shape[:-1], days + -days % _BLOCK))
        padded[..., :days] = inputs
        blocks = padded.reshape(-1, _BLOCK)
        # What each block hands to its neighbour joins that neighbour's nearest input.
        leaving = blocks.dot(rising if backward else rising[::-1]).reshape(*inputs.shape[:-1], -1)
        handed = _loop(leaving, _bands(rising.item(-1), leaving.shape[-1]), backward)
        if backward:
            padded[..., _BLOCK - 1 : -1 : _BLOCK] += handed[..., 1:]
        else:
            padded[..., _BLOCK::_BLOCK] += handed[..., :-1]
        result: Floats = blocks.dot(within.T if backward else within).reshape(padded.shape)[..., :days]
        return result


def recurse(inputs: Floats, coefficient: float) -> Floats:
    """Return `y[t] = inputs[t] + coefficient y[t-1]` along the last axis, from zero."""
    return Recursion(coefficient).forward(inputs)


def _bands(coefficient: float, days: int) -> Floats:
    """Return the recursion as a bidiagonal matrix, in either direction. Its diagonal of ones is never read."""
    bands = np.empty((days, 2))
    bands.fill(-coefficient)
    return bands.T


def _loop(inputs: Floats, bands: Floats, backward: bool) -> Floats:
    solved: Floats
    if inputs.ndim == 1:
        solved = scipy.linalg.blas.dtbsv(1, bands, inputs, 1, 0, backward, 1, 1)  # lower if backward, transposed
        return solved
    solved = scipy.linalg.lapack.dtbtrs(bands, inputs.T, "L" if backward else "U", "T", "U")[0]
    return solved.T
