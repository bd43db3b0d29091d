"""Scores of forecasts, smaller being better, and the ranking of methods by them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from evtxl.arrays import Floats
from evtxl.backtest import confidence_set
from evtxl.backtest.record import FEW_DAYS

# A method that skips more days than this would distort the sample on which the others are ranked.
_LEAST_SHARE = 0.9
_SAME = 1e-9


@dataclass(frozen=True)
class Standing:
    """A method's place by one score.

    Attributes:
        score: Its mean over the `days` that all the ranked methods share.
        mcs_p_value: The method is in the model confidence set at any significance up to this. `None` under 60 days.
    """

    score: float
    rank: int
    mcs_p_value: float | None
    days: int


def quantile_scores(losses: Floats, var: Floats, confidence: float) -> Floats:
    """Return the pinball loss, which the true VaR minimises."""
    return np.asarray((losses - var) * (confidence - (losses <= var)))


def fissler_ziegel_scores(losses: Floats, var: Floats, es: Floats, confidence: float) -> Floats:
    """Return the FZ0 loss, which the true VaR and ES minimise together. Its differences have no unit."""
    return np.asarray((var + np.maximum(losses - var, 0) / (1 - confidence)) / es + np.log(es) - 1)


def standings(scores: Mapping[str, Floats], seed: int = 0) -> dict[str, Standing]:
    """Rank methods by their daily scores, NaN where they have none. One with too many such days is left out."""
    present = {name: np.isfinite(daily) for name, daily in scores.items()}
    most = max(days.sum() for days in present.values())
    names = [name for name, days in present.items() if days.sum() >= _LEAST_SHARE * most]
    table = np.column_stack([scores[name] for name in names])
    table = table[np.isfinite(table).all(axis=1)]
    if not table.size:
        return {}
    unitless = (table - table.min()) / (np.ptp(table) or 1.0)
    means = unitless.mean(axis=0)
    p_values = _confidence_set(unitless, seed) if len(table) >= FEW_DAYS else {}
    return {
        name: Standing(
            float(table[:, index].mean()),
            1 + int((means < means[index] - _SAME).sum()),
            p_values.get(index),
            len(table),
        )
        for index, name in enumerate(names)
    }


def _confidence_set(table: Floats, seed: int) -> dict[int, float]:
    """Return each column's p-value.

    The test divides by the variance of each difference, so columns that differ by a constant are settled apart.
    """
    distinct: list[int] = []
    twins: dict[int, int] = {}
    for column in np.argsort(table.mean(axis=0), kind="stable").tolist():
        twins[column] = next((one for one in distinct if np.ptp(table[:, column] - table[:, one]) <= _SAME), column)
        if twins[column] == column:
            distinct.append(column)
    found = dict(zip(distinct, confidence_set.p_values(table[:, distinct], seed).tolist(), strict=True))
    return {column: found[twin] * float(table[0, column] - table[0, twin] <= _SAME) for column, twin in twins.items()}
