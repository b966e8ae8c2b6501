"""How far above the optimum a tour is after 5 s of CPU time, as a median of three runs."""

import random
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import elkai
import numpy as np
import simanneal
from python_tsp.heuristics import solve_tsp_local_search, solve_tsp_simulated_annealing

from benchmarks.measure import in_turn, timed
from mcsim_core.models import tsp

HEADINGS = ["Instance", "`tsp.anneal`", "simanneal", "python-tsp", "LKH, one run"]
SECONDS = 5
INSTANCES = {"pcb442": 50_778, "pr1002": 259_045}  # each with its optimum


class TwoOpt(simanneal.Annealer):
    """A move that returns its change in energy, as simanneal's documentation advises."""

    copy_strategy, updates = "slice", 0

    def __init__(self, distances: np.ndarray) -> None:
        self.d = distances.tolist()
        super().__init__(random.sample(range(len(distances)), len(distances)))
        nearest = np.partition(distances, 1)[:, 1].mean()
        self.Tmax, self.Tmin = 2 * nearest, 0.05 * nearest  # auto() would spend the whole budget

    def move(self) -> float:
        tour, d = self.state, self.d
        i, j = sorted((random.randrange(1, len(tour)), random.randrange(1, len(tour))))
        a, b, c, e = tour[i - 1], tour[i], tour[j], tour[(j + 1) % len(tour)]
        tour[i : j + 1] = tour[j : i - 1 : -1]
        return d[a][c] + d[b][e] - d[a][b] - d[c][e]

    def energy(self) -> float:
        return sum(self.d[a][b] for a, b in zip(self.state, self.state[1:] + self.state[:1]))


def rows(folder: Path) -> Iterator[list[str]]:
    for name, optimum in INSTANCES.items():
        if not (path := folder / f"{name}.tsp").is_file():
            sys.exit(f"There is no {path.name} in {folder}: name TSPLIB's folder with --tsplib.")
        problem = tsp.load(path)
        solvers = [_ours, _simanneal, _python_tsp]
        lengths = np.median([[solve(problem, seed) for solve in solvers] for seed in range(3)], 0)
        gaps = 100 * (lengths / optimum - 1)
        texts = [f"{gap:.2f}%" if gap < 10 else f"{gap:.0f}%" for gap in gaps]
        seconds, length = timed(partial(_lkh, problem))
        yield [name, *texts, f"{length / optimum - 1:.2%} in {seconds:.1f} s"]


def _ours(problem: tsp.Problem, seed: int) -> float:
    [trial] = in_turn(partial(tsp.anneal, problem, 10**7, rng=seed), repeats=1)
    moves = 10**7 * SECONDS / trial
    while True:  # a run that overshoots the time does not count
        seconds, best = timed(partial(tsp.anneal, problem, int(moves), rng=seed))
        if seconds <= SECONDS:
            return best.fun
        moves *= 0.95 * SECONDS / seconds


def _lkh(problem: tsp.Problem) -> float:
    """Helsgaun's program takes neither a time limit nor a seed through elkai."""
    matrix = elkai.DistanceMatrix(problem.distances.astype(int).tolist())
    return problem.length(matrix.solve_tsp(runs=1)[:-1])


def _simanneal(problem: tsp.Problem, seed: int) -> float:
    random.seed(seed)
    trial, annealer = TwoOpt(problem.distances), TwoOpt(problem.distances)
    trial.steps = 50_000
    annealer.steps = int(trial.steps * SECONDS / timed(trial.anneal)[0])
    return annealer.anneal()[1]


def _python_tsp(problem: tsp.Problem, seed: int) -> float:
    """Return the better of its annealer and its local search, each given the whole time."""
    random.seed(seed)
    solvers = (solve_tsp_simulated_annealing, solve_tsp_local_search)
    return min(solve(problem.distances, max_processing_time=SECONDS)[1] for solve in solvers)
