"""Judges for chapter 13: permutation tests and the bootstrap."""

import itertools
from typing import Any

import numpy as np

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_exercises import probes
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.randomness import (
    frequencies,
    independent,
)
from mcsim_exercises.general.rules import PACKAGE

__all__: list[str] = []


@judge("13.1")
def variance_of_five(answer: Any, rng: np.random.Generator) -> None:
    slips = [
        (50, "That is the variance of one draw, and a resample averages five."),
        (12.5, "In the bootstrap's world the five values are the population: divide by 5, not 4."),
        (10**0.5, "That is the standard error. Square it."),
    ]
    probes.close(answer, 10, "Find the variance of one draw from the five, and use (1.3).", slips)


@function_judge("13.2", (np.arange(6.0), np.array([2.0, 5, 0, 1, 4, 3]), 19))
def shuffled_pairs(test: Any, rng: Meter) -> None:
    x = np.arange(20.0)
    smallest = probes.number(test(x, x, 199, rng), "Your p-value")
    slips = [
        (
            0,
            "No simulation justifies a p-value of zero: count the real data too, as in (13.1).",
        ),
        (1, "Every shuffle tied with the data, or beat it. Are the pairs really being broken up?"),
        (1 / 199, "The observed data count in the denominator as well."),
    ]
    what = "For y = x and 199 shuffles, your p-value"
    probes.close(
        smallest, 1 / 200, "No true shuffle should match that. See (13.1).", slips, what=what
    )
    what = "For y = x and 49 shuffles, your p-value"
    probes.close(test(x, x, 49, rng), 1 / 50, "Do you use `count`?", what=what)
    what = "For y = −x, your p-value"
    hint = "Every shuffle has a higher correlation than that. Is your test one-sided?"
    probes.close(test(x, -x, 99, rng), 1, hint, atol=0.011, what=what)
    # Only the order as it stands reaches this correlation, and no rounding can split that tie.
    p = probes.number(test(x[:3], np.array([0.0, 1, 5]), 1999, rng), "Your p-value")
    hint = "Does a shuffle use each value just once, and does a tie count as reaching the data?"
    slips = [(0.0005, "A shuffle that ties with the data counts as reaching it.")]
    if not 0 <= p <= 1:
        raise Wrong(f"Your p-value is {p:g}, which is not a probability.")
    probes.proportion(round(2000 * p), 2000, 1 / 6, hint, slips, what="On three pairs, it")
    # Of the 24 orders of y, 4 have a correlation of at least 0.8, and 8 a size of at least that.
    p = probes.number(test(x[:4], np.array([0.0, 1, 3, 2]), 2999, rng), "Your p-value")
    if not 0 <= p <= 1:
        raise Wrong(f"Your p-value is {p:g}, which is not a probability.")
    slips = [
        (8 / 24, "That counts negative correlations too. The test is one-sided."),
        (1 / 24, "A shuffle that ties with the data counts as reaching it."),
    ]
    if not 1 / 24 < p < 3.4 / 24 or p < 1.6 / 24:  # between these, rounding has split the ties
        hint = "Do you count the shuffles whose correlation is at least the observed one?"
        probes.proportion(round(3000 * p), 3000, 4 / 24, hint, slips, what="On four pairs, it")
    # Here the correlation and that of the ranks disagree.
    x = np.array([0.0, 1, 2, 3, 20]) - 9
    y = np.array([4.0, 3, 1.1, 0.3, 50])
    chance = np.mean([x @ order > x @ y - 1e-9 for order in itertools.permutations(y)])
    reached = np.array([round(50 * probes.number(test(x, y, 49, rng))) - 1 for _ in range(100)])
    hint = "Is the statistic the correlation itself, and is each shuffle a new one?"
    what = "On five pairs, the share of your shuffles that reach the data"
    probes.proportion(reached.sum(), 4900, chance, hint, what=what)
    errors = (reached - 49 * chance) / np.sqrt(49 * chance * (1 - chance))
    probes.spread(errors, "From call to call, your p-values miss the exact one", hint, hint)


@function_judge("13.3", (np.arange(20.0), np.sin(np.arange(20)), 4))
def paired_resamples(answer: Any, rng: Meter) -> None:
    x = rng.normal(size=300)
    y = 0.8 * x + 0.6 * rng.normal(size=300)
    found = probes.array(answer(x, y, 400, rng), (400,), "The result")
    r = np.corrcoef(x, y)[0, 1]
    if abs(found.mean() - r) > 0.05:
        raise Wrong(
            f"The data's correlation is {r:.2f}, and your replicates average {found.mean():.2f}. "
            "What was drawn at random when the data were collected: a value, or a pair?"
        )
    if found.std() < 1e-9:
        raise Wrong("All your replicates are equal. Is each a new draw, with replacement?")
    if len(np.unique(found)) < 390:
        raise Wrong("Many of your replicates are equal. Does each have a resample of its own?")
    rows = rng.integers(300, size=(1000, 300))
    spread = np.std([np.corrcoef(x[row], y[row])[0, 1] for row in rows])
    hint = "Is each resample as many pairs as the data has, drawn from the data itself?"
    independent(found, "Your replicates")
    probes.close(found.std(), spread, hint, rtol=0.25, what="The spread of your replicates")
    # With few pairs it matters that each of them, the first and the last too, can be drawn.
    x, y = np.append(x[:19], 50), np.append(-x[:19], 50)
    for order in (slice(None), slice(None, None, -1)):
        found = probes.array(answer(x[order], y[order], 300, rng), (300,))
        independent(found, "Your replicates")
        what = "The share of your resamples that hold one particular pair of 20"
        hint = "Is every pair as likely as any other, at each of 20 draws?"
        probes.proportion(int(np.sum(found > 0)), 300, 1 - 0.95**20, hint, what=what)


