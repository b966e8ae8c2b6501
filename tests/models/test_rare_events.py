import itertools

import numpy as np
import pytest
from scipy import special, stats

from mcsim_core import Estimate
from mcsim_core.base.warnings import FewPoints, expecting_few_points
from mcsim_core.models import overflow
from mcsim_core.models.reliability import (
    Network,
    adaptive_splitting,
    cross_entropy,
    failure_probability,
)

BRIDGE = [(0, 1, 0.1), (0, 2, 0.1), (1, 2, 0.1), (1, 3, 0.1), (2, 3, 0.1)]
LADDER = ["sa", "sb", "ab", "ac", "bd", "cd", "ce", "de", "et", "dt"]
# The shortest path, s a b t, takes an edge from each of the two longer ones.
TRAP = ["sa", "ab", "bt", "ac", "cd", "dt", "se", "ef", "fb"]


def by_hand(edges, source, sink):
    total = 0.0
    for down in itertools.product([False, True], repeat=len(edges)):
        reached = {source}
        for _ in edges:
            for (u, v, _), failed in zip(edges, down):
                if not failed and reached & {u, v}:
                    reached |= {u, v}
        if sink not in reached:
            total += np.prod([q if failed else 1 - q for (_, _, q), failed in zip(edges, down)])
    return total


def test_the_bridge_has_its_known_values():
    network = Network(BRIDGE, 0, 3)
    assert network.exact() == pytest.approx(1 - 0.97848)
    assert network.bounds(network.q) == pytest.approx((1 - 0.9801, 1 - 0.9639))
    estimate = failure_probability(BRIDGE, 0, 3, 1e5, rng=1)
    assert estimate.stderr**2 * 1e5 == pytest.approx(2.362e-5, rel=0.04)


@pytest.mark.parametrize("seed", range(40))
def test_random_networks_agree_with_enumeration(seed):
    """They have loops, double edges, separate pieces, and edges that always or never fail."""
    rng = np.random.default_rng(seed)
    pairs = [(0, rng.integers(5)), (4, rng.integers(5)), *rng.integers(5, size=(6, 2))]
    edges = [(u, v, rng.choice([0, 1e-3, 0.05, 0.2, 0.2, 0.6, 1])) for u, v in pairs]
    network, exact = Network(edges, 0, 4), by_hand(edges, 0, 4)
    assert network.exact() == pytest.approx(exact)
    for groups in (network.paths, network.cuts):
        used = [edge for group in groups for edge in group]
        assert len(used) == len(set(used))
    for method in ("bounds", "crude"):
        low, high = failure_probability(edges, 0, 4, 4000, method, rng=rng).ci(1 - 1e-5)
        assert low * (1 - 1e-9) <= exact <= high * (1 + 1e-9)


@pytest.mark.parametrize(
    ("pairs", "q"), [(LADDER, 0.005), (TRAP, 0.003), (LADDER, 1e-9)], ids=["ladder", "trap", "tiny"]
)
def test_a_rare_failure_is_found_to_three_per_cent(pairs, q):
    edges = [(u, v, q) for u, v in pairs]
    exact = by_hand(edges, "s", "t")
    estimate = failure_probability(edges, "s", "t", 50_000, rng=2)
    assert exact < 1.1e-4
    assert estimate.agrees(exact)
    assert estimate.stderr < 0.03 * exact


@pytest.mark.parametrize(
    ("edges", "sink", "words"),
    [
        (BRIDGE, 0, "must differ"),
        (BRIDGE, 9, "sink 9 is not an end"),
        ([(0, 3)], 3, "an edge is"),
        ([(0, 3, 1.5)], 3, r"failure probability of \(0, 3, 1.5\)"),
    ],
)
def test_a_bad_network_is_refused(edges, sink, words):
    with pytest.raises(ValueError, match=words):
        failure_probability(edges, 0, sink, 100)


@pytest.mark.parametrize("up", [0.2, 0.5, 0.7])
def test_the_overflow_formula_solves_its_equations(up):
    moves = np.diag([up] * 7, 1) + np.diag([1 - up] * 7, -1)
    chances = np.linalg.solve(np.eye(8) - moves, np.eye(8)[-1] * up)
    assert overflow.exact(up, 9) == pytest.approx(chances[0])


@pytest.mark.parametrize(
    ("method", "setting"),
    [(overflow.tilting, x) for x in (None, 0.6)] + [(overflow.splitting, x) for x in (None, 2)],
)
def test_overflow_methods_are_unbiased(method, setting):
    estimate = method(0.3, 12, 40_000, setting, rng=3).estimate
    assert estimate.agrees(overflow.exact(0.3, 12))
    assert estimate.stderr < 0.1 * estimate.value


def test_plain_walks_take_the_expected_steps():
    exact = (1 - 5 * overflow.exact(0.3, 5)) / 0.4  # Wald's identity
    for method, plain in [(overflow.tilting, 0.3), (overflow.splitting, 1)]:
        steps = [method(0.3, 5, 1000, plain, rng=seed).steps / 1000 for seed in range(30)]
        assert Estimate.from_samples(steps).agrees(exact)


def test_no_overflow_is_not_certainty():
    assert overflow.tilting(0.1, 30, 100, 0.1, rng=1).estimate.ci()[1] > 0.01


