"""Judges for chapter 15: integration at scale."""

import math
from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_exercises import probes
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.randomness import (
    independent,
)
from mcsim_exercises.general.rules import PACKAGE, whole_constants

__all__: list[str] = []


@judge("15.1")
def one_more_digit(answer: Any, rng: np.random.Generator) -> None:
    slips = [
        ([10, 10 ** (2 / 3)], "Raise 10 to one over the exponent, not to the exponent."),
        ([10 ** (4 / 3), 10 ** (12 / 7)], "That is stratified sampling, with 1/d in place of 2/d."),
        ([100, 1e6], "The exponent also has the usual 1/2."),
    ]
    probes.close(answer, [10, 10**1.5], "Use the exponent in (15.2).", slips, rtol=0.015)


@function_judge("15.2", (np.exp, 3))
def mirrored(answer: Any, rng: Meter) -> None:
    def run(f: Any, cells: int = 20) -> float:
        return probes.number(answer(f, cells, rng), "The result")

    slips = [(5, "That is twice the integral: a pair has two values.")]
    hint = "A mirrored pair is exact on a straight line. Is each image at 1 - u within its cell?"
    probes.close(
        run(lambda x: 1 + 3 * x), 2.5, hint, slips, rtol=1e-9, what="For 1 + 3x the result"
    )
    values = np.array([run(np.square) for _ in range(1000)])
    ratio = values.std() / (20**-2.5 / math.sqrt(180))
    if ratio > 20:
        raise Wrong("For x squared your error is far too large. Is each image in its own cell?")
    if ratio > 2:
        raise Wrong(f"Your error is {ratio:.1f} times too large. Do the cells share one uniform?")
    probes.mean(values, 1 / 3, "Is each point uniform in its cell?", what="For x squared the mean")
    for cells in (20, 3, 1):
        values = values if cells == 20 else np.array([run(np.square, cells) for _ in range(1000)])
        what = f"With {cells} cells, the spread of your results"
        hint = "Does each cell get one pair, from a new uniform of its own?"
        probes.close(values.std(), cells**-2.5 / math.sqrt(180), hint, rtol=0.15, what=what)


@judge("15.3")
def two_reports(answer: Any, rng: np.random.Generator) -> None:
    mean, stderr = probes.parts(answer, "mean", "stderr")
    slips = [(2.2, "The second worker has three times as many samples.")]
    probes.close(mean, 2.3, "Weight each mean by its count.", slips, what="The mean")
    slips = [
        (math.sqrt(408 / 399 / 400), "The gap between the two means adds to S."),
        (math.sqrt(420 / 399), "That is the standard deviation of one sample."),
    ]
    hint = "Merge S by (15.5), and divide by n - 1 for the variance."
    probes.close(stderr, math.sqrt(420 / 399 / 400), hint, slips, rtol=0.003, what="The error")


@function_judge("15.4")
def streams(answer: Any, rng: Meter) -> None:
    def run(seed: int, number: int) -> np.ndarray:
        return probes.array(answer(seed, number), (1000,), "The result")

    first = run(1, 0)
    run(2, 3)
    if not np.array_equal(first, run(1, 0)):
        raise Wrong("The same seed and number gave two results, so no run could be repeated.")
    # Arithmetic on the pair collides at small numbers, or at the factor that it is written with.
    factors = [k for k in whole_constants(answer) | {100, 1000, 10_000} if 20 < k < 2**31]
    pairs = [(seed, number) for seed in (1, 2, 0, 3, 11, 12) for number in range(24)]
    pairs += [pair for k in factors for pair in [(1, k), (k, 0)]]
    seen: dict[float, tuple[int, int]] = {}
    for seed, number in pairs:
        values = run(seed, number).tolist()
        if len(shared := [seen[x] for x in values if x in seen]) > 100:
            raise Wrong(
                f"Chunk {number} of seed {seed} repeats numbers of chunk {shared[0][1]} of seed "
                f"{shared[0][0]}. Do both numbers reach the generator, with no arithmetic on them?"
            )
        seen.update(dict.fromkeys(values, (seed, number)))
    probes.distribution(list(seen), stats.uniform.cdf, "They should be uniform from 0 to 1.")
    for other in (run(1, 1), run(2, 0)):
        independent(np.append(first, other), "The numbers of two chunks")
        probes.distribution((first - other) % 1, stats.uniform.cdf, "Is one chunk another, moved?")


@function_judge("15.6", (np.exp, np.array([0, 0.4, 1]), 100), without=PACKAGE)
def vegas_round(answer: Any, rng: Meter) -> None:
    for f, cuts, n in [
        (lambda x: 4 * x**3, [0, 0.5, 1], 6000),
        (lambda x: np.cos(9 * x) * np.exp(2 * x), [0, 0.1, 0.5, 0.7, 1], 12_000),
        (lambda x: -1.0 * (x > 0.3) - 5.0 * (x > 0.94), [0, 0.3, 0.7, 1], 30_000),
    ]:
        edges = np.array(cuts)
        bins = len(cuts) - 1
        result = answer(f, edges, n, rng)
        mean, moved = probes.parts(result, "mean", "edges")

        # The midpoint rule gives each bin's scores, as a row.
        widths = np.diff(edges)[:, None]
        values = f(edges[:-1, None] + widths * (np.arange(1000) + 0.5) / 1000)
        scores = bins * widths * values
        slips = [(values.mean(), "That is the mean of f. A score is f times B times the width.")]
        probes.close(
            mean,
            scores.mean(),
            "Is each point uniform in its bin, and its score f times B times the bin's width?",
            slips,
            rtol=0,
            atol=probes.SIGMAS * scores.std() / math.sqrt(n),
            what=f"With the edges {cuts}, the mean",
        )

        r = np.sqrt(np.mean(scores**2, axis=1))
        slips = [
            (_recut(edges, r, 1), "Go only half-way, as in step 4."),
            (_recut(edges, r**2, 0.5), "Take the root of each bin's mean square."),
            (edges, "They have not moved."),
        ]
        hint = "Is r the root mean square of each bin's scores? Then compare with steps 4 and 5."
        what = f"From the edges {cuts}, the new array"
        probes.close(moved, _recut(edges, r, 0.5), hint, slips, rtol=0, atol=0.006, what=what)

    halves = np.array([0, 0.5, 1])
    means = [answer(np.exp, halves, 100, rng)[0] for _ in range(100)]
    errors = (np.array(means, dtype=float) - (math.e - 1)) / (0.492 / math.sqrt(100))
    if not 0.25 < np.std(errors) < 1.5:  # equal counts in the bins would give 0.5
        raise Wrong("With n = 100 your means do not vary as means of 100 random scores would.")


def _recut(edges: np.ndarray, r: np.ndarray, step: float) -> np.ndarray:
    q = step * r / r.sum() + (1 - step) / len(r)
    return np.interp(np.linspace(0, 1, len(edges)), np.append(0, np.cumsum(q)), edges)
