from dataclasses import replace

import numpy as np
import pytest

from omphale.probabilistic.diagnostics import ConvergenceError, Diagnostic, require_convergence

SOUND = Diagnostic("mortality", "damping", 0.8, 0.02, 1.01, 600, 0, 1000)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"r_hat": 1.05}, "R-hat is 1.050 for damping"),
        ({"r_hat": np.nan}, "R-hat is nan"),
        ({"ess": 99}, "effective sample size is 99"),
        ({"divergences": 11}, "11 of 1000 transitions diverged"),
    ],
)
def test_a_fit_with_one_fault_is_refused(change, words):
    with pytest.raises(ConvergenceError, match=f"(?s)mortality model.*{words}.*--samples 1000"):
        require_convergence([SOUND, replace(SOUND, **change)])


def test_chains_that_disagree_in_place_or_spread_or_crawl_are_caught():
    pytest.importorskip("numpyro")
    from omphale.probabilistic.inference.sampling import diagnose

    white = np.random.default_rng(0).normal(size=(4, 250))
    chains = {
        "sound": white,
        "apart": white + np.array([[0], [0], [0], [1.5]]),
        "wider": white * np.array([[1], [1], [1], [5]]),
        "slow": np.repeat(white[:, :10], 25, axis=1),
        "stuck": np.ones((4, 250)),
    }
    rows = diagnose("test", chains, 0)
    assert [row.parameter for row in rows if row.fault() is None] == ["sound"]
    assert 800 < rows[0].ess < 1200
