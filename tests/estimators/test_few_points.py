"""An estimator warns when a few points carry its sum. `test_every_estimator` tests the silence."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

from mcsim_core import Estimate
from mcsim_core.base.warnings import FewPoints
from mcsim_core.chains import mcmc
from mcsim_core.estimators import integrate, variance
from mcsim_core.models import conduction, sde

BOX, N = [(-5, 5)] * 10, 4096


def peak(x):
    return np.exp(-(x**2).sum(axis=1))


def uniform_scores(rng):
    return 1e10 * peak(np.random.default_rng(rng).uniform(-5, 5, (N, 10)))


PEAKED = {
    "from_samples": lambda rng: Estimate.from_samples(uniform_scores(rng)),
    "chain_mean": lambda rng: mcmc.chain_mean(uniform_scores(rng)),
    "sample_mean": lambda rng: integrate.sample_mean(peak, BOX, N, rng=rng),
    "quasi": lambda rng: integrate.quasi(peak, BOX, N, rng=rng),
    "antithetic": lambda rng: variance.antithetic(peak, BOX, N, rng=rng),
    "stratified": lambda rng: variance.stratified(peak, BOX, N, rng=rng),
    "fine_antithetic": lambda rng: variance.fine_antithetic(peak, BOX, N, rng=rng),
    "slabs": lambda rng: variance.slabs(peak, BOX, N, rng=rng),
    "control": lambda rng: variance.control(peak, lambda x: x[:, 0], 0, BOX, N, rng=rng),
    "difference": lambda rng: variance.difference(peak, lambda x: 0 * x[:, 0], BOX, N, rng=rng),
    "importance": lambda rng: integrate.importance(
        peak, stats.multivariate_normal(np.zeros(10), 9), N, rng=rng
    ),
}


def missed_in_silence(run, exact, rng):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        low, high = run(rng).ci()
    return not seen and not low <= exact <= high


@pytest.mark.parametrize("name", PEAKED)
def test_a_narrow_peak_is_seldom_missed_in_silence(name):
    misses = sum(missed_in_silence(PEAKED[name], math.pi**5, seed) for seed in range(40))
    assert misses <= 7  # of a sound interval's 2 expected misses, more is a chance of 1 in 1,400


@pytest.mark.parametrize(
    "run",
    [
        lambda: sde.european_call(100, 300, 0.05, 0.2, 1, 2000, rng=1),
        lambda: conduction.heat(lambda x: np.exp(-1e8 * x**2), 0, 0.5, 2000, rng=1),
        lambda: variance.self_normalised(
            np.square, lambda x: -1e8 * x**2, stats.norm(), 2000, rng=1
        ),
        lambda: Estimate.from_samples(np.zeros(100)),
    ],
)
def test_a_run_that_misses_nearly_all_that_matters_warns(run):
    with pytest.warns(FewPoints):
        run()


@pytest.mark.parametrize("law", ["normal", "exponential", "uniform"])
@pytest.mark.parametrize("n", [30, 100, 1000, 10_000])
def test_ordinary_samples_seldom_raise_a_false_alarm(law, n):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        for x in getattr(np.random.default_rng(n), law)(size=(500, n)):
            Estimate.from_samples(x)
    assert len(seen) <= 10