def test_runaway_splitting_is_stopped():
    with pytest.raises(ValueError, match="fewer copies"):
        overflow.splitting(0.3, 50, 1000, 10, rng=1)


def network_of(pairs):
    return Network([(u, v, 0) for u, v in pairs], "s", "t")


def delay_of(network, means):
    routes = network.routes()
    return lambda z: (-np.array(means) * special.log_ndtr(-z) @ routes.T).min(axis=1)


def test_routes_of_a_complete_graph():
    routes = network_of(itertools.combinations("sabct", 2)).routes()
    assert np.bincount(routes.sum(axis=1).astype(int)).tolist() == [0, 1, 3, 6, 6]
    assert network_of(["sa", "bt"]).routes().shape == (0, 2)


def test_exact_lateness():
    chain = network_of(["sa", "ba", "bt", "aa"])
    assert chain.exact_late([2, 2, 2, 1], 90) / stats.gamma(3).sf(45) == pytest.approx(1)
    assert network_of(["sa", "bt"]).exact_late([1, 1], 5) == pytest.approx(1)
    ladder, means = network_of(LADDER), [3, 2, 1, 1, 2, 1, 1, 1, 4, 1]
    delays = delay_of(ladder, means)(np.random.default_rng(1).normal(size=(100_000, 10)))
    assert Estimate.from_samples(delays > 6).agrees(ladder.exact_late(means, 6))
    for bad in [1, 1], [0] * 10, [np.nan] * 10:
        with pytest.raises(ValueError, match="means must be 10 positive"):
            ladder.exact_late(bad, 6)


def total(z):
    return z.sum(axis=1)


def largest(z):
    return z.max(axis=1)


@pytest.mark.parametrize("method", [cross_entropy, adaptive_splitting])
def test_learning_methods_agree_with_exact_answers(method):
    ladder, means = network_of(LADDER), [3, 2, *[1] * 8]
    for score, d, level, exact in [
        (total, 4, 12, stats.norm.sf(6)),
        (total, 1, -1, stats.norm.sf(-1)),
        (lambda z: np.floor(4 * z[:, 0]), 2, 16, stats.norm.sf(4)),  # full of ties
        (delay_of(ladder, means), 10, 25, ladder.exact_late(means, 25)),
    ]:
        estimate = method(score, d, level, rng=1).estimate
        assert estimate.agrees(exact) and estimate.stderr < 0.25 * exact


@pytest.mark.parametrize("method", [cross_entropy, adaptive_splitting])
def test_evaluations_are_counted_and_the_score_may_change_its_argument(method):
    seen = []

    def careless(z):
        seen.append(len(z))
        z *= 2
        return total(z) / 2

    tail = method(careless, 2, 4, rng=1)
    assert tail.evaluations == sum(seen) and repr(tail) == repr(method(total, 2, 4, rng=1))


def assert_covers(estimates, exact):
    covered = sum(low <= exact <= high for low, high in (e.ci() for e in estimates))
    assert stats.binomtest(covered, len(estimates), 0.95).pvalue > 1e-4, "coverage"
    assert Estimate.from_samples([e.value for e in estimates]).agrees(exact)


@pytest.mark.slow
def test_cross_entropy_covers_one_way_and_not_several():
    rng = np.random.default_rng(1)
    one_way = [cross_entropy(total, 4, 12, 5000, 1000, rng=rng).estimate for _ in range(400)]
    assert_covers(one_way, stats.norm.sf(6))
    with expecting_few_points():
        several = [cross_entropy(largest, 3, 5, 5000, 500, rng=rng).estimate for _ in range(100)]
    with pytest.raises(AssertionError, match="coverage"):
        assert_covers(several, 1 - stats.norm.cdf(5) ** 3)


@pytest.mark.slow
def test_adaptive_splitting_covers_several_ways():
    rng = np.random.default_rng(1)
    estimates = [adaptive_splitting(largest, 3, 3.5, rng=rng).estimate for _ in range(100)]
    assert_covers(estimates, 1 - stats.norm.cdf(3.5) ** 3)


def test_learning_methods_say_when_they_are_lost():
    with pytest.raises(ValueError, match="reach only"):
        cross_entropy(lambda z: np.sin(z[:, 0]), 1, 2, pilot=200, rng=1)
    with pytest.warns(FewPoints, match="zero"):
        assert adaptive_splitting(lambda z: np.sin(z[:, 0]), 1, 2, 20, 2, rng=1).estimate.value == 0
    with pytest.warns(FewPoints, match="differ by more"):
        adaptive_splitting(total, 4, 10, n=50, moves=2, rng=1)


@pytest.mark.parametrize("method", [cross_entropy, adaptive_splitting])
def test_learning_methods_refuse_bad_input(method):
    for arguments, words in [
        ((total, 0, 1), "d must"),
        ((total, 2, np.nan), "level must"),
        ((total, 2, 1, 1), "n must"),
        ((lambda z: np.full(len(z), np.nan), 2, 1), "score"),
        ((lambda z: z, 2, 1), "score"),
    ]:
        with pytest.raises(ValueError, match=words):
            method(*arguments, rng=1)
