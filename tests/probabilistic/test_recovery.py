"""On data simulated from known parameters, the models find them again: the short version."""

import numpy as np
import pytest

pytest.importorskip("numpyro")

from tests.probabilistic import known_truth


@pytest.mark.parametrize(
    ("experiment", "size", "sharp"),
    [
        (known_truth.series, {"years": 200}, {"persistence": 0.1, "noise": 1500}),
        (known_truth.mortality, {"years": 25, "ages": 20}, {"cell_noise": 0.002, "men": 0.03}),
        (known_truth.fertility, {"years": 20, "ages": 10}, {"cell_noise": 0.003, "response": 0.1}),
    ],
)
def test_known_parameters_are_recovered(experiment, size, sharp):
    diagnostics, found = experiment(np.random.default_rng(2026), **size, samples=250)
    assert [row.fault() for row in diagnostics if row.fault()] == []
    for name, (truth, samples) in found.items():
        distance = np.abs(samples.mean(axis=0) - truth) / samples.std(axis=0)
        assert distance.max() < 4, name
        assert np.median(distance) < 3, name
    for name, widest in sharp.items():  # a vague posterior would hold any truth
        assert found[name][1].std(axis=0).max() < widest, name
