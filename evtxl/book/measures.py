"""A book's VaR and ES, who contributes to them, and its worst days."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from evtxl import portfolio, risk
from evtxl.arrays import Floats, Ints
from evtxl.book.book import Book
from evtxl.book.dates import Days
from evtxl.book.history import Settings
from evtxl.book.slopes import each_alone
from evtxl.cache import kept_with
from evtxl.errors import InputError

DEFAULT_METHOD = "ensemble"
_MOST_FITS = 500


@dataclass(frozen=True)
class Plan:
    """How a horizon is reached: by revaluing moves of `revalued` days, and scaling the result by `scaled` days."""

    method: str
    revalued: int
    scaled: int
    settings: risk.Settings

    @classmethod
    def of(
        cls, book: Settings, method: str | None = None, horizon: int = 1, settings: risk.Settings = risk.Settings()
    ) -> "Plan":
        """Revalue over the whole horizon, unless the method follows volatility or a scaling is typed."""
        chosen = risk.Method.named(method or ("historical" if book.filter == "ewma" else DEFAULT_METHOD))
        if chosen.conditional and book.filter == "ewma":
            raise InputError(
                f"The method {chosen.name} follows volatility, so filter=ewma would count it twice. "
                "Remove the filter, or use a method such as historical."
            )
        if chosen.conditional or settings.scaling:
            return cls(chosen.name, 1, horizon, settings)
        if horizon > 1 and not chosen.has_body:
            raise InputError(
                f"The method {chosen.name} takes its days as independent, and moves of {horizon} days overlap, so "
                "VaR would be far too low. Use gpd or historical, or scaling=blocks or sqrt."
            )
        return cls(chosen.name, horizon, 1, settings)

    def forecast(self, pnl: Floats, *, has_options: bool = False) -> risk.LossDistribution:
        """Fit the method to P&L of `revalued` days."""
        law = risk.forecast(pnl, self.method, self.scaled, self.settings)
        return dataclasses.replace(law, warnings=(*self.cautions(has_options), *law.warnings))

    def cautions(self, has_options: bool) -> tuple[str, ...]:
        """Warn if one day's P&L is scaled although it is curved."""
        text = (
            f"The book has options, so scaling one day's P&L to {self.scaled} days misses their gamma. "
            "A method such as historical or gpd, with no scaling, revalues over the whole horizon."
        )
        return (text,) if has_options and self.scaled > 1 else ()


def forecast(
    book: Book, method: str | None = None, horizon: int = 1, settings: risk.Settings = risk.Settings()
) -> risk.LossDistribution:
    """Return the law of the book's loss. The method is `ensemble` by default, or `historical` on filtered moves.

    >>> forecast(Book.of(market, positions)).var(0.99)
    """
    plan = Plan.of(book.settings, method, horizon, settings)
    pnl = book.pnl(None, plan.revalued)
    law = plan.forecast(pnl.values[0], has_options=book.has_options)
    return dataclasses.replace(law, warnings=(*law.warnings, *pnl.warnings))


def contributions(
    book: Book, by: str, confidence: float, plan: Plan, *, standalone: bool = True
) -> portfolio.Contributions:
    """Split the book's ES among the groups under a header by Euler's rule, beside each group's VaR and ES alone."""
    pnl = book.pnl(by, plan.revalued)
    many = standalone and len(pnl.groups) > _MOST_FITS and plan.method != "historical"
    found = portfolio.pnl_contributions(
        pnl.values.T,
        confidence,
        plan.method,
        plan.scaled,
        plan.settings,
        standalone="historical" if many else standalone,
        names=pnl.groups,
        total=book.pnl(None, plan.revalued).values[0],
    )
    said = [f"With over {_MOST_FITS} groups, the stand-alone figures are historical."] if many else []
    return dataclasses.replace(
        found, warnings=(*said, *plan.cautions(book.has_options), *found.warnings, *pnl.warnings)
    )


@dataclass(frozen=True, eq=False)
class Worst:
    """The worst scenarios, worst first.

    Attributes:
        days: Each one's last day.
        pnl: The book's P&L.
        positions: The index of the position that loses most.
        position_pnl: Its P&L.
        factors: The index of the factor whose move alone, revalued in full, loses most.
        moves: That move.
        warnings: Those of the history.
    """

    days: Days
    pnl: Floats
    positions: Ints
    position_pnl: Floats
    factors: Ints
    moves: Floats
    warnings: tuple[str, ...]


@kept_with(2)
def worst(book: Book, count: int = 10, horizon: int = 1) -> Worst:
    """Find the `count` worst past scenarios that share no day, and their causes."""
    if not book.factors:
        raise InputError("The book depends on no factor, so no day is worse than another. Add a position with risk.")
    pnl = book.pnl(None, horizon)
    free = np.ones(pnl.days.size, dtype=bool)
    chosen: list[int] = []
    for index in np.argsort(pnl.values[0], kind="stable").tolist():
        if free[index] and len(chosen) < count:
            chosen.append(index)
            free[max(index - horizon + 1, 0) : index + horizon] = False
    moves = book.history(horizon).moves[:, chosen]
    changes, each = book.changes(moves), np.arange(len(chosen))
    positions, factors = changes.argmin(axis=0), each_alone(book, moves).argmin(axis=0)
    found = (positions, changes[positions, each], factors, moves[factors, each])
    return Worst(pnl.days[chosen], pnl.values[0, chosen], *found, pnl.warnings)
