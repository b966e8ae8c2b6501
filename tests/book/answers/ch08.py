import numpy as np
from helpers import MIRROR, Edit
from scipy import stats

from mcsim_core import Estimate
from mcsim_core.estimators import integrate
from mcsim_core.random import discrepancy, qmc

GRID = (np.indices((12, 12)).reshape(2, -1).T + 0.5) / 12

WRONG = {
    "8.1": [((15 / 16, 5 / 9, 3 / 5), "mirrored"), ((7 / 16, 22 / 27, 22 / 25), "point 14")],
    "8.2": [
        (Edit("^", "+"), "does not carry"),
        (Edit(" ^ m[-4]", ""), "comes in twice"),
        (Edit("8 * m[-3]", "2 * m[-1]"), "belongs to z"),
    ],
    "8.3": [
        (Edit("np.sort(x)", "x"), "sorted points"),
        (Edit("1 / (2 * n) + ", ""), "term is missing"),
        (Edit("+ 0.5", "- 0.5"), "counts from 1"),
        (Edit("np.abs", ""), "both sides"),
    ],
    "8.4": [
        (lambda points: discrepancy.t_value(points) == 0, "rules out"),
        (Edit("range(m + 1)", "range(m)"), "thinnest"),
        (Edit("range(m + 1)", "[m // 2]"), "besides the square"),
        (Edit("range(m + 1)", "[0, m]"), "more than strips"),
    ],
    "8.5": [
        (Edit("rng=rng)", "rng=1)"), "same result at every call"),
        (Edit("np.sqrt(8)", "np.sqrt(2048)"), "divided by √R"),
        (Edit("sobol(256", "sobol(2048"), "budget"),
        (Edit("qmc.sobol(256, d, scramble=True, rng=rng)", "rng.random((256, d))"), "than random"),
        (Edit(" / np.sqrt(8)", ""), "how many are there"),
        (Edit("ddof=1", "ddof=0"), "ddof=1"),
    ],
    "8.6": [
        (GRID, "share a coordinate"),
        (qmc.sobol(144, 2), "0.0290"),
        (GRID * 12, "less than 1"),
    ],
    "8.7": [
        (Edit("X / 2**B", "X"), "whole numbers"),
        (Edit("c[j - 1]", "c[-j]"), "the latest m"),
        (Edit(" ^ m[-p]", ""), "Compare your m"),
        (Edit("X ^= ", "X += "), "by hand"),
    ],
    "8.8": [
        (Edit("rng.permutation(n)", "np.arange(n)"), "permutation of its own"),
        (Edit("rng.random(n)", "0.5"), "within their cells"),
        (Edit("rng.random(n)", "rng.random()"), "within their cells"),
        (lambda n, d, rng: rng.random((n, d)), "each of its strips"),
    ],
    "8.9": [
        (Edit("(unshifted + shift) % 1", "unshifted % 1 + shift"), "outside the cube"),
        (Edit("rng.random(len(z))", "rng.random((n, len(z)))"), "share one shift"),
        (Edit("rng.random(len(z))", "rng.random()"), "drawn anew"),
        (Edit("rng.random(len(z))", "0.3"), "same result at every call"),
        (Edit("np.sqrt(R)", "np.sqrt(n * R)"), "Only the R means"),
    ],
}


def first_axis_in_order(n, d, rng):
    strips = np.column_stack([np.arange(n), *(rng.permutation(n) for _ in range(d - 1))])
    return (strips + 1 - rng.random((n, d))) / n


def by_walking(f, z, n, replicates, rng):
    walks = (rng.random(len(z)) + np.cumsum([z / n] * n, axis=0) for _ in range(replicates))
    means = [f(x % 1).mean() for x in walks]
    return Estimate(np.mean(means), np.std(means) / (replicates - 1) ** 0.5, replicates)


RIGHT = {
    "8.1": [[0.938, 0.259, 0.12]],
    "8.3": [lambda x: stats.kstest(x, "uniform").statistic],
    "8.5": [lambda f, d, rng: integrate.quasi(f, [(0, 1)] * d, 2048, rng=rng)],
    "8.8": [lambda n, d, rng: stats.qmc.LatinHypercube(d, rng=rng).random(n), first_axis_in_order],
    "8.9": [by_walking],
}

HARMLESS = {
    "8.4": {
        "m + 2": "boxes finer than the finest add no condition",
        "np.unique": "it numbers the boxes in another way",
    },
    "8.5": {"255": "a worse design, but within the budget, with an honest error bar"},
    "8.7": {"k = 0": "every i is a multiple of 1", "<= B": "the extra m is never used"},
    "8.9": {"unshifted - shift": MIRROR},
}

# Mutants whose loop does not end, or not while anyone would wait.
ENDLESS = {
    "8.7": [
        "for i in range(0, 2 ** B):",
        "k += 0",
        "no k += 1",
        "no m.append(new)",
        "while i % 1 ** k == 0:",
        "while i % 2 ** k != 0:",
        "while i % 2 ** k == 1:",
    ]
}
