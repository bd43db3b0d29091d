"""How often each backtest rejects a correct model, and a normal VaR, on fat-tailed GARCH returns.

python -m benchmarks.size_and_power prints the tables of docs/methods/backtests.md.
"""

import argparse
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.markdown import table
from evtxl import backtest, risk
from evtxl.backtest.battery import VAR_TESTS
from evtxl.backtest.comparison import CUMULATIVE_TESTS
from evtxl.backtest.shortfall import Tally, against, draw_exceptions
from tests.support import garch_sample

SIGNIFICANCE = 0.05
DEGREES, WINDOW, SIMS = 5, 250, 1999
TRUE_LAW = risk.Student(0.0, math.sqrt(1 - 2 / DEGREES), DEGREES)
SAMPLES = ((250, 0.99), (250, 0.975), (1000, 0.99), (2500, 0.975))


def rejection_rates(days: int, confidence: float, correct: bool, runs: int) -> dict[tuple[str, str], float]:
    """Return the share of runs that each (test, kind of p-value) rejects. A test without an answer does not reject.

    The correct model knows the volatility and the Student law. The other is normal, with the last 250 days' deviation.
    """
    law = TRUE_LAW if correct else risk.Normal()
    var, es = law.var(confidence), law.es(confidence)
    # The ES statistics are ratios to ES, so one simulation of the standardised law serves every run.
    own_forecast = Tally(10 * SIMS)
    which, rarities = draw_exceptions(10 * SIMS * days, 1 - confidence, np.random.default_rng(0))
    own_forecast.add(which // days, law.quantile(1 - rarities), var, es)
    rejections: Counter[tuple[str, str]] = Counter()
    for seed in range(1, runs + 1):
        history, volatility = garch_sample(WINDOW + days, seed, DEGREES)
        returns, scale = history[WINDOW:], volatility[WINDOW:]
        if not correct:
            scale = np.lib.stride_tricks.sliding_window_view(history[:-1], WINDOW).std(axis=1)
        record = backtest.Record.of(returns, var * scale, confidence)
        outcomes = {
            name: test(record) for name, test in VAR_TESTS.items() if name != "duration" or record.counts[0] > 1
        }
        cumulative = backtest.du_escanciano(law.exceedance(-returns / scale), confidence)
        p_values = {}
        for name, outcome in (outcomes | dict(zip(CUMULATIVE_TESTS, cumulative, strict=True))).items():
            p_values[name, "textbook"], p_values[name, "exact"] = outcome.p_value, outcome.p_value_exact
        for kind, found in (
            ("ES_TEST", backtest.es_tests(record, es * scale, sims=SIMS, seed=runs + seed)),
            ("EVT_BACKTEST", against(record, es * scale, own_forecast)),
        ):
            p_values |= {(name, kind): test.p_value for name, test in found.tests.items()}
        rejections.update({key: int(p is not None and p < SIGNIFICANCE) for key, p in p_values.items()})
    return {key: count / runs for key, count in rejections.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="samples of the correct model; a quarter for the other")
    runs = parser.parse_args().runs
    with ProcessPoolExecutor(2) as pool:
        for title, correct, count in (("A correct model", True, runs), ("A normal VaR", False, math.ceil(runs / 4))):
            jobs = [pool.submit(rejection_rates, *sample, correct, count) for sample in SAMPLES]
            rates = [job.result() for job in jobs]
            names = dict.fromkeys((*VAR_TESTS, *(name for name, _ in rates[-1])))
            rows = []
            for name in names:
                keys = [key for key in rates[-1] if key[0] == name]
                cells = [" / ".join(f"{100 * rate.get(key, 0):.1f}" for key in keys) for rate in rates]
                rows.append([f"`{name}`", " / ".join(kind for _, kind in keys), *cells])
            header = ["Test", "P-value", *(f"{days:,} days, {100 * level:g}%" for days, level in SAMPLES)]
            print(f"{title}: percent of {count:,} samples rejected at {SIGNIFICANCE:.0%}.\n\n{table(header, rows)}\n")


if __name__ == "__main__":
    main()
