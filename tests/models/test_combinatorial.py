"""The annealers of the travelling salesman, the knapsack and graph colouring."""

import csv
import itertools
import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from mcsim_core import Estimate
from mcsim_core.models import colouring, knapsack, tsp


def optimum(folder, name):
    with open(folder / "optima.csv", encoding="utf-8") as file:
        return {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}[name]


@pytest.mark.parametrize("n", range(1, 9))
def test_small_tours_match_enumeration(n):
    problem = tsp.Problem.from_points(np.random.default_rng(n).random((n, 2)))
    shortest = min(problem.length((0, *rest)) for rest in itertools.permutations(range(1, n)))
    result = tsp.anneal(problem, moves=20_001, rng=1)
    assert result.fun == pytest.approx(shortest) == problem.length(result.x)
    assert problem.length(tsp.solve(problem)) == pytest.approx(shortest)
    assert result.x[0] == 0 and result.nfev == (20_001 if n > 3 else 0)


@pytest.mark.parametrize("n", [4, 5, 6, 9, 30])
def test_each_move_changes_the_length_by_what_it_predicted(n):
    rng = np.random.default_rng(n)
    d = np.triu(rng.integers(1, 1000, (n, n)), 1)
    problem = tsp.Problem(d + d.T)
    near = (np.arange(n)[:, None] + rng.integers(1, n, (n, len(tsp._RANKS)))) % n
    for _ in range(300):
        start = rng.permutation(n)
        tour, place = start.copy(), start.argsort()
        rise = tsp._chain(problem.distances, near, tour, place, start.copy(), 0.0, 1e99, 1, rng)
        assert np.array_equal(place, tour.argsort())
        assert rise == problem.length(tour) - problem.length(start)


@pytest.mark.parametrize("temperature", [0.15, 0.6])
def test_metropolis_samples_the_boltzmann_distribution(temperature):
    rng = np.random.default_rng(5)
    problem = tsp.Problem.from_points(rng.random((6, 2)))
    lengths = np.array([problem.length((0, *rest)) for rest in itertools.permutations(range(1, 6))])
    tours = [tsp.metropolis(problem, range(6), temperature, 300, rng=rng) for _ in range(600)]
    seen = Estimate.from_samples([problem.length(tour) for tour in tours])
    assert seen.agrees(np.average(lengths, weights=np.exp(-lengths / temperature)))
    assert not seen.agrees(np.average(lengths, weights=np.exp(-lengths / (2 * temperature))))


def test_every_pair_of_cuts_is_equally_likely():
    counts = Counter(zip(*tsp._cuts(5, 10_000, np.random.default_rng(1))))
    assert sorted(counts) == list(itertools.combinations(range(5), 2))
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


@pytest.mark.parametrize("n", [1, 2, 3, 4, 20])
def test_metropolis_at_zero_untangles_a_circle_and_leaves_its_argument(n):
    angles = 2 * np.pi * np.arange(n) / n
    circle = tsp.Problem.from_points(np.column_stack([np.cos(angles), np.sin(angles)]))
    start = np.random.default_rng(n).permutation(n).tolist()
    given = start.copy()
    tour = tsp.metropolis(circle, given, 0, 25_001, rng=1)
    assert circle.length(tour) == pytest.approx(2 * n * np.sin(np.pi / n))
    assert given == start


def test_metropolis_refuses_what_is_not_a_problem_or_a_tour():
    with pytest.raises(TypeError, match="problem"):
        tsp.metropolis(np.zeros((4, 4)), range(4), 1, 10)
    with pytest.raises(ValueError, match="tour"):
        tsp.metropolis(tsp.Problem(np.zeros((4, 4))), [0, 1, 2, 2], 1, 10)


@pytest.mark.slow
def test_one_long_run_just_beats_five_short_ones():
    """The solution of Exercise 5.7 says so, and the repeats are too many for the chapter."""
    pytest.importorskip("numba")
    rng = np.random.default_rng(57)
    towns = tsp.Problem.from_points(rng.random((300, 2)))
    gaps = []
    for _ in range(50):
        short = min(tsp.anneal(towns, 20_000, rng=rng).fun for _ in range(5))
        gaps.append(100 * (short / tsp.anneal(towns, 100_000, rng=rng).fun - 1))
    gap = Estimate.from_samples(gaps)
    assert gap.value > 0 and gap.agrees(0.6), gap


def test_coincident_cities_and_zero_temperature():
    assert tsp.anneal(tsp.Problem(np.zeros((60, 60))), 1000, rng=1).fun == 0
    square = tsp.Problem.from_points([(0, 0), (1, 1), (0, 1), (1, 0)] * 5)
    assert tsp.anneal(square, 20_000, 0, rng=1).fun == 4
    assert tsp.anneal(square, 3, rng=1).nfev == 3


