"""One contract for everything that returns an `Estimate`. To join, add a line to `CASES`.

One that averages the user's values also needs a line in `OF_VALUES`.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from mcsim_core import Estimate
from mcsim_core.base.moments import Moments
from mcsim_core.chains import mcmc
from mcsim_core.estimators import adaptive, bootstrap, integrate, intervals, smoothing, variance
from mcsim_core.models import (
    conduction,
    monty_hall,
    overflow,
    photons,
    queues,
    reliability,
    sde,
    walks,
)


@dataclass(frozen=True)
class Case:
    """``run(*args, n, rng=rng, **options)`` estimates `exact` on a well-behaved problem.

    Choose `n` so that all the repeats take about a second. The band is four standard errors of a
    share of 95% either way.
    """

    run: Callable[..., Estimate]
    args: tuple
    exact: float
    n: int = 500
    options: dict | None = None
    repeats: int = 2000
    band: tuple[float, float] = (0.93, 0.97)

    def __call__(self, rng):
        return self.run(*self.args, self.n, rng=rng, **(self.options or {}))


def costly(*args, repeats=400, **fields):
    """A case for a chain or for QMC, where a run costs more: fewer repeats, and a wider band."""
    return Case(*args, repeats=repeats, band=(0.90, 0.99), **fields)


def smooth(x):
    return np.exp(x[:, 0]) * np.cos(x[:, 1])


def in_disc(x):
    return x[:, 0] ** 2 + x[:, 1] ** 2 <= 1


def half_bell(x):
    return np.exp(-(x**2) / 2)


def mean_square_by_chains(n, rng):
    run = mcmc.metropolis(lambda x: -(x[:, 0] ** 2) / 2, np.zeros((8, 1)), n // 8, rng=rng)
    return run.estimate(np.square)


SMOOTH = (smooth, [(0, 1), (-1, 1)]), (np.e - 1) * 2 * np.sin(1)
BRIDGE = [(0, 1, 0.1), (0, 2, 0.1), (1, 2, 0.1), (1, 3, 0.1), (2, 3, 0.1)]
DISC = (in_disc, [(-1, 1)] * 2), np.pi
THIN_SLAB = [photons.Layer(1, 10, 90, 0.75, 0.02)]

CASES = {
    "monty_hall": Case(monty_hall.simulate, (), 2 / 3, options={"switch": True}),
    "photons": Case(
        lambda n, rng: photons.simulate(THIN_SLAB, n, bins=1, rng=rng).transmittance, (), 0.66096
    ),
    "sample_mean": Case(integrate.sample_mean, *SMOOTH),
    "volume": Case(integrate.volume, *DISC, n=2000),
    "volume_inner": Case(integrate.volume, *DISC, n=1000, options={"inner": [(-0.7, 0.7)] * 2}),
    "importance": Case(integrate.importance, (half_bell, stats.expon()), np.sqrt(np.pi / 2)),
    "antithetic": Case(variance.antithetic, *SMOOTH),
    "stratified": Case(variance.stratified, *SMOOTH),
    "stratified_disc": Case(variance.stratified, *DISC),
    "fine_antithetic": Case(variance.fine_antithetic, *SMOOTH),
    "fine_antithetic_small": Case(variance.fine_antithetic, *SMOOTH, n=64),
    "slabs": Case(variance.slabs, *SMOOTH, options={"strata": 3, "allocation": "neyman"}),
    "control": Case(variance.control, (smooth, lambda x: x[:, 0], 1, SMOOTH[0][1]), SMOOTH[1]),
    "difference": Case(variance.difference, (np.exp, np.sin, (0, 1)), np.e - 2 + np.cos(1)),
    "self_normalised": Case(
        variance.self_normalised, (np.square, lambda x: -(x**2) / 2, stats.laplace()), 1
    ),
    "reliability": costly(reliability.failure_probability, (BRIDGE, 0, 3), 0.02152, n=2000),
    "tilting": Case(lambda n, rng: overflow.tilting(0.2, 4, n, rng=rng).estimate, (), 1 / 85),
    "splitting": Case(lambda n, rng: overflow.splitting(0.2, 4, n, rng=rng).estimate, (), 1 / 85),
    "metropolis": costly(mean_square_by_chains, (), 1, n=3200, repeats=300),
    "smoothed_rejection": costly(
        smoothing.smoothed_rejection,
        (np.exp, lambda x: (1 + x) / 1.5, 1.5, (0, 1)),
        np.e - 1,
        options={"replicates": 8},
        repeats=300,
    ),
    "mean_wait": costly(queues.mean_wait, (0.7, 1, 1), 7 / 3, n=30_000),
    "linear_system": Case(
        lambda n, rng: walks.solve([[3, 2], [-1, 2]], [7, 3], n, rng=rng)[0], (), 1
    ),
    "on_grid": costly(
        conduction.on_grid, (np.pad([[np.nan] * 2], 1), (1, 1)), 1 / 3, options={"source": 1}
    ),
    "on_spheres": costly(
        conduction.on_spheres, (lambda x: 1 - np.hypot(*x.T), smooth, [0.5, 0]), np.exp(0.5), n=200
    ),
    "heat": Case(conduction.heat, (np.cos, 0, 0.5), np.exp(-0.5)),
    "european_call": Case(sde.european_call, (100, 100, 0.05, 0.2, 1), 10.45058),
    "vegas": Case(adaptive.vegas, *SMOOTH, options={"bins": 4, "rounds": 2}),
    "vegas_quasi": costly(adaptive.vegas, *SMOOTH, options={"bins": 4, "rounds": 2, "quasi": True}),
    "quasi": costly(integrate.quasi, *SMOOTH, options={"replicates": 8}, repeats=300),
}


def covers(case):
    rng = np.random.default_rng(2000)
    with warnings.catch_warnings(record=True) as alarms:
        warnings.simplefilter("always")
        runs = [case(rng) for _ in range(case.repeats)]
    low, high = np.transpose([run.ci() for run in runs])
    share = np.mean((low <= case.exact) & (case.exact <= high))
    assert case.band[0] <= share <= case.band[1], f"the intervals cover in {share:.1%} of runs"
    errors = np.array([(run.value - case.exact, run.stderr) for run in runs])
    actual, claimed = np.sqrt(np.mean(errors**2, axis=0))
    assert claimed < 1.25 * actual, f"to cover, the bars are {claimed / actual:.2f} times too wide"
    assert len(alarms) <= case.repeats / 100, f"{len(alarms)} false alarms: {alarms[0].message}"


def follows_its_seed(case):
    first = case(1)
    assert first == case(1) == case(np.random.default_rng(1)), "one seed gave two answers"
    assert any(case(seed) != first for seed in (2, 3, 4)), "the seed is ignored"


def keeps_its_budget(case):
    assert 0 < case(1).n <= case.n, "over the budget"


@pytest.mark.parametrize(
    "clause", [pytest.param(covers, marks=pytest.mark.slow), follows_its_seed, keeps_its_budget]
)
@pytest.mark.parametrize("name", CASES)
def test_contract(name, clause):
    clause(CASES[name])


def uniforms(n=400):
    return np.random.default_rng(1).random(n)


def on_a_grid(f):
    fixed = f(np.linspace(0, 1, 25)).reshape(5, 5)
    fixed[1:-1, 1:-1] = np.nan
    return conduction.on_grid(fixed, (2, 2), 400, rng=1)


def chains():
    return mcmc.metropolis(lambda x: -(x[:, 0] ** 2) / 2, np.zeros((4, 1)), 1000, rng=1)


def from_interval(low, high):
    return Estimate(low / 2 + high / 2, high / 4 - low / 4, 400)


def resampled(f, statistic=np.mean):
    return bootstrap.resample(f(uniforms()), statistic, 200, rng=1)


def over_the_line(method, **options):
    return lambda f: method(f, (0, 1), 2048, rng=1, **options)


# Each estimates something in proportion to the function f, which takes an array of numbers.
OF_VALUES = {
    "from_samples": lambda f: Estimate.from_samples(f(uniforms())),
    "moments": lambda f: Moments.merge(map(Moments.of, f(uniforms()).reshape(4, -1))).estimate(),
    "ratio": lambda f: intervals.ratio(f(uniforms()), np.full(400, 3)),
    "bootstrap": lambda f: resampled(f).estimate,
    "bootstrap_median": lambda f: resampled(f, np.median).estimate,
    "bootstrap_bias": lambda f: resampled(f).bias,
    "percentile": lambda f: from_interval(*resampled(f).interval()),
    "basic": lambda f: from_interval(*resampled(f).interval(method="basic")),
    "bca": lambda f: from_interval(*resampled(f).interval(method="bca")),
    "bootstrap_t": lambda f: from_interval(*bootstrap.t_interval(f(uniforms()), count=200, rng=1)),
    "chain_mean": lambda f: mcmc.chain_mean(f(uniforms())),
    "chains": lambda f: chains().estimate(lambda x: f(np.sin(x[:, 0]))),
    "sample_mean": over_the_line(integrate.sample_mean),
    "quasi": over_the_line(integrate.quasi),
    "antithetic": over_the_line(variance.antithetic),
    "stratified": over_the_line(variance.stratified),
    "fine_antithetic": over_the_line(variance.fine_antithetic),
    "slabs": over_the_line(variance.slabs),
    "neyman": over_the_line(variance.slabs, allocation="neyman"),
    "vegas": over_the_line(adaptive.vegas, bins=4, rounds=2),
    "vegas_quasi": over_the_line(adaptive.vegas, bins=4, rounds=2, quasi=True),
    "importance": lambda f: integrate.importance(f, stats.uniform(), 400, rng=1),
    "control": lambda f: variance.control(f, lambda x: x, 0.5, (0, 1), 400, rng=1),
    "control_in_its_units": lambda f: variance.control(
        f, lambda x: f(0 * x) * x, f(np.zeros(1))[0] / 2, (0, 1), 400, rng=1
    ),
    "difference": lambda f: variance.difference(f, lambda x: f(x) / 3, (0, 1), 400, rng=1),
    "self_normalised": lambda f: variance.self_normalised(f, np.sin, stats.uniform(), 400, rng=1),
    "smoothed_rejection": lambda f: smoothing.smoothed_rejection(
        f, np.ones_like, 2, (0, 1), 2048, rng=1
    ),
    "heat": lambda f: conduction.heat(lambda x: f(np.sin(x)), 0, 0.5, 400, rng=1),
    "on_grid": on_a_grid,
    "on_spheres": lambda f: conduction.on_spheres(
        lambda x: 1 - np.hypot(*x.T), lambda x: f(x[:, 0]), [0.5, 0], 400, rng=1
    ),
}
SCALED_ONLY = {
    "linear_system": lambda f: walks.solve([[3, 2], [-1, 2]], f(np.ones(2)), 400, rng=1)[0],
    "mean_wait": lambda f: queues.mean_wait(*np.divide([0.5, 1], f(np.zeros(1))), 1, 3e4, rng=1),
    "volume": lambda f: integrate.volume(
        lambda x: x < f(np.zeros(1)), (0, f(np.ones(1))[0]), 400, rng=1
    ),
    "asian_call": lambda f: sde.price(
        sde.Call(*f(np.zeros(2)), 0.05, 0.2, 1, 4), 2000, "control", rng=1
    ),
}


def ignores_the_unit(run, unit):
    with warnings.catch_warnings(action="error"):
        usual = run(np.exp)
        scaled = run(lambda x: unit * np.exp(x))
    assert usual.stderr > 0
    found = np.array([scaled.value, scaled.stderr, *scaled.ci()]) / unit
    assert found == pytest.approx([usual.value, usual.stderr, *usual.ci()], 1e-4), "the unit"


def is_never_silently_certain(run, level):
    """The function has a spike that the run misses, so that all the values seen are equal."""
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            estimate = run(lambda x: level + (abs(x - 0.123) < 1e-12))
        except ValueError as error:
            assert "varies too little" in str(error) or "must be positive" in str(error)
            return
    assert said or estimate.stderr > 1e-9 * level, "certain, and silent"


@pytest.mark.parametrize("unit", [1e-200, 1e-100, 1e100, 1e200])
@pytest.mark.parametrize("name", OF_VALUES | SCALED_ONLY)
def test_the_unit_does_not_matter(name, unit):
    ignores_the_unit((OF_VALUES | SCALED_ONLY)[name], unit)


@pytest.mark.parametrize("level", [0.0, 0.1, 7.0, 1e-200 / 3, 1e200 / 3])
@pytest.mark.parametrize("name", OF_VALUES)
def test_an_error_bar_of_zero_is_never_silent(name, level):
    is_never_silently_certain(OF_VALUES[name], level)


@pytest.mark.parametrize(
    "run",
    [
        lambda: monty_hall.simulate(3, doors=1000, opened=998, rng=1),
        lambda: integrate.volume(lambda x: x > 1e-9, (0, 1), 100, rng=1),
        lambda: reliability.failure_probability(BRIDGE, 0, 3, 3, "crude", rng=1),
        lambda: reliability.adaptive_splitting(lambda z: z[:, 0], 1, -5, rng=1).estimate,
        lambda: reliability.cross_entropy(lambda z: z[:, 0], 1, -5, rng=1).estimate,
        lambda: overflow.tilting(1e-6, 2, 100, rng=1).estimate,
        lambda: overflow.splitting(1 - 1e-6, 3, 100, rng=1).estimate,
        lambda: queues.mean_wait(0.01, 1, 9, 100, rng=1),
        lambda: walks.solve([[1, -1e-9], [0, 1]], [1, 1], 100, rng=1)[0],
        lambda: photons.simulate(photons.Layer(1, 1e-9, 0, 0, 1), 100, rng=1).transmittance,
        lambda: photons.simulate(photons.Layer(1, 1e-9, 0, 0, 1), 100, rng=1).absorbed,
        lambda: variance.antithetic(lambda x: x > 0.500001, (0, 1), 100, rng=1),
        lambda: variance.stratified(lambda x: x > 0.500001, (0, 1), 128, rng=1),
        lambda: integrate.quasi(lambda x: x > 0.500001, (0, 1), 128, rng=1),
        lambda: from_interval(*intervals.binomial(0, 100, method="wald")),
        lambda: bootstrap.resample([1] * 30 + [2, 3], np.median, rng=1).estimate,
        lambda: from_interval(
            *bootstrap.resample([1] * 30 + [2] * 12, np.median, rng=1).interval()
        ),
    ],
)
def test_a_run_in_which_nothing_happens_is_not_silently_certain(run):
    is_never_silently_certain(lambda f: run(), 0)


def test_a_careless_estimator_breaks_both_clauses():
    def careless(f):
        with np.errstate(all="ignore"):
            return Estimate(f(uniforms()).mean(), f(uniforms()).std() / 20, 400)

    with pytest.raises(AssertionError, match="the unit"):
        ignores_the_unit(careless, 1e-200)
    with pytest.raises(AssertionError, match="silent"):
        is_never_silently_certain(careless, 0.1)


def honest(n, rng):
    return Estimate.from_samples(np.random.default_rng(rng).random(n))


@pytest.mark.parametrize(
    ("wrong", "clause", "words"),
    [
        (lambda n, rng: honest(n, rng).scaled(1.02), covers, "cover"),
        (lambda n, rng: replace(e := honest(n, rng), stderr=0.8 * e.stderr), covers, "cover"),
        (lambda n, rng: replace(e := honest(n, rng), stderr=1.3 * e.stderr), covers, "cover"),
        (lambda n, rng: honest(n, None), follows_its_seed, "two answers"),
        (lambda n, rng: honest(n, 0), follows_its_seed, "ignored"),
        (lambda n, rng: honest(2 * n, rng), keeps_its_budget, "budget"),
    ],
    ids=["biased", "too sure", "too wide", "unseeded", "fixed seed", "greedy"],
)
def test_a_wrong_estimator_breaks_the_contract(wrong, clause, words):
    with pytest.raises(AssertionError, match=words):
        clause(Case(wrong, (), 0.5))