@function_judge("13.4", (np.arange(22.0), 5))
def circular_blocks(answer: Any, rng: Meter) -> None:
    for n, block in [(22, 5), (12, 3), (7, 1), (9, 8)]:
        _try_blocks(answer, n, block, rng)


def _try_blocks(draw: Any, n: int, block: int, rng: np.random.Generator) -> None:
    resamples = [draw(100.5 + np.arange(n), block, rng) for _ in range(600)]
    rows = np.array([probes.array(x, (n,), f"A resample of {n} values") for x in resamples]) - 100.5
    if not np.isin(rows, np.arange(n)).all():
        raise Wrong("Your resample holds values that are not in the series. Are they places?")
    steps = np.diff(rows) % n
    within = np.arange(1, n) % block != 0
    if (steps[:, within] != 1).any():
        raise Wrong(f"Within each block of {block}, the values should follow on as in the series.")
    starts = rows[:, ::block]
    if block > 1 and (starts % block == 0).all():
        raise Wrong("Your blocks start only at multiples of their length. Any start is allowed.")
    slips = [(0.0, "No block wraps round, so the ends of the series are drawn too seldom.")]
    hint = "Is every place equally likely as a start, for each block?"
    what = "The share of blocks that start in the last place"
    probes.proportion(np.sum(starts == n - 1), starts.size, 1 / n, hint, slips, what=what)
    even = np.full(n, 1 / n)
    for some in (starts, starts[:, 0], starts[:, -1]):
        frequencies(some, even, hint, what="One place, as a start,")
    hint = "Does each block get a start of its own, drawn with replacement?"
    frequencies(np.diff(starts) % n, even, hint, what="One distance between successive starts")


@function_judge("13.6", (np.arange(12.0) ** 2, 0.8, 40), without=PACKAGE)
def studentised_interval(interval: Any, rng: Meter) -> None:
    skewed = np.array([1.0, 2, 3, 5, 8, 13, 21, 34, 55, 144])
    _try_interval(interval, skewed, 0.8, 3000, rng)
    _try_interval(interval, 50 - 1.8 ** np.arange(9), 0.5, 1500, rng)
    _try_interval(interval, np.array([0.2, 0.5, 0.7, 1.3, 2.1, 2.4, 6.0]), 0.95, 4000, rng)
    few = [probes.array(interval(skewed, 0.5, 20, rng), (2,))[1] for _ in range(30)]
    if np.std(few) < 0.1 * skewed.std() / np.sqrt(10):
        raise Wrong("With only 20 resamples, your interval hardly varies. Do you use `count`?")


def _try_interval(
    interval: Any, x: np.ndarray, level: float, count: int, rng: np.random.Generator
) -> None:
    """Require each end to cut off its share of many more values of t than the student drew."""
    ends = probes.array(interval(x, level, count, rng), (2,), "Your interval")
    resamples = rng.choice(x, (60_000, len(x)))
    gaps = resamples.mean(axis=1) - x.mean()
    t = gaps * x.std() / np.maximum(resamples.std(axis=1), 1e-9)  # in the units of the data

    def fits(values: np.ndarray, tail: float) -> bool:
        shares = np.array([np.mean(values < ends[0]), np.mean(values > ends[1])])
        noise = np.sqrt(tail * (1 - tail) * (1 / count + 1 / len(values)))
        return bool(np.all(abs(shares - tail) < probes.SIGMAS * noise + 0.004))

    tail = (1 - level) / 2
    if fits(x.mean() - t, tail):
        return
    slips = [
        ((x.mean() + t, tail), "The high quantile of t gives the low end: subtract both."),
        ((x.mean() - gaps, tail), "That is the basic interval. Each resample has its own error."),
        ((x.mean() + gaps, tail), "That is the percentile interval, which makes no use of t."),
        ((x.mean() - t, 2 * tail), "The two tails must share 1 − level between them."),
    ]
    fallback = "Is each t a resample's mean minus the data's, over that resample's standard error?"
    hint = probes.hint_for(lambda slip: fits(*slip), slips, fallback, both=True)
    raise Wrong(
        f"For {len(x)} skewed values with the mean {x.mean():.1f}, your {level:.0%} interval runs "
        f"from {ends[0]:.1f} to {ends[1]:.1f}. {hint}"
    )
