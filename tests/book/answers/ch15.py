import numpy as np
from helpers import ROUNDING, Edit

WRONG = {
    "15.1": [((10, 4.64), "one over"), ((21.5, 51.8), "stratified")],
    "15.2": [
        (Edit("rng.random(cells)", "rng.random()"), "share one uniform"),
        (Edit("f((k + 1 - u) / cells)", "f(1 - (k + u) / cells)"), "own cell"),
        (Edit(")) / 2", "))"), "twice"),
    ],
    "15.3": [((2.2, 0.05), "three times"), ((2.3, 0.05056), "gap between")],
    "15.4": [
        (
            lambda seed, number: np.random.default_rng(int(f"{seed}{number}")).random(1000),
            "repeats numbers",
        ),
        (
            lambda seed, number: np.random.default_rng(seed * 1_000_003 + number).random(1000),
            "Chunk 1000003",
        ),
        (lambda seed, number: np.random.default_rng(seed + number).random(1000), "repeats numbers"),
        (lambda seed, number: np.random.default_rng().random(1000), "be repeated"),
        (
            lambda seed, number: np.random.default_rng(seed).random(1000),
            "never uses its argument `number`",
        ),
    ],
    "15.6": [
        (Edit("* w) * B * w", "* w)"), "times the width"),
        (Edit("(r / r.sum() + 1 / B) / 2", "r / r.sum()"), "half-way"),
        (Edit("np.sqrt(np.mean(scores[k == j] ** 2))", "np.mean(scores[k == j] ** 2)"), "root"),
    ],
}

RIGHT = {
    "15.3": [[2.3, 0.0513]],
    "15.4": [lambda seed, number: np.random.default_rng([seed, number]).random(1000)],
}

HARMLESS = {
    "15.3": {"S = ": ROUNDING, "stderr = ": ROUNDING},
}
