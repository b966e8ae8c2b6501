"""Judges for chapter 15: integration at scale."""

import math
from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises import probes
from mcsim_core.course.exercises.judges import Wrong, judge

__all__: list[str] = []


@judge("15.1")
def one_more_digit(answer: Any, rng: np.random.Generator) -> None:
    slips = [
        ([10, 10 ** (2 / 3)], "Raise 10 to one over the exponent, not to the exponent."),
        ([10 ** (4 / 3), 10 ** (12 / 7)], "That is stratified sampling, with 1/d in place of 2/d."),
        ([100, 1e6], "The exponent also has the usual 1/2."),
    ]
    probes.close(answer, [10, 10**1.5], "Use the exponent in (15.2).", slips, rtol=0.015)


@judge("15.2")
def mirrored(answer: Any, rng: np.random.Generator) -> None:
    def run(f: Any, cells: int = 20) -> float:
        return probes.number(probes.function(answer)(f, cells, rng), "The result")

    slips = [(5, "That is twice the integral: a pair has two values.")]
    hint = "A mirrored pair is exact on a straight line. Is each image at 1 - u within its cell?"
    probes.close(
        run(lambda x: 1 + 3 * x), 2.5, hint, slips, rtol=1e-9, what="For 1 + 3x the result"
    )
    values = np.array([run(np.square) for _ in range(1000)])
    if np.ptp(values) < 1e-14:
        raise Wrong("You return the same number every time. The points must be random.")
    ratio = values.std() / (20**-2.5 / math.sqrt(180))
    if ratio > 20:
        raise Wrong("For x squared your error is far too large. Mirror each point in its own cell.")
    if ratio > 2:
        raise Wrong(f"Your error is {ratio:.1f} times too large. Do the cells share one uniform?")
    probes.mean(values, 1 / 3, "Is each point uniform in its cell?", what="For x squared the mean")
    values = np.array([run(np.square, 3) for _ in range(1000)])
    what = "With 3 cells, the spread of your results"
    hint = "Does each cell get one pair?"
    probes.close(values.std(), 3**-2.5 / math.sqrt(180), hint, rtol=0.15, what=what)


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


@judge("15.4")
def streams(answer: Any, rng: np.random.Generator) -> None:
    def run(seed: int, number: int) -> bytes:
        return probes.array(probes.function(answer)(seed, number), (1000,), "The result").tobytes()

    if run(1, 0) != run(1, 0):
        raise Wrong("The same seed and number gave two results, so no run could be repeated.")
    probes.distribution(answer(1, 0), stats.uniform.cdf, "They should be uniform from 0 to 1.")
    if len(np.intersect1d(answer(1, 0), answer(1, 1))) > 10 and run(1, 0) != run(1, 1):
        raise Wrong(
            "Chunks 0 and 1 share many numbers: they are stretches of one stream that overlap."
        )
    seen: dict[bytes, tuple[int, int]] = {}
    for seed in (1, 2, 3):
        for number in (*range(20), 100, 101, 1000, 1001, 10_000, 10_001):
            first = seen.setdefault(run(seed, number), (seed, number))
            if first[0] != seed:
                raise Wrong(
                    f"Chunk {number} of seed {seed} repeats chunk {first[1]} of seed {first[0]}, "
                    "so the two runs overlap. Pass both numbers on, without arithmetic."
                )
            if first[1] != number:
                raise Wrong(f"Chunks {first[1]} and {number} of one run have the same stream.")


@judge("15.6")
def vegas_round(answer: Any, rng: np.random.Generator) -> None:
    for f, cuts, n in [
        (lambda x: 4 * x**3, [0, 0.5, 1], 6000),
        (lambda x: np.cos(9 * x) * np.exp(2 * x), [0, 0.1, 0.5, 0.7, 1], 12_000),
    ]:
        edges = np.array(cuts)
        bins = len(cuts) - 1
        result = probes.function(answer)(f, edges.copy(), n, rng)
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
        hint = "Find the root mean square of each bin's scores, and follow steps 4 and 5."
        what = f"From the edges {cuts}, the new array"
        probes.close(moved, _recut(edges, r, 0.5), hint, slips, rtol=0, atol=0.006, what=what)

    halves = np.array([0, 0.5, 1])
    means = [answer(np.exp, halves.copy(), 100, rng)[0] for _ in range(100)]
    errors = (np.array(means, dtype=float) - (math.e - 1)) / (0.492 / math.sqrt(100))
    if not 0.25 < np.std(errors) < 1.5:  # equal counts in the bins would give 0.5
        raise Wrong("With n = 100 your means do not vary as means of 100 random scores would.")


def _recut(edges: np.ndarray, r: np.ndarray, step: float) -> np.ndarray:
    q = step * r / r.sum() + (1 - step) / len(r)
    return np.interp(np.linspace(0, 1, len(edges)), np.append(0, np.cumsum(q)), edges)
