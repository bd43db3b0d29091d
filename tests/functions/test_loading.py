"""What a first cell waits for."""

import subprocess
import sys

from evtxl.functions import catalogue, registry
from tests.support import ROOT

_FIRST_CALLS = """
import sys
import numpy as np
from evtxl.functions import call

returns = np.random.default_rng(0).standard_t(4, 1200)
assert isinstance(call("EVT_VAR", returns), float)
assert isinstance(call("GPD_FIT", returns), list)
assert isinstance(call("EVT_BACKTEST", returns, 0.99, "historical, normal"), list)
print(*sys.modules)
"""


def test_each_function_is_found_in_its_own_module():
    assert registry._modules() == {name: function.body.__module__ for name, function in catalogue().items()}


def test_a_call_loads_no_other_family_and_no_slow_library():
    run = subprocess.run([sys.executable, "-c", _FIRST_CALLS], cwd=ROOT, capture_output=True, text=True, check=True)
    assert {"evtxl.capital", "evtxl.book", "scipy.optimize", "arch", "pandas"}.isdisjoint(run.stdout.split())
