"""Two methods that learn their way to a rare event: cross-entropy and splitting (chapter 12).

Each takes a `score`, which gives one number for each row of an array with `d` columns, and
estimates the chance that a row of independent standard normals has a score of at least `level`.
"""

import copy
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import FewPoints, warn

__all__ = ["MOST_ROUNDS", "Tail", "cross_entropy", "adaptive_splitting"]

MOST_ROUNDS = 50  # of the cross-entropy method, which usually needs under ten
_SCOUTS = 400  # the points of the run of splitting that checks a shift


class Tail(NamedTuple):
    """The estimate of a small chance, and the evaluations of the score that it took in all."""

    estimate: Estimate
    evaluations: int


class _Climb(NamedTuple):
    chance: float
    evaluations: int
    hits: np.ndarray  # the last points that reach the level


def cross_entropy(
    score: Function, d: int, level: float, n: int = 50_000, pilot: int = 5000, *, rng: Seed = None
) -> Tail:
    """Learn a shift of the normals by Rubinstein's (1997) method, and weight `n` shifted points.

    Each round of learning draws `pilot` points. One shift suits an event that happens in one way,
    and the weights cannot show a way that was never drawn. So one small run of splitting explores
    the event afterwards, and there is a warning if much of what it finds is out of the shift's
    reach. Its evaluations are counted too.

    >>> cross_entropy(lambda z: z.sum(axis=1), 4, 12, rng=1).estimate.agrees(special.ndtr(-6))
    True
    """
    d = checks.integer("d", d)
    level = checks.number("level", level)
    n = checks.integer("n", n, 2)
    pilot = checks.integer("pilot", pilot, 100)
    checks.fits_in_memory("pilot", 2 * pilot * d)
    rng = generator(rng)
    shift, rounds = _learn_shift(score, d, level, pilot, rng)

    def weighted(start: int, size: int, rng: np.random.Generator) -> Moments:
        z = shift + rng.normal(size=(size, d))
        return Moments.of(np.where(evaluate(score, z, "score") >= level, _weights(z, shift), 0))

    estimate = Moments.merge(run_chunks(weighted, n, max(256, 2**17 // d), rng=rng)).estimate()
    # With a copy of the generator, the check changes none of the caller's later draws.
    scouts = _climb(score, d, level, _SCOUTS, 5, 0.4, copy.deepcopy(rng))
    _check_reach(estimate, _weights(scouts.hits, shift))
    return Tail(estimate, n + rounds * pilot + scouts.evaluations)


def _weights(z: np.ndarray, shift: np.ndarray) -> np.ndarray:
    return np.exp(shift @ shift / 2 - z @ shift)


def _check_reach(estimate: Estimate, weights: np.ndarray) -> None:
    """Warn unless the error bar fits the `weights` of points that are typical of the event.

    A point of weight w moves the estimate by w / n. If that is more than the whole standard error,
    the run has drawn no such point, and has left out the part of the event that they stand for.
    """
    unseen = weights / estimate.n > estimate.stderr
    if unseen.any() and unseen.mean() * estimate.value > estimate.stderr / 2:
        warn(
            f"about {unseen.mean():.0%} of the event lies where the shifted points almost never "
            "fall, so the estimate is likely to be too small, and its error bar too: the event "
            "may happen in several ways. Use `adaptive_splitting`.",
            FewPoints,
        )


def _learn_shift(
    score: Function, d: int, level: float, pilot: int, rng: np.random.Generator
) -> tuple[np.ndarray, int]:
    """Return an estimate of the normals' mean given the event, and the rounds that it took."""
    shift = np.zeros(d)
    reached = -math.inf
    for rounds in range(1, MOST_ROUNDS + 1):
        z = shift + rng.normal(size=(pilot, d))
        scores = evaluate(score, z, "score")
        tenth = float(np.quantile(scores, 0.9))
        if np.sum(scores == tenth) > 1 and tenth <= reached < scores.max():
            tenth = float(scores[scores > reached].min())  # ties, as in a count, would hold it back
        reached = min(tenth, level)
        elite = z[scores >= reached]
        shift = special.softmax(-elite @ shift) @ elite
        if reached == level:
            return shift, rounds
    raise ValueError(
        f"after {MOST_ROUNDS} rounds the best tenth of the scores reach only {reached:.4g}, and "
        f"level is {level:g}. Can the score get there, does it rise on the way with no wide ties, "
        "and only in one direction? Try a larger pilot, or `adaptive_splitting`."
    )


def adaptive_splitting(
    score: Function,
    d: int,
    level: float,
    n: int = 200,
    repeats: int = 20,
    moves: int = 5,
    step: float = 0.4,
    *,
    rng: Seed = None,
) -> Tail:
    """Replace the worse half of `n` points by copies of the rest, until half reach `level`.

    This is adaptive multilevel splitting (Cérou and Guyader, 2007), a form of subset simulation
    (Au and Beck, 2001). Each copy tries `moves` Metropolis moves of the size `step`. The error
    bar comes from `repeats` independent runs, and there is a warning if they differ too widely.

    >>> tail = adaptive_splitting(lambda z: abs(z[:, 0]), 1, 4, rng=1)
    >>> tail.estimate.agrees(2 * special.ndtr(-4))
    True
    """
    d = checks.integer("d", d)
    level = checks.number("level", level)
    n = checks.integer("n", n, 2)
    repeats = checks.integer("repeats", repeats, 2)
    moves = checks.integer("moves", moves)
    step = checks.number("step", step, 0, 1, strict=True)
    rng = generator(rng)
    runs = [_climb(score, d, level, n, moves, step, rng) for _ in watched(range(repeats))]
    chances = np.array([run.chance for run in runs])
    evaluations = sum(run.evaluations for run in runs)
    if evaluations == n * repeats and chances.all():  # no run had to split: it is a plain count
        hits = sum(len(run.hits) for run in runs)
        return Tail(Estimate.from_count(hits, n * repeats), evaluations)
    if chances.any() and np.std(chances / chances.mean(), ddof=1) > 1:
        warn(
            "the runs differ by more than their mean, so the error bar is likely to be too small: "
            "raise n or moves, or lower step",
            FewPoints,
        )
    return Tail(Estimate.from_samples(chances), evaluations)


def _climb(
    score: Function, d: int, level: float, n: int, moves: int, step: float, rng: np.random.Generator
) -> _Climb:
    """Make one run of adaptive splitting."""
    z = rng.normal(size=(n, d))
    scores = evaluate(score, z, "score")
    chance = 1.0
    evaluations = n
    while (reached := np.sort(scores)[n // 2 - 1]) < level:
        lost = scores <= reached  # ties go too, and are counted
        chance *= 1 - lost.mean()
        if chance < 1e-300:  # nothing survived, or the level is out of reach
            return _Climb(0.0, evaluations, z[:0])
        parents = rng.choice(np.flatnonzero(~lost), size=lost.sum())
        copies = z[parents]
        theirs = scores[parents]
        for _ in range(moves):
            proposed = math.sqrt(1 - step**2) * copies + step * rng.normal(size=copies.shape)
            new = evaluate(score, proposed, "score")
            accepted = new > reached
            copies[accepted] = proposed[accepted]
            theirs[accepted] = new[accepted]
        z[lost] = copies
        scores[lost] = theirs
        evaluations += moves * len(copies)
    return _Climb(float(chance * np.mean(scores >= level)), evaluations, z[scores >= level])
