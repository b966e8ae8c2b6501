"""A method that learns from its own points either covers or warns, and is quiet if all is well."""

import math
import warnings

import numpy as np
import pytest
from scipy import special, stats

from mcsim_core.estimators import adaptive, bootstrap
from mcsim_core.models import reliability

pytestmark = pytest.mark.slow


def assert_honest(interval_of, truth, is_sound, runs):
    """Silent misses and, on a sound problem, alarms must fit a rate of at most 8%."""
    misses = alarms = 0
    for seed in range(runs):
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                low, high = interval_of(seed)
            except ValueError as error:  # a refusal is an alarm too
                assert "adaptive_splitting" in str(error)
                said.append(error)
        alarms += bool(said)
        misses += not said and not low <= truth <= high
    most = stats.binom.isf(1e-3, runs, 0.08)
    assert misses <= most, f"{misses} of {runs} runs missed in silence"
    assert alarms <= most or not is_sound, f"{alarms} of {runs} sound runs warned"


def total_delay(z):
    return -special.log_ndtr(-z).sum(axis=1)


def failures(z):
    return (z > special.ndtri(0.99)).sum(axis=1)


# The score, its dimension and level, the exact chance, and whether one shift suits it.
TAILS = {
    "plane": (lambda z: z.sum(axis=1), 4, 12, special.ndtr(-6), True),
    "corner": (lambda z: z.min(axis=1), 3, 2, special.ndtr(-2) ** 3, True),
    "nearly_sure": (lambda z: z[:, 0], 1, -4, special.ndtr(4), False),
    "delays": (total_delay, 3, 20, stats.gamma.sf(20, 3), False),
    "either_side": (lambda z: abs(z[:, 0]), 1, 4, 2 * special.ndtr(-4), False),
    "outside_a_ball": (lambda z: (z * z).sum(axis=1), 5, 30, stats.chi2.sf(30, 5), False),
    "count": (failures, 20, 5, stats.binom.sf(4, 20, 0.01), False),
}


@pytest.mark.parametrize("name", TAILS)
def test_cross_entropy(name):
    *problem, truth, is_sound = TAILS[name]

    def interval(seed):
        return reliability.cross_entropy(*problem, rng=seed).estimate.ci()

    assert_honest(interval, truth, is_sound, 60)


@pytest.mark.parametrize("name", TAILS)
def test_splitting(name):
    *problem, truth, _ = TAILS[name]

    def interval(seed):
        return reliability.adaptive_splitting(*problem, rng=seed).estimate.ci()

    assert_honest(interval, truth, name != "count", 30)


def peaks(width, *centres):
    return lambda x: sum(stats.norm.pdf(x, centre, width).prod(axis=1) for centre in centres)


INTEGRALS = {
    "smooth": (lambda x: np.exp(x.sum(axis=1)), 4, (math.e - 1) ** 4, True),
    "peak": (peaks(0.05, 0.5), 4, 1, True),
    "simplex": (lambda x: 1.0 * (x.sum(axis=1) < 1), 5, 1 / 120, True),
    "waves": (lambda x: np.cos(10 * x[:, 0]), 2, math.sin(10) / 10, True),
    "two_peaks_in_6d": (peaks(0.07, 1 / 3, 2 / 3), 6, 2, False),
    "two_narrow_peaks": (peaks(0.03, 0.25, 0.75), 4, 2, False),
    "peak_in_16d": (peaks(0.1, 0.5), 16, 1, False),
}


@pytest.mark.parametrize("quasi", [False, True])
@pytest.mark.parametrize("name", INTEGRALS)
def test_vegas(name, quasi):
    f, d, truth, is_sound = INTEGRALS[name]

    def interval(seed):
        return adaptive.vegas(f, [(0, 1)] * d, 30_000, quasi=quasi, rng=seed).ci()

    assert_honest(interval, truth, is_sound, 40)


@pytest.mark.parametrize("method", ["percentile", "basic", "bca", "standard error"])
@pytest.mark.parametrize(
    ("law", "n", "q", "is_sound"),
    [
        (stats.expon, 51, 0.5, True),
        (stats.norm, 200, 0.9, True),
        (stats.expon, 50, 0.99, False),
        (stats.norm, 200, 0.01, False),
        (stats.lognorm(1), 50, 0.95, False),
    ],
)
def test_the_bootstrap_of_a_quantile(law, n, q, is_sound, method):
    def interval(seed):
        data = law.rvs(size=n, random_state=seed)
        run = bootstrap.resample(data, lambda x, axis: np.quantile(x, q, axis=axis), 400, rng=seed)
        return run.estimate.ci() if method == "standard error" else run.interval(method=method)

    assert_honest(interval, law.ppf(q), is_sound and method != "basic", 60)
