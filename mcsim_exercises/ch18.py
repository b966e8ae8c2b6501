"""Judges for chapter 18: solving equations by random walks."""

from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.models import walks
from mcsim_exercises import probes
from mcsim_exercises.general.domains import cases
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.randomness import (
    across_calls,
    independent,
)
from mcsim_exercises.general.rules import NUMPY_ALONE

__all__: list[str] = []


@judge("18.1")
def a_rod(answer: Any, rng: np.random.Generator) -> None:
    temperature, steps = probes.parts(answer, "temperature", "mean_steps")
    slips = [(70, "Node 3 is nearer to the cold end."), (0.3, "That is the chance of the hot end.")]
    hint = "If each value is the mean of its two neighbours, what shape is the graph?"
    probes.close(temperature, 30, hint, slips, what="Your temperature")
    slips = [
        (10.5, "Put your formula back into the equation: each step must add exactly 1."),
        (25, "That is the answer for the middle node."),
    ]
    hint = "Try a quadratic in the node's number that vanishes at both ends."
    probes.close(steps, 21, hint, slips, what="Your mean number of steps")


@judge("18.2")
def reordered(answer: Any, rng: np.random.Generator) -> None:
    order = probes.array(answer, (3,), "Your order")
    if sorted(order) != [0, 1, 2]:
        raise Wrong("List each of the rows 0, 1 and 2 once.")
    A = np.array([[1, 5, 2], [2, -1, 6], [4, 1, -1]])[order.astype(int)]
    if (radius := walks.spectral_radius(walks.jacobi(A, np.ones(3))[0])) >= 1:
        raise Wrong(
            f"The diagonal is then {A.diagonal().tolist()}, and B has spectral radius "
            f"{radius:.2f}. Where should each row's largest entry stand?"
        )


@function_judge(
    "18.3",
    (np.array([[0, 0.4, 0.3], [0.3, 0, 0.4], [0.5, 0.2, 0]]), np.array([1.0, 2, 7]), 0),
    budget=5e5,
)
def one_walk(walk: Any, rng: Meter) -> None:
    c = np.array([1.0, 2.0, 1.5])
    positive = np.array([[0, 0.4, 0.25], [0.3, 0, 0.35], [0.5, 0.15, 0]])
    for B, hint in [
        (
            positive,
            "Does a survivor make up exactly for those stopped, in a game with its own draw?",
        ),
        (-positive, "B has negative entries here: does a weight keep its sign?"),
        (positive * [1, -1, 1], "B has both signs here: are its sizes used for the chances?"),
    ]:
        total = _scores(walk, B, c, 0, rng)
        cut = sum(np.linalg.matrix_power(B, k)[0] @ c for k in range(4))
        slips = [(cut, "That is the sum of the first four terms: the rest of the series is lost.")]
        exact = np.linalg.solve(np.eye(3) - B, c)[0]
        what = f"Where the solution is {exact:.3f}, your mean score"
        probes.mean(total, exact, hint, slips, what=what)

    # Here every path is the same, so a limit on the weight or on the steps gives just one score.
    c = np.array([1.0, 4.0])
    for r in (0.5, 0.9998):
        B = np.array([[0, r], [r, 0]])
        exact = (4 + r) / (1 - r * r)
        scores = (probes.number(walk(B, c, 1, rng), "A score") for _ in range(150))
        first = next(scores)
        if first < exact * (1 - 1e-14) and all(score == first for score in scores):
            raise Wrong(
                f"Where the solution is {exact:.6g}, every walk scores {first:.15g}. Any cut-off "
                "loses the rest of the series. Which game ends walks without bias?"
            )
    total = _scores(walk, np.array([[0, 0.5], [0.5, 0]]), c, 1, rng)
    what = "From unknown 1, where the solution is 6, your mean score"
    probes.mean(total, 6, "Does the walk start from i, and is the roulette fair?", what=what)

    B = np.array([[0, 0.08, 0.08], [0.1, 0, 0], [0.1, 0, 0]])
    c = np.array([1.0, 5.0, -5.0])
    total = _scores(walk, B, c, 0, rng)
    what = "Where the weights fall quickly, and the solution is 1.016, your mean score"
    probes.mean(total, 1 / 0.984, "Is survival independent of where the walker went?", what=what)


