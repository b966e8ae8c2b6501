import itertools
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import stats

from mcsim_core.base.functions import Box
from mcsim_core.estimators import integrate

pytestmark = pytest.mark.filterwarnings("error")


def in_ball(x):
    return (x**2).sum(axis=1) <= 1


def variance(estimate):
    return estimate.n * estimate.stderr**2


@pytest.mark.parametrize(
    ("f", "bounds", "height", "exact", "by_hits", "by_mean"),
    [
        (lambda x: 4 * x**3, (0, 5), 500, 625, 1171875, 502232),
        (stats.norm.pdf, (0, 1), 0.4, 0.3413447, 0.020022, 0.0023445),
        (stats.norm.pdf, (2, 5), 0.06, 0.0227498, 0.0035774, 0.0014618),
    ],
)
def test_hit_or_miss_and_sample_mean(f, bounds, height, exact, by_hits, by_mean):
    hits = integrate.volume(lambda x: x[:, 1] < f(x[:, 0]), [bounds, (0, height)], 3e5, rng=1)
    mean = integrate.sample_mean(f, bounds, 3e5, rng=1)
    assert hits.agrees(exact) and mean.agrees(exact) and hits.n == mean.n == 300_000
    assert (variance(hits), variance(mean)) == pytest.approx((by_hits, by_mean), rel=0.03)


def test_viviani_buffon_and_a_count():
    def viviani(x):
        return in_ball(x / 2) & (x[:, 0] ** 2 + x[:, 1] ** 2 <= 2 * x[:, 0])

    def crosses(x):
        return x[:, 0] <= 5 / 12 * np.sin(x[:, 1])

    def light(u):
        return (u < 0.5) @ np.arange(12) <= 25

    subsets = light(np.array(list(itertools.product([0, 1], repeat=12)))).sum()
    assert integrate.volume(viviani, [(0, 2), (-1, 1), (-2, 2)], 1e5, rng=1).agrees(9.644050)
    assert integrate.volume(crosses, [(0, 0.5), (0, np.pi)], 1e5, rng=1).agrees(5 / 6)
    assert integrate.volume(light, [(0, 1)] * 12, 1e5, rng=1).scaled(2**12).agrees(subsets)


@pytest.mark.parametrize("constant", [1e9, 1e12])
def test_a_large_constant_changes_no_error_bar(constant):
    plain = integrate.sample_mean(lambda x: x, (0, 1), 1e6, rng=1)
    lifted = integrate.sample_mean(lambda x: x + constant, (0, 1), 1e6, rng=1)
    assert lifted.stderr == pytest.approx(plain.stderr, rel=1e-4)
    assert abs(lifted.value - constant - plain.value) <= 2 * np.spacing(constant)


