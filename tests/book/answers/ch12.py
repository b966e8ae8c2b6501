from helpers import MIRROR, ROUNDING, TIE, Edit
from scipy import stats

WRONG = {
    "12.1": [((1e7, 1e-5), "square the 5%"), ((2e8, 0), "does not show"), ((400, 1), "How many")],
    "12.2": [((0.02, 0.0361), "counts twice"), ((0.0199, 0.19), "Both must")],
    "12.3": [
        (Edit("binomial(100, 0.9, n)", "binomial(100, 0.5, n)"), "is zero"),
        (Edit(" * weights)", ")"), "no weights"),
        (Edit("heads >= 90", "heads > 90"), "more than 90"),
        (Edit(" * (0.5 / 0.1) ** (100 - heads)", ""), "each tail"),
        (lambda n, rng: (stats.binom.sf(89, 100, 0.5), 0), "same result at every call"),
        (
            Edit(
                "return Estimate.from_samples((heads >= 90) * weights)",
                "e = Estimate.from_samples((heads >= 90) * weights); return e.value, e.stderr / 2",
            ),
            "error bar",
        ),
    ],
    "12.4": [
        (Edit("5 * weights", "weights / 5"), "not fewer"),
        (Edit("5 * weights, weights", "5 * weights, 5 * weights"), "do not play"),
        (Edit("5 * weights", "4.5 * weights"), "expected weight"),
    ],
    "12.6": [
        (Edit(", weights=np.exp(-elite @ theta)", ""), "elite weighted"),
        (Edit("level == gamma", "True"), "falls short"),
    ],
}

RIGHT = {"12.1": [(199_999_600, 1 - 0.05 ** (1 / 3e5)), (2e8, 1.28e-5)], "12.2": [[0.0199, 0.0361]]}

HARMLESS = {
    "12.1": {"trials": ROUNDING},
    "12.3": {"binomial(99": "by chance its mean is within 1.2% of the truth, and 3% is asked for"},
    "12.4": {"<=": TIE},
    "12.6": {
        "scores > level": TIE,
        "theta - rng": MIRROR,
        "each draw used twice": "two rounds may share their normals, and theta is still right",
    },
}

# Mutants whose loop does not end, or not while anyone would wait.
ENDLESS = {
    "12.6": [
        "elite = z[scores <= level]",
        "no if level == gamma:",
        "no theta = np.average(elite, axis=0, weights=np.exp(-elite @ theta))",
    ]
}