def _scores(walk: Any, B: np.ndarray, c: np.ndarray, i: int, rng: Any) -> np.ndarray:
    scores = [walk(B, c, i, rng) for _ in range(1500)]
    return np.array([probes.number(score, "A score") for score in scores])


@function_judge("18.4", (2, 20), (3, 20), without=NUMPY_ALONE, budget=1e7)
def reaches_core(answer: Any, rng: Meter) -> None:
    for d, n, exact in [(2, 4000, 1 / 2), (3, 4000, 1 / 3), (5, 3000, 1 / 9)]:
        hits = probes.array(answer(d, n, rng), (n,), "Your array")
        if not np.isin(hits, [0, 1]).all():
            raise Wrong("Return True or False for each walk.")
        slips = [
            (1 - exact, "That is the share that reach the outer wall."),
            (1 / 2, "That is right in the plane. Do your walkers have d coordinates?"),
        ]
        hint = "Does each jump reach just the nearer wall, in a new direction, until within 1e-4?"
        what = f"In {d} dimensions, the share that reach the core"
        probes.proportion(int(hits.sum()), n, exact, hint, slips, what=what)
        independent(hits, "Your walks")

    # Directions from a cube are only slightly wrong, and it takes many more walks to show that.
    reached = 0
    for n in range(20_000, 100_001, 20_000) if {"random", "uniform"} & rng.methods else ():
        reached += int(probes.array(answer(6, 20_000, rng), (20_000,), "Your array").sum())
        hint = "Are your directions uniform? Points from a cube favour its corners."
        probes.proportion(
            reached, n, 1 / 17, hint, what="In 6 dimensions, the share that reach the core"
        )


@function_judge("18.5", (np.cos, 0.5, 0.3, 5))
def insulated(answer: Any, rng: Meter) -> None:
    n = 50_000
    x = 0.3
    t = 0.4

    def half(x: float, t: float) -> float:
        """Return the mean of exp(-Y) over Y > 0, for Y normal with mean x and variance 2t."""
        return np.exp(t - x) * stats.norm.cdf((x - 2 * t) / np.sqrt(2 * t))

    result = answer(lambda y: np.exp(-y), x, t, n, rng)
    slips = [
        (half(x, t / 2) + half(-x, t / 2), "The variance of the displacement is 2t."),
        (np.exp(t - x), "Your walkers pass through the end, to where there is no rod."),
        (half(x, t), "Your walkers are lost beyond the end, but no heat may leave."),
        (half(x, t) + stats.norm.cdf(-x / np.sqrt(2 * t)), "Walkers should bounce, not stick."),
    ]
    scores = probes.array(result, (n,), "Your array of scores")
    what = f"For the start exp(−x), at x = {x} and t = {t}, your mean score"
    probes.mean(scores, half(x, t) + half(-x, t), "Think of a mirror at 0.", slips, what=what)
    independent(scores, "Your scores")
    for x, t in cases(rng, [(1.0, 0.1)], drawn=0, x=(0.0, 3.0), t=(0.01, 9.0)):
        scores = probes.array(answer(lambda y: np.exp(-y), x, t, 9000, rng), (9000,))
        what = f"For the start exp(−x), at x = {x} and t = {t}, your mean score"
        probes.mean(scores, half(x, t) + half(-x, t), "Think of a mirror at 0.", what=what)
    scores = across_calls(
        lambda: probes.array(answer(np.cos, 1.0, 0.1, 6, rng), (6,)), "the scores"
    )
    what = "For the start cos(x), at x = 1 and t = 0.1, your mean score"
    probes.mean(scores, np.exp(-0.1) * np.cos(1), "Do you use all the arguments?", what=what)
