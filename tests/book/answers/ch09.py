import numpy as np
from helpers import Edit
from scipy import special, stats

from mcsim_core.random import randomness

WRONG = {
    "9.1": [((400, 3), "divided by"), ((55, 3), "how many pairs"), ((16, 1), "contingency")],
    "9.2": [
        (Edit("1 / 144", "7 / 144"), "too large"),
        (Edit("1 / 144", "1 / 288"), "too small"),
        (lambda u: randomness.moment(u).pvalue, "positive correlation"),
        (Edit("1 / 144", "0.85 / 144"), "too small"),
        (Edit("1 / 144", "1.23 / 144"), "too large"),
    ],
    "9.3": [
        (Edit("largest**t", "largest"), "right CDF"),
        (Edit("reshape(-1, t).max(axis=1)", "reshape(t, -1).max(axis=0)"), "successive"),
        (lambda u, t: stats.kstest(u[::t], "uniform").pvalue, "t successive"),
    ],
    "9.4": [(256, "primitive root"), (17, "2 dimensions"), (2.5, "whole number")],
    "9.5": [(171 * 172 * 170, "product"), (171, "Modulo 30307")],
    "9.6": [
        (Edit("sf(R - 1", "sf(R"), "include the count"),
        (Edit("birthdays[0] + k**d - birthdays[-1]", "-1"), "end of the year"),
        (Edit("(4 * k**d)", "(4 * k**2)"), "D of cells"),
    ],
}


def uncentred(u):
    return 2 * special.ndtr(-abs(np.mean(u[1:] * u[:-1]) - 1 / 4) / np.sqrt(13 / 144 / len(u)))


def disjoint(u):
    return 2 * special.ndtr(-abs(np.mean(u[1::2] * u[::2]) - 1 / 4) / np.sqrt(14 / 144 / len(u)))


RIGHT = {
    "9.2": [uncentred, disjoint, lambda u: randomness.autocorrelation(u, 1)],
    "9.3": [lambda u, t: stats.kstest(u.reshape(-1, t).max(axis=1), lambda x: x**t)],
    "9.5": [16555425264690],
}

HARMLESS = {
    "9.2": {
        "1 / 143": "0.35% in z is less than the error of the normal approximation",
        "1 / 145": "the same, the other way",
    },
    "9.3": {"reshape(-2": "NumPy reads any negative length as -1"},
    "9.6": {
        "reshape(-2": "NumPy reads any negative length as -1",
        "day = 1": "every birthday moves by the same amount",
        "day = -1": "the same, the other way",
        "day - int": "the year runs backwards, with the same spacings",
    },
}
