"""Many bracketed roots at once. SciPy has this only from version 1.15, and its optimisers are slow to load."""

from collections.abc import Callable

import numpy as np

from evtxl.arrays import Floats

_MOST_STEPS = 200


def bracketed_roots(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, close: Floats | float, tolerance: float = 1e-14
) -> Floats:
    """Find where each element of `function` is 0, by Chandrupatla's method: interpolate where safe, or else bisect.

    An end whose value is within `close` of 0 is a root. The result is NaN where the ends hold none between them.
    """
    new, far = low, high
    at_new, at_far = function(new), function(far)
    roots = np.where(np.abs(at_new) <= close, new, np.where(np.abs(at_far) <= close, far, np.nan))
    active = np.isnan(roots) & (np.sign(at_new) == -np.sign(at_far))
    share = np.full(low.shape, 0.5)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            if not active.any():
                break
            trial = np.where(active, new + share * (far - new), new)
            at_trial = function(trial)
            same = np.sign(at_trial) == np.sign(at_new)
            old, at_old = np.where(same, new, far), np.where(same, at_new, at_far)
            far, at_far = np.where(same, far, new), np.where(same, at_far, at_new)
            new, at_new = trial, at_trial
            least = tolerance * (1 + np.abs(new)) / np.abs(far - new)
            done = active & ((least > 0.5) | (at_new == 0))
            roots = np.where(done, np.where(np.abs(at_new) <= np.abs(at_far), new, far), roots)
            active &= ~done
            along, up = (new - far) / (old - far), (at_new - at_far) / (at_old - at_far)
            share = at_new / (at_far - at_new) * at_old / (at_far - at_old)
            share += (old - new) / (far - new) * at_new / (at_old - at_new) * at_far / (at_old - at_far)
            share = np.clip(np.where((up**2 < along) & ((1 - up) ** 2 < 1 - along), share, 0.5), least, 1 - least)
    return roots
