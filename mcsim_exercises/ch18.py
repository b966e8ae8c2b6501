"""Judges for chapter 18: solving equations by random walks."""

from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises import probes
from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.models import walks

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


@judge("18.3")
def one_walk(answer: Any, rng: np.random.Generator) -> None:
    walk = probes.function(answer)
    c = np.array([1.0, 2.0, 1.5])
    positive = np.array([[0, 0.4, 0.25], [0.3, 0, 0.35], [0.5, 0.15, 0]])
    for B, hint in [
        (positive, "Does a survivor make up for the walkers that were stopped?"),
        (-positive, "B has negative entries here: does a weight keep its sign?"),
    ]:
        total = _scores(walk, B, c, 0, rng)
        cut = sum(np.linalg.matrix_power(B, k)[0] @ c for k in range(4))
        slips = [(cut, "That is the sum of the first four terms: the rest of the series is lost.")]
        exact = np.linalg.solve(np.eye(3) - B, c)[0]
        what = f"Where the solution is {exact:.3f}, your mean score"
        probes.mean(total, exact, hint, slips, what=what)

    # Here every path is the same, so any fixed cut-off gives one score, which is too small.
    B = np.array([[0, 0.5], [0.5, 0]])
    c = np.array([1.0, 4.0])
    total = _scores(walk, B, c, 1, rng)
    if np.ptp(total) == 0 and 1e-14 < 6 - total[0] < 1:
        raise Wrong(
            f"Where the solution is 6, every walk scores {total[0]:.15g}. However small a cut-off "
            "is, the rest of the series is lost. Which game ends walks without bias?"
        )
    what = "From unknown 1, where the solution is 6, your mean score"
    probes.mean(total, 6, "Does the walk start from i?", what=what)

    B = np.array([[0, 0.08, 0.08], [0.1, 0, 0], [0.1, 0, 0]])
    c = np.array([1.0, 5.0, -5.0])
    total = _scores(walk, B, c, 0, rng)
    what = "Where the weights fall quickly, and the solution is 1.016, your mean score"
    probes.mean(total, 1 / 0.984, "Is survival independent of where the walker went?", what=what)


def _scores(walk: Any, B: np.ndarray, c: np.ndarray, i: int, rng: Any) -> np.ndarray:
    scores = [walk(B.copy(), c.copy(), i, rng) for _ in range(1500)]
    return np.array([probes.number(score, "A score") for score in scores])


@judge("18.4")
def reaches_core(answer: Any, rng: np.random.Generator) -> None:
    watched = _WatchedForUniforms(rng.bit_generator)
    for d, n, exact in [(2, 4000, 1 / 2), (3, 4000, 1 / 3), (5, 3000, 1 / 9)]:
        hits = probes.array(probes.function(answer)(d, n, watched), (n,), "Your array")
        if not np.isin(hits, [0, 1]).all():
            raise Wrong("Return True or False for each walk.")
        slips = [
            (1 - exact, "That is the share that reach the outer wall."),
            (1 / 2, "That is right in the plane. Do your walkers have d coordinates?"),
        ]
        hint = "Is each jump as long as the distance to the nearer wall, in a uniform direction?"
        what = f"In {d} dimensions, the share that reach the core"
        probes.proportion(int(hits.sum()), n, exact, hint, slips, what=what)
    probes.fresh(answer(2, 60, rng), answer(2, 60, rng))

    # Directions from a cube are only slightly wrong, and it takes many more walks to show that.
    reached = 0
    for n in range(20_000, 100_001, 20_000) if watched.has_given_uniforms else ():
        reached += int(probes.array(answer(6, 20_000, rng), (20_000,), "Your array").sum())
        hint = "Are your directions uniform? Points from a cube favour its corners."
        probes.proportion(
            reached, n, 1 / 17, hint, what="In 6 dimensions, the share that reach the core"
        )


class _WatchedForUniforms(np.random.Generator):
    has_given_uniforms = False

    def random(self, *args: Any, **options: Any) -> Any:
        self.has_given_uniforms = True
        return super().random(*args, **options)

    def uniform(self, *args: Any, **options: Any) -> Any:
        self.has_given_uniforms = True
        return super().uniform(*args, **options)


@judge("18.5")
def insulated(answer: Any, rng: np.random.Generator) -> None:
    n = 50_000
    x = 0.3
    t = 0.4

    def half(x: float, t: float) -> float:
        """Return the mean of exp(-Y) over Y > 0, for Y normal with mean x and variance 2t."""
        return np.exp(t - x) * stats.norm.cdf((x - 2 * t) / np.sqrt(2 * t))

    result = probes.function(answer)(lambda y: np.exp(-y), x, t, n, rng)
    slips = [
        (half(x, t / 2) + half(-x, t / 2), "The variance of the displacement is 2t."),
        (np.exp(t - x), "Your walkers pass through the end, to where there is no rod."),
        (half(x, t), "Your walkers are lost beyond the end, but no heat may leave."),
        (half(x, t) + stats.norm.cdf(-x / np.sqrt(2 * t)), "Walkers should bounce, not stick."),
    ]
    scores = probes.array(result, (n,), "Your array of scores")
    what = f"For the start exp(−x), at x = {x} and t = {t}, your mean score"
    probes.mean(scores, half(x, t) + half(-x, t), "Think of a mirror at 0.", slips, what=what)
    first, second = (probes.array(answer(np.cos, 1.0, 0.1, 9000, rng), (9000,)) for _ in range(2))
    what = "For the start cos(x), at x = 1 and t = 0.1, your mean score"
    probes.mean(first, np.exp(-0.1) * np.cos(1), "Do you use all the arguments?", what=what)
    probes.fresh(first, second)