def test_solve_finds_a_published_optimum(shared_data):
    problem = tsp.load(shared_data / "tsplib" / "berlin52.tsp")
    assert problem.length(tsp.solve(problem)) == 7542


@pytest.mark.parametrize(("name", "seeds", "within"), [("kroA100", 3, 0.002), ("pcb442", 5, 0.01)])
@pytest.mark.slow
def test_benchmark_tours(shared_data, name, seeds, within):
    pytest.importorskip("numba")
    problem = tsp.load(shared_data / "tsplib" / f"{name}.tsp")
    lengths = [tsp.anneal(problem, moves=20_000_000, rng=seed).fun for seed in range(seeds)]
    assert 0 <= np.median(lengths) / optimum(shared_data / "tsplib", name) - 1 <= within


@pytest.mark.parametrize("seed", range(5))
def test_small_knapsacks_match_enumeration(seed):
    values, weights = np.random.default_rng(seed).random((2, 10))
    packings = np.array(list(itertools.product([0, 1], repeat=10)))
    result = knapsack.anneal(knapsack.Problem(values, weights, 2), moves=50_000, rng=seed)
    assert result.fun == pytest.approx((packings @ values)[packings @ weights <= 2].max())
    assert values[result.x].sum() == pytest.approx(result.fun) and weights[result.x].sum() <= 2
    assert result.nfev == 50_000 and (np.diff(result.history) >= 0).all()


@pytest.mark.parametrize(
    ("values", "weights", "capacity", "best"),
    [([3, 4], [5, 6], 4, 0), ([3, 4], [5, 6], 11, 7), ([3, 0, 1], [0, 0, 1], 0, 3), ([], [], 1, 0)],
)
def test_trivial_knapsacks(values, weights, capacity, best):
    assert knapsack.anneal(knapsack.Problem(values, weights, capacity), 100).fun == best


@pytest.mark.slow
def test_benchmark_knapsacks(shared_data):
    pytest.importorskip("numba")
    for path in (shared_data / "knapsack").glob("*_*"):
        problem = knapsack.load(path)
        found = [knapsack.anneal(problem, moves=2_000_000, rng=seed).fun for seed in range(3)]
        assert 0.99 <= np.median(found) / optimum(path.parent, path.name) <= 1 + 1e-6, path.name


@pytest.mark.parametrize("name", ["myciel3", "myciel4", "myciel5", "queen5_5", "queen6_6", "anna"])
def test_benchmark_colourings(shared_data, name):
    pytest.importorskip("numba")
    graph = colouring.load(shared_data / "dimacs" / f"{name}.col")
    colours = optimum(shared_data / "dimacs", name)
    results = [colouring.anneal(graph, colours, moves=2_000_000, rng=seed) for seed in range(3)]
    assert np.median([result.fun for result in results]) == 0
    assert all(graph.conflicts(r.x) == r.fun and r.x.max() < colours for r in results)
    if name.startswith("queen"):
        assert np.array_equal(graph.edges, colouring.queens(int(name[-1])).edges)


def test_colourings_that_are_trivial_or_impossible():
    assert colouring.anneal(colouring.Graph(3, []), 1).fun == 0
    complete = colouring.Graph(6, list(itertools.combinations(range(6), 2)))
    assert colouring.anneal(complete, 1).fun == 15
    result = colouring.anneal(complete, 3, 999, 0, rng=1)
    assert (result.fun, complete.conflicts(result.x), result.nfev) == (3, 3, 999)


def test_results_are_the_same_without_numba():
    code = """
import numpy as np
from mcsim_core.models import colouring, knapsack, tsp
x = np.random.default_rng(0).random((40, 2))
for r in [tsp.anneal(tsp.Problem.from_points(x), 3000, rng=1),
          knapsack.anneal(knapsack.Problem(x[:, 0] + 0.1, x[:, 0], 5), 3000, rng=1),
          colouring.anneal(colouring.queens(6), 6, 3000, rng=1)]:
    print(r.x, r.history.tolist(), r.nfev)
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "NUMBA_DISABLE_JIT": flag}
        )
        for flag in "01"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tsp.Problem([[0, 1], [2, 0]]), "symmetric"),
        (lambda: tsp.Problem([[0, np.nan], [np.nan, 0]]), "finite"),
        (lambda: tsp.Problem([[0, 1], [1, 0]]).length([1, 1]), "once"),
        (lambda: tsp.anneal(np.zeros((3, 3))), "tsp.Problem"),
        (lambda: tsp.solve(tsp.Problem(np.zeros((121, 121)))), "at most 120"),
        (lambda: knapsack.Problem([1], [-1], 1), "negative"),
        (lambda: knapsack.Problem([1], [1, 2], 1), "2 weights"),
        (lambda: colouring.Graph(2, [(0, 2)]), "from 0 to 1"),
        (lambda: colouring.Graph(2, [(1, 1)]), "two vertices"),
        (lambda: colouring.anneal(colouring.queens(2), 0), "colours"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
