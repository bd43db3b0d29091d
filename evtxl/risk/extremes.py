"""Loss distributions with an extreme-value tail."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evtxl import tails
from evtxl.arrays import Floats
from evtxl.checks import require_probability
from evtxl.errors import DataError, ModelError
from evtxl.risk.distributions import Empirical, LossDistribution
from evtxl.risk.settings import Settings

# Block maxima say nothing of a loss that fewer than this share of blocks stay under.
_FEWEST_BLOCKS_UNDER = 1e-3


@dataclass(frozen=True, eq=False)
class Spliced(LossDistribution):
    """A fitted tail for the largest `share` of losses, and the data themselves below it."""

    fit: tails.TailFit
    body: Empirical
    share: float

    def var(self, confidence: float) -> float:
        return self._covering(confidence).var(confidence)

    def es(self, confidence: float) -> float:
        return self._covering(confidence).es(confidence)

    def _covering(self, confidence: float) -> tails.TailFit:
        if isinstance(self.fit, tails.Gev):
            _require_within_maxima(confidence, self.fit.block)
        return self.fit

    def quantile(self, probabilities: ArrayLike) -> Floats:
        p = np.asarray(probabilities, dtype=float)
        if p.size and p.item(p.argmin()) > 1 - self.share:
            return np.asarray(self.fit.loss_at(1 - p))
        beyond = p > 1 - self.share
        losses = np.array(np.minimum(self.body.quantile(p), self.fit.loss_at(self.share)))
        losses[beyond] = self.fit.loss_at(1 - p[beyond])
        return losses

    def exceedance(self, losses: ArrayLike) -> Floats:
        beyond = np.asarray(losses) >= self.fit.loss_at(self.share)
        return np.where(beyond, self.fit.exceedance(losses), np.maximum(self.body.exceedance(losses), self.share))

    @property
    def tail(self) -> tails.TailFit:
        return self.fit


@dataclass(frozen=True, eq=False)
class EmpiricalExtremes(LossDistribution):
    """One day's cdf as the `block`-th root of the block maxima's empirical one."""

    maxima: Empirical
    block: int

    def var(self, confidence: float) -> float:
        _require_within_maxima(confidence, self.block)
        try:
            return self.maxima.var(confidence**self.block)
        except DataError:
            raise DataError(
                f"The {100 * confidence:.6g}% level is beyond the largest of the {self.maxima.losses.size:,} block "
                "maxima. Use more data, or the method gev."
            ) from None

    def es(self, confidence: float) -> float:
        var = self.var(confidence)
        levels = np.linspace(0, 1, self.maxima.losses.size + 1) ** (1 / self.block)
        weights = np.diff(np.maximum(levels, confidence)) / (1 - confidence)
        return max(float(weights @ self.maxima.losses), var)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        return self.maxima.quantile(np.asarray(probabilities, dtype=float) ** self.block)

    def exceedance(self, losses: ArrayLike) -> Floats:
        return 1 - self.maxima.cdf(losses) ** (1 / self.block)


def gpd(losses: Floats, settings: Settings) -> Spliced:
    """Fit a GPD above the threshold."""
    body = Empirical.of(losses)
    if settings.threshold == "auto":
        return _over_threshold(tails.choose_threshold(losses), body)
    # Order does not matter to the fit, which finds its threshold sooner in sorted losses.
    return _over_threshold(tails.fit_gpd(body.losses, settings.threshold, settings.tail_fraction), body)


def hill(losses: Floats, settings: Settings) -> Spliced:
    """Fit a Pareto tail above the threshold."""
    threshold = tails.choose_threshold(losses).threshold if settings.threshold == "auto" else settings.threshold
    return _over_threshold(tails.fit_hill(losses, threshold, settings.tail_fraction), Empirical.of(losses))


def gev(losses: Floats, settings: Settings, fit: tails.GevFit | None = None) -> Spliced:
    """Fit a GEV to block maxima, unless given. It stands for the daily losses that one block in 200 stays under."""
    if fit is None:
        fit = tails.choose_block(losses) if settings.block == "auto" else tails.fit_gev(losses, settings.block)
    return Spliced(fit, Empirical.of(losses), 1 - 0.005 ** (1 / fit.block), warnings=fit.warnings)


def historical_extremes(losses: Floats, settings: Settings) -> EmpiricalExtremes:
    """Take the block maxima as they are."""
    block = tails.choose_block(losses).block if settings.block == "auto" else settings.block
    return EmpiricalExtremes(Empirical.of(tails.block_maxima(losses, block), settings.quantile), block)


def _require_within_maxima(confidence: float, block: int) -> None:
    require_probability(confidence)
    if confidence**block < _FEWEST_BLOCKS_UNDER:
        raise ModelError(
            f"The {100 * confidence:.6g}% level is below what the maxima of {block:,} days describe, since nearly "
            "every block has a larger loss. Raise the confidence, or shorten the block."
        )


def _over_threshold(fit: tails.GpdFit, body: Empirical) -> Spliced:
    return Spliced(fit, body, fit.tail_probability, warnings=fit.warnings)
