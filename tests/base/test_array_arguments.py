"""Every public function that takes an array looks at it first. To join, add a line to `DOORS`."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from mcsim_core import Estimate
from mcsim_core.chains import markov, mcmc, smc
from mcsim_core.estimators import bootstrap, integrate, intervals, significance, strata, variance
from mcsim_core.models import (
    clinic,
    knapsack,
    landscapes,
    queues,
    sde,
    tracking,
    tsp,
    walks,
)
from mcsim_core.optimize import annealing, bitstrings, genetic, neural, search, zoom
from mcsim_core.random import discrepancy, distributions, randomness, sampling

U = np.random.default_rng(1).random(512)
X = np.array([1.0, 2.0, 4.0, 7.0, 8.0, 9.5, 11.0, 12.0])
P = np.array([[0.5, 0.5], [0.25, 0.75]])
POINTS = U[:16].reshape(8, 2)


def bell(x):
    return -(x**2).sum(axis=1) / 2


DOORS = {
    "from_samples": (Estimate.from_samples, X),
    "chain_mean": (mcmc.chain_mean, U),
    "r_hat": (mcmc.r_hat, U),
    "rank_r_hat": (mcmc.rank_r_hat, U),
    "autocorrelation": (mcmc.autocorrelation, U),
    "metropolis": (lambda x: mcmc.metropolis(bell, x, 5, step=1, rng=1).draws, POINTS),
    "stationary": (markov.stationary, P),
    "evolve": (lambda x: markov.evolve(P, x, 2), P[1]),
    "metropolis_matrix": (lambda x: markov.metropolis_matrix(x, P), X[:2]),
    "resample weights": (lambda x: smc.resample(x, rng=1), X),
    "effective_size": (smc.effective_size, X),
    "particle_filter": (lambda x: smc.particle_filter(tracking.Drift(), x, 500, rng=1).means, X),
    "kalman": (lambda x: tracking.Drift().kalman(x).means, X),
    "bootstrap": (lambda x: bootstrap.resample(x, count=50, rng=1).estimate, X),
    "t_interval": (lambda x: bootstrap.t_interval(x, count=50, rng=1), X),
    "block_length": (bootstrap.block_length, U),
    "p_value": (lambda x: significance.p_value(5, x), X),
    "permutation_test": (lambda x: significance.permutation_test(x, X + 1, gap, 99, rng=1), X),
    "ratio": (lambda x: intervals.ratio(x, X + 20), X),
    "bounds": (lambda x: integrate.sample_mean(np.sin, x, 20, rng=1), X[:2]),
    "allocate": (lambda x: strata.allocate(x, 100), X),
    "clinic": (clinic.exact, POINTS),
    "rastrigin": (landscapes.rastrigin, POINTS),
    "arrivals": (lambda x: queues.waits(x, X), X),
    "services": (lambda x: queues.waits(X, x), X),
    "bridge": (lambda x: sde.bridge(x, 1), POINTS),
    "cities": (lambda x: tsp.Problem.from_points(x).distances, POINTS),
    "distances": (lambda x: tsp.Problem(x).distances, abs(X - X[:, None])),
    "knapsack": (lambda x: knapsack.greedy(knapsack.Problem(x, X, 20)), X),
    "spectral_radius": (walks.spectral_radius, P),
    "boltzmann": (lambda x: annealing.boltzmann(x, 2), X),
    "start_temperature": (annealing.start_temperature, X),
    "partition_coefficients": (bitstrings.partition_coefficients, X),
    "roulette": (lambda x: genetic.roulette(x, 9, rng=1), X),
    "tournament": (lambda x: genetic.tournament(x, 9, rng=1), X),
    "loss": (lambda x: neural.loss(neural.Network.random([2, 1], rng=1), x, X[:, None]), POINTS),
    "star": (discrepancy.star, POINTS),
    "l2_star": (discrepancy.l2_star, POINTS),
    "discrete": (lambda x: sampling.discrete(x, 9, rng=1), X),
    "alias_table": (sampling.alias_table, X),
    "invert": (lambda x: sampling.invert(np.sqrt, x, 0, 1), U[:4]),
    "multinomial": (lambda x: distributions.multinomial(5, x, 2, rng=1), X),
    "covariance_factor": (distributions.covariance_factor, P @ P.T),
    "kolmogorov_smirnov": (randomness.kolmogorov_smirnov, U),
    "runs_up_and_down": (randomness.runs_up_and_down, U),
}
each_door = pytest.mark.parametrize(("door", "array"), DOORS.values(), ids=DOORS)


def gap(a, b):
    return abs(a.mean(axis=1) - b.mean(axis=1))


@each_door
def test_a_pandas_object_is_read_by_place_and_not_by_label(door, array):
    kind = pd.Series if array.ndim == 1 else pd.DataFrame
    labelled = kind(array, index=np.arange(len(array))[::-1])
    expected = repr(door(array.copy()))
    for form in (labelled, labelled.astype("Float64"), labelled.astype(object), array.tolist()):
        assert repr(door(form)) == expected


@each_door
def test_a_mask_is_never_dropped(door, array):
    masked = np.ma.array(array, mask=array == array.max())
    with pytest.raises((TypeError, ValueError), match="masked"):
        door(masked)


def test_a_mask_is_not_dropped_from_genes_either():
    with pytest.raises(ValueError, match="masked"):
        genetic.one_point(np.ma.masked_less(POINTS, 0.5), POINTS)


@each_door
@pytest.mark.parametrize("kind", ["M8[ns]", "m8[s]", complex])
def test_dates_durations_and_complex_numbers_are_refused(door, array, kind):
    odd = array + 1j if kind is complex else (100 * array).astype(int).astype(kind)
    with pytest.raises((TypeError, ValueError)):
        door(odd)


@each_door
def test_the_array_is_left_as_it_was(door, array):
    given = array.copy()
    door(given)
    assert np.array_equal(given, array)


def shifted(x):
    return (x - 0.5) ** 2


def shifting(x):
    x -= 0.5
    x **= 2
    return x


def summed(f):
    return lambda x: f(x).sum(axis=1)


BOX = [(0, 1)] * 2
USERS_OF_FUNCTIONS = {
    "antithetic": lambda f: variance.antithetic(f, (0, 1), 200, rng=1),
    "control": lambda f: variance.control(f, np.cos, np.sin(1), (0, 1), 200, rng=1),
    "difference": lambda f: variance.difference(f, np.cos, (0, 1), 200, rng=1),
    "importance": lambda f: integrate.importance(f, stats.beta(0.9, 0.9), 500, rng=1),
    "fine_antithetic": lambda f: variance.fine_antithetic(f, (0, 1), 200, rng=1),
    "rejection": lambda f: sampling.rejection(f, stats.uniform(), 0.25, 9, rng=1).samples,
    "metropolis": lambda f: mcmc.metropolis(summed(f), POINTS, 5, step=0.1, rng=1).draws,
    "minimize": lambda f: genetic.minimize(summed(f), BOX, 300, rng=1).x,
    "snto": lambda f: zoom.snto(summed(f), BOX, 300, rng=1).x,
    "aqmc": lambda f: search.aqmc(summed(f), BOX, 300, rng=1).x,
    "bootstrap": lambda f: bootstrap.resample(X, lambda x: f(x).sum(), 50, rng=1).estimate,
}


@pytest.mark.parametrize("run", USERS_OF_FUNCTIONS.values(), ids=USERS_OF_FUNCTIONS)
def test_a_function_may_change_its_argument(run):
    assert repr(run(shifting)) == repr(run(shifted))


@pytest.mark.parametrize("wrap", [list, lambda rows: {"a": rows[0], "b": rows[1]}, tuple])
def test_a_nested_state_may_be_changed_in_place(wrap):
    def rows(state):
        return list(state.values()) if isinstance(state, dict) else state

    def energy(state):
        return sum((cell - 2) ** 2 for row in rows(state) for cell in row)

    def neighbour(state, rng):
        rows(state)[rng.integers(2)][rng.integers(2)] += int(rng.choice([-1, 1]))
        return state

    start = wrap([[0, 0], [0, 0]])
    best = annealing.anneal(energy, neighbour, start, [3, 1, 0.1], 600, rng=1)
    assert best.fun == energy(best.x) == 0
    assert energy(start) == 16


def test_another_layout_is_pointed_out():
    walkers = np.random.default_rng(1).normal(size=(2000, 8)).cumsum(axis=0)
    with pytest.warns(RuntimeWarning, match="transpose"):
        mcmc.r_hat(walkers)
    with pytest.warns(UserWarning, match="transpose"):
        discrepancy.l2_star(POINTS.T)


def test_ties_survive_rounding():
    assert significance.permutation_test([0.1, 0.2, 0.3], [0.3, 0.2, 0.1], gap, rng=1).value == 1
    assert knapsack.greedy(knapsack.Problem([1, 1], [0.1, 0.2], 0.3)).all()


@pytest.mark.parametrize("chains", [1, 2, 3])
def test_a_scipy_density_may_squeeze_a_single_point(chains):
    target, x0 = stats.multivariate_normal(np.zeros(2)), np.zeros((chains, 2))
    theirs = mcmc.metropolis(target.logpdf, x0, 30, step=1, rng=1)
    assert np.array_equal(theirs.draws, mcmc.metropolis(bell, x0, 30, step=1, rng=1).draws)


def test_scipys_new_distributions_and_bounds():
    wide = stats.Normal(mu=0, sigma=2)
    assert integrate.importance(stats.norm.pdf, wide, 2000, rng=1).agrees(1)
    assert variance.self_normalised(np.square, stats.norm.logpdf, wide, 2000, rng=1).agrees(1)
    kept = sampling.rejection(stats.norm.pdf, wide, 2, 2000, rng=1).samples
    assert stats.kstest(kept, "norm").pvalue > 1e-4
    assert integrate.sample_mean(bell, optimize.Bounds([0, 0], [1, 1]), 500, rng=1).agrees(-1 / 3)


@pytest.mark.parametrize(
    "statistic",
    [
        lambda x: x.mean() / x.std(),
        lambda x, axis: x.mean(axis) / x.std(),
        lambda x: x.mean(axis=1) / x.std(axis=1),
        lambda x: 1 / stats.variation(x),
    ],
)
def test_a_statistic_may_be_written_in_any_way(statistic):
    right = bootstrap.resample(X, lambda x, axis: x.mean(axis) / x.std(axis), 99, rng=1).estimate
    found = bootstrap.resample(X, statistic, 99, rng=1).estimate
    assert (found.value, found.stderr) == pytest.approx((right.value, right.stderr))
