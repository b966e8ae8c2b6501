import numpy as np
from helpers import MIRROR, SETTING, TIE, Edit

WRONG = {
    "18.1": [((70, 21), "cold end"), ((30, 25), "middle node"), ((30, 10.5), "exactly 1")],
    "18.2": [([1, 2, 0], "largest entry"), ([1, 2, 3], "once")],
    "18.3": [
        (Edit("weight *= 2", "pass"), "make up exactly"),
        (Edit("np.sign(B[i, j]) * ", ""), "keep its sign"),
        (
            Edit("< 0.2:\n            if rng.random() < 0.5:", "< 0.001:\n            if True:"),
            "Any cut-off",
        ),
    ],
    "18.4": [
        (Edit("< 2.5", "> 2.5"), "outer wall"),
        (Edit("(n, d)", "(n, 2)"), "d coordinates"),
        (Edit("rng.normal(size=x[going].shape)", "rng.uniform(-1, 1, x[going].shape)"), "corners"),
    ],
    "18.5": [
        (Edit("2 * t", "t"), "is 2t"),
        (Edit("abs(", "("), "pass through"),
        (Edit("abs(", "np.maximum(0, "), "bounce"),
    ],
}


def absorbed(B, c, i, rng):
    total, sign = c[i], 1
    while (j := np.searchsorted(abs(B[i]).cumsum(), rng.random())) < len(c):
        sign, i = sign * np.sign(B[i, j]), j
        total += sign * c[i]
    return total


RIGHT = {
    "18.2": [(2, 0, 1)],
    "18.3": [absorbed],
    "18.5": [lambda initial, x, t, n, rng: initial(abs(rng.normal(-x, (2 * t) ** 0.5, n)))],
}

HARMLESS = {
    "18.3": {
        "< 0.3": SETTING,
        "<=": TIE,
        "> 0.5": MIRROR,
        "if weight < 0.2": "roulette is fair whenever it is played",
        "/ np.sign": "the sign is 1 or -1",
    },
    "18.4": {
        "going = gap": SETTING,
        "return radius": "every walk ends at the radius 1 or 4",
        "] = 2": MIRROR,
        "-= gap": MIRROR,
    },
    "18.5": {"x - np": MIRROR},
}

# Mutants whose loop does not end, or not while anyone would wait.
ENDLESS = {
    "18.3": [
        "if abs(weight) > 0.2:",
        "no if abs(weight) < 0.2:",
        "no if rng.random() < 0.5:",
        "no weight = weight * np.sign(B[i, j]) * sums[-1]",
        "weight = weight * np.sign(B[i, j]) / sums[-1]",
    ],
    "18.4": [
        "direction = z / np.linalg.norm(z, axis=0, keepdims=True)",
        "gap = np.maximum(radius - 1, 4 - radius)",
        "gap = np.minimum(radius - 1, 4 + radius)",
        "no if not going.any():",
        "no x[going] += gap[going, None] * direction",
    ],
}