@pytest.mark.parametrize(("d", "n"), [(1, 10_000_000), (2000, 5000)])
def test_memory_is_flat(d, n):
    tracemalloc.start()
    estimate = integrate.sample_mean(lambda x: x.sum(axis=1), [(0, 1)] * d, n, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert estimate.agrees(d / 2) and peak < 30e6  # all the points would take 80 MB


def test_no_hits_is_not_certainty():
    low, high = integrate.volume(in_ball, [(-1, 1)] * 30, 1000, rng=1).ci()
    assert low == 0 and high == pytest.approx(2**30 * 0.003827, rel=1e-3)
    with pytest.warns(UserWarning, match="zero at all 1,000 points"):
        integrate.sample_mean(in_ball, [(-1, 1)] * 30, 1000, rng=1)
    with pytest.warns(UserWarning, match="zero at all"):
        integrate.importance(lambda x: x > 9, stats.norm(), 1000, rng=1)


def test_points_between_boxes_are_those_that_rejection_gives():
    outer, inner = (
        Box([(0, 4), (-1, 1), (0, 1), (2, 3)]),
        Box([(2, 3), (-1, 0.5), (0, 1), (2, 2.9)]),
    )
    rng = np.random.default_rng(1)

    def in_core(x):
        return ((inner.low < x) & (x < inner.high)).all(axis=1)

    ours, plain = integrate.between_boxes(inner, outer, 20_000, rng), rng.random((25_000, 4))
    plain = outer.scale(plain)[~in_core(outer.scale(plain))]
    assert not in_core(ours).any() and ((outer.low <= ours) & (ours <= outer.high)).all()
    for direction in [*np.eye(4), np.ones(4)]:
        assert stats.ks_2samp(ours @ direction, plain @ direction).pvalue > 1e-5


def test_an_inner_box_lowers_the_variance():
    inner = [(-(0.5**0.5), 0.5**0.5)] * 2
    estimate = integrate.volume(in_ball, [(-1, 1)] * 2, 1e5, inner=inner, rng=1)
    assert estimate.agrees(np.pi)
    assert variance(estimate) == pytest.approx((4 - np.pi) * (np.pi - 2), rel=0.01)
    assert integrate.volume(lambda x: x < 2, (0, 5), 1000, inner=(0.5, 1), rng=1).agrees(2)


@pytest.mark.parametrize(
    ("f", "proposal", "exact", "spread"),
    [
        (lambda x: np.exp(-(x**2) / 2), stats.expon(), 1.2533141, 0.159438),
        (lambda x: np.exp(x) / np.sqrt(x), stats.beta(0.5, 1), 2.9253035, 0.900415),
    ],
)
def test_importance(f, proposal, exact, spread):
    estimate = integrate.importance(f, proposal, 1e5, rng=1)
    assert estimate.agrees(exact) and variance(estimate) == pytest.approx(spread, rel=0.03)


def test_importance_in_three_dimensions_with_a_last_chunk_of_one():
    proposal, n = stats.multivariate_normal(np.zeros(3)), integrate.chunk_size(3) + 1
    estimate = integrate.importance(lambda x: np.exp(-(x**2).sum(axis=1)), proposal, n, rng=1)
    assert estimate.agrees(np.pi**1.5) and estimate.n == n


def test_importance_far_in_a_tail():
    estimate = integrate.importance(stats.norm.pdf, stats.expon(30, 1 / 25), 10_000, rng=1)
    assert estimate.stderr > 0 and estimate.agrees(stats.norm.sf(30))


@pytest.mark.parametrize("proposal", [stats.norm(0, 0.2), stats.norm(5, 1), stats.norm(0, 5000)])
def test_importance_warns_when_a_few_weights_carry_the_result(proposal):
    with pytest.warns(UserWarning, match="a few scores"):
        integrate.importance(stats.norm.pdf, proposal, 50_000, rng=1)


def test_workers_and_a_progress_bar_change_nothing(capsys):
    calls = [
        (integrate.sample_mean, np.sin, (0, 1)),
        (integrate.volume, np.signbit, (-1, 2)),
        (integrate.quasi, np.sin, (0, 1)),
        (integrate.importance, np.sin, stats.uniform()),
    ]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for run, *args in calls:
            assert run(*args, 1e5, executor=pool, progress=True, rng=1) == run(*args, 1e5, rng=1)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: integrate.sample_mean(np.sin, (0, 1), 0), "n must"),
        (lambda: integrate.sample_mean(np.sin, (0, np.inf), 9), "bounds must"),
        (lambda: integrate.sample_mean(np.sum, (0, 1), 9), "vectorised"),
        (lambda: integrate.sample_mean(lambda x: x * np.nan, (0, 1), 9), "returned nan"),
        (lambda: integrate.volume(np.sin, (0, 1), 9), "True or False"),
        (lambda: integrate.volume(np.signbit, (-1, 1), 99, inner=(-2, 0)), "within bounds"),
        (lambda: integrate.volume(np.signbit, (-1, 1), 999, inner=(-1, 0.1)), "corners"),
        (lambda: integrate.importance(np.sin, stats.poisson(3), 9), "proposal must"),
        (lambda: integrate.quasi(np.sin, (0, 1), 15), "n must be at least 16"),
        (lambda: integrate.quasi(np.sin, (0, 1), 64, replicates=1), "replicates must"),
        (lambda: integrate.quasi(np.sin, [(0, 1)] * 513, 64), "dimensions must"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def distance(x):
    return np.hypot(x[:, 0] - x[:, 2], x[:, 1] - x[:, 3])


def test_quasi_beats_sampling_within_its_budget():
    estimate = integrate.quasi(distance, [(0, 2)] * 4, 1e5, rng=1)
    low, high = estimate.ci(0.9999)
    assert low < 32 * (2 + 2**0.5 + 5 * np.arcsinh(1)) / 15 < high
    assert (estimate.n, estimate.dof) == (65_536, 15)
    assert estimate.stderr < integrate.sample_mean(distance, [(0, 2)] * 4, 1e5, rng=1).stderr / 10


def test_quasi_continues_one_scrambled_set_across_chunks():
    seen = []
    integrate.quasi(lambda x: seen.append(x[:, -1].copy()) or x[:, 0], [(0, 1)] * 100, 2**14, 2)
    assert len(seen) > 2
    for replicate in np.concatenate(seen).reshape(2, -1):
        assert np.array_equal(np.sort(replicate * 2**13).astype(int), np.arange(2**13))


def test_quasi_warns_when_its_replicates_cannot_differ():
    for edge in (0.5 + 1e-12, -1):
        with pytest.warns(UserWarning, match="error bar of zero"):
            integrate.quasi(lambda x, edge=edge: x < edge, (0, 1), 1024, rng=1)
    with pytest.warns(UserWarning, match="no variation"):
        assert integrate.quasi(np.ones_like, (0, 3), 1024, rng=1).value == 3
    assert integrate.quasi(lambda x: x + 1e9, (0, 1), 2**18, rng=1).agrees(1e9 + 0.5)
