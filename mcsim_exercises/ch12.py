"""Judges for chapter 12: rare events."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises import probes
from mcsim_core.course.exercises.judges import Wrong, judge

__all__: list[str] = []


@judge("12.1")
def patience(answer: Any, rng: np.random.Generator) -> None:
    trials, limit = probes.parts(answer, "trials", "limit")
    slips = [
        (1e7, "The relative error falls as the square root of the count: square the 5%."),
        (400, "That is the number of failures that you must see. How many trials is that?"),
        (1.96**2 * 2e8, "A relative error is one standard error, with no factor of 1.96."),
    ]
    probes.close(trials, 2e8, "Solve (12.1) for n.", slips, what="The number of trials")
    if probes.number(limit, "The limit") == 0:
        raise Wrong("Seeing no failure does not show that there can be none.")
    slips = [(1 / 3e5, "At that probability, seeing no failure is still quite likely.")]
    hint = "For which probability has a run with no failures a chance of 5%?"
    # The ends of the two-sided intervals of chapter 4 are a little higher, and are right too.
    if not 1.2e-5 < probes.number(limit) < 1.31e-5:
        probes.close(limit, 1e-5, hint, slips, rtol=0.01, what="The limit")


@judge("12.2")
def bridge(answer: Any, rng: np.random.Generator) -> None:
    lower, upper = probes.parts(answer, "lower", "upper")
    slips = [
        (0.02, "Adding the two cuts counts twice the case in which both are down."),
        (1e-4, "That is the chance that both cuts are down, and one is enough."),
        (0.0361, "That comes from the paths, which give the upper bound."),
        (0.9639, "That bounds the chance of working, and we want the chance of failing."),
    ]
    probes.chance(lower, 0.0199, "Use the first line of (12.2).", slips, what="The lower bound")
    slips = [
        (0.19, "That is one path. Both must be broken."),
        (0.04, "A path is broken with probability 1 - 0.9**2, a little less than 0.2."),
    ]
    probes.chance(upper, 0.0361, "Use the second line of (12.2).", slips, what="The upper bound")


@judge("12.3")
def many_heads(answer: Any, rng: np.random.Generator) -> None:
    value, stderr = probes.estimate(probes.function(answer)(20_000, rng))
    exact, beyond = stats.binom(100, 0.5).sf([89, 90])
    if value == 0:
        raise Wrong("Your estimate is zero: no set had 90 heads. Toss a coin that favours them.")
    if value > 1e-3:
        raise Wrong(f"Your estimate is {value:.3g}: the chance for a biased coin. Add the weights.")
    if abs(value - beyond) < 0.2 * beyond:
        raise Wrong(f"Your estimate is {value:.3g}, which leaves out exactly 90 heads.")
    if stderr > 0.03 * value:
        raise Wrong(f"Your relative error is {stderr / value:.0%}. Tilt so that 90 is the mean.")
    n = 1000
    runs = 60
    values, stderrs = np.transpose([probes.estimate(answer(n, rng)) for _ in range(runs)])
    if np.ptp(values) == 0:
        raise Wrong("Every call gives the same value. Simulate the tosses, with the `rng` given.")
    hint = "The weight needs a factor for every head and for every tail: true chance over tilted."
    probes.mean(values, exact, hint, what=f"Over {runs} calls, your mean estimate")
    # Each call's own error bar is noisy, so all are measured against the typical one.
    typical = math.sqrt(np.mean(stderrs**2))
    if typical == 0:
        raise Wrong("Your estimates are right on average, but they vary and your error bar is 0.")
    probes.spread(
        (values - exact) / typical,
        "Your estimates are right on average, but miss the truth",
        "Is your error bar the spread of all n scores, zeros included, over √n?",
        "Is your error bar divided by √n?",
    )
    what = "For n = 20,000, your standard error over that for n = 1,000"
    if not 0.01 < stderr / typical < 0.5:
        raise Wrong(f"{what} is {stderr / typical:.2f}. Do you simulate n sets?")
    if abs(value - exact) > probes.SIGMAS * stderr:
        raise Wrong(f"For n = 20,000 your estimate is {value:.3g} ± {stderr:.1g}, too far out.")


@judge("12.4")
def roulette(answer: Any, rng: np.random.Generator) -> None:
    kinds = [0.004, 0.0001, 0.0099, 0.01, 0.0105, 0.7]
    counts = [50_000, 50_000, 2000, 30, 30, 100]
    weights = rng.permutation(np.repeat(kinds, counts))
    left = probes.array(probes.function(answer)(weights.copy(), rng), what="The result").ravel()
    for weight, count in zip(kinds[3:], counts[3:]):
        if (found := np.isclose(left, weight).sum()) != count:
            raise Wrong(
                f"Of {count} particles of weight {weight}, you return {found} unchanged. The heavy "
                "particles do not play: they must all remain, with their weights."
            )
    light = left[(left > 0) & ~np.isin(left.round(9), kinds[3:])]
    played = sum(counts[:3])
    what = "The share of light particles that survive"
    probes.proportion(min(len(light), played), played, 0.2, "One in five should.", what=what)
    slips = [
        (0.004, "The weight of the losers has vanished: who should carry it?"),
        (0.0008, "A survivor stands for more particles than before, not fewer."),
    ]
    hint = "Keep the expected weight of each particle."
    # To share out the total that was really lost is right too, and varies by a few per cent.
    for quantile, began in [(0.75, 0.004), (0.25, 0.0001), (1, 0.0099)]:
        what = f"The weight of a survivor that began with {began}"
        probes.close(np.quantile(light, quantile), 5 * began, hint, slips, rtol=0.05, what=what)
    first, second = (probes.array(answer(np.linspace(0.001, 0.002, 300), rng)) for _ in range(2))
    if first.max(initial=0) > 0.03:
        raise Wrong(f"From weights of 0.002 at most, you return one of {first.max():.3g}.")
    probes.fresh(first, second)


def _linear(slopes: list[int], n: int, z: np.ndarray) -> np.ndarray:
    scores = np.asarray(z) @ slopes
    if np.ndim(scores) == 1 and len(scores) >= n and len(np.unique(scores)) < 0.9 * n:
        raise Wrong("Many points of one round are the same. Does each get its own normals?")
    if np.ndim(scores) == 1 and len(scores) > n:
        raise Wrong(f"With n = {n:,}, one of your rounds has {len(scores):,} points.")
    return scores


@judge("12.6")
def learn_tilt(answer: Any, rng: np.random.Generator) -> None:
    learn = probes.function(answer)
    for slopes, gamma, n in [([1, 2], 10, 20_000), ([3, 0, -4], 15, 30_000), ([-2], 12, 10_000)]:
        size = math.hypot(*slopes)
        direction = np.array(slopes) / size
        result = learn(partial(_linear, slopes, n), len(slopes), gamma, n, rng)
        theta = probes.array(result, (len(slopes),), "Your theta")
        # Given the event, the part along `direction` is a normal's tail, and the rest has mean 0.
        along = theta @ direction
        right = stats.truncnorm.mean(gamma / size, np.inf)
        case = f"For the score z @ {slopes} and gamma = {gamma}, your theta is {theta.round(2)}"
        if along > right + 0.05:
            raise Wrong(f"{case}, too far out. Is the elite weighted, and the level at most gamma?")
        if along < right - 0.05:
            raise Wrong(f"{case}, which falls short. Do the rounds go on until the level is gamma?")
        if np.linalg.norm(theta - along * direction) > 0.3:
            raise Wrong(f"{case}, which points the wrong way. Is each coordinate averaged?")
    first, second = (learn(lambda z: z[:, 0], 2, 2, 500, rng) for _ in range(2))
    probes.fresh(first, second)
