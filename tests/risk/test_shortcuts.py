"""A rolling run with shortcuts, against the same run with every day fitted or filtered in full."""

import numpy as np
import pytest

from evtxl import risk
from evtxl.risk import guard
from evtxl.risk.rolling import Ledger
from evtxl.volatility import Gjr, Model
from evtxl.volatility.equations import Zakoian
from evtxl.volatility.sliding import slide


def histories(sp500):
    plain = sp500[1300:2500]  # ends in the autumn of 2008
    crashes, stale, pegged, gains = (plain.copy() for _ in range(4))
    crashes[[850, 1000]] = -0.25, 0.6
    stale[300:1100] = 0
    pegged[:1000] /= 40
    gains[350:1150] = np.abs(gains[350:1150])
    return {"plain": plain, "ticks": plain.round(3), "crashes": crashes, "stale": stale, "peg": pegged, "gains": gains}


def taken_down(returns, method, settings, refit, confidence, beyond):
    ledger, tails = Ledger(confidence), []
    for daily in risk.daily_forecasts(returns, method, 750, settings, None, refit, beyond=beyond):
        ledger.add(daily)
        if daily.day % 9 == 0 and (law := daily.distribution):
            losses = law.quantile([confidence, 0.9991])
            tails.append([*losses, *law.exceedance(losses + 1e-7)])
    return ledger.run(settings.losses(returns), 750, None), tails


@pytest.mark.parametrize("history", ["plain", "ticks", "crashes", "stale", "peg", "gains"])
@pytest.mark.parametrize(
    ("method", "refit", "confidence", "options"),
    [
        ("historical", 1, 0.99, {}),
        ("historical", 1, 0.9, {"quantile": "order", "position": "short"}),
        ("normal", 1, 0.99, {}),
        ("gpd", 1, 0.99, {}),
        ("hill", 1, 0.99, {"threshold": 0.0002}),
        ("ewma", 1, 0.99, {}),
        ("garch_gpd", 200, 0.99, {}),
        ("ensemble", 150, 0.975, {}),
    ],
)
def test_shortcuts_change_no_figure_and_no_warning(sp500, history, method, refit, confidence, options):
    case = histories(sp500)[history], method, risk.Settings(**options), refit, confidence
    (quick, quick_tails), (full, full_tails) = taken_down(*case, confidence), taken_down(*case, None)
    for name in ("days", "var", "es", "carried"):
        np.testing.assert_allclose(getattr(quick, name), getattr(full, name), rtol=1e-9)
    np.testing.assert_allclose(quick_tails, full_tails, rtol=1e-7)
    assert quick.warnings == full.warnings


@pytest.mark.parametrize(("method", "refit"), [("historical", 1), ("normal", 1), ("ewma", 1), ("garch_gpd", 125)])
def test_most_days_take_a_shortcut(sp500, method, refit, monkeypatch):
    slow = []
    for owner, name in ((risk.Method, "fit"), (risk.Conditional, "updated")):
        own = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, own=own: slow.append(1) or own(*given))
    days = list(risk.daily_forecasts(sp500[:2000], method, refit=refit, beyond=0.99))
    assert len(slow) < len(days) / 4


@pytest.mark.parametrize(
    "equation", [Gjr(2e-6, 0.01, 0.12, 0.9), Gjr(1e-5, 0.0, 0.0, 0.6), Zakoian(2e-4, 0.0, 0.1, 0.9)]
)
def test_the_guard_keeps_a_model_on_every_window_that_is_plainly_sound(sp500, equation):
    model, kept, replaced = Model(3e-4, -0.1, 0.0, equation), 0, 0
    for returns in histories(sp500).values():
        run = slide(model, returns[300:], 600)
        for first, is_plain in enumerate(run.exact & guard.plainly_sound(run)):
            window = run.returns[first : first + 600]
            if is_plain:
                filtered = guard.sound_filter(window, model)
                assert filtered.model is model
                assert filtered.next_volatility == pytest.approx(run.volatilities[first], rel=1e-9)
                kept += 1
            elif window[-60:].any():
                replaced += guard.sound_filter(window, model).model is not model
    assert kept > 300
    assert replaced > 0
