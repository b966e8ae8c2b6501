import numpy as np
from helpers import MIRROR, SETTING, TIE, Edit

WRONG = {
    "20.1": [(0.96, "two faces"), (0.9216, "echoes"), (0.0769, "share reflected")],
    "20.2": [
        (Edit("uz * np.cos(theta)", "uz * np.cos(phi)"), "length 1"),
        (Edit("uz * np.cos", "np.cos"), "rising"),
        (lambda uz, theta, phi: (np.sin(theta), 0, uz * np.cos(theta)), "round the vertical"),
    ],
    "20.3": [
        (Edit("np.maximum(weights, threshold)", "threshold"), "left alone"),
        (Edit("np.maximum(weights, threshold)", "weights"), "exactly the threshold"),
        (Edit("weights / threshold", "np.where(weights < threshold, 0.1, 1)"), "depend on"),
    ],
    "20.4": [
        (Edit("1 / total", "total"), "takes the mean"),
        (Edit(", p=rates / total", ""), "not equally likely"),
        (Edit("1 / total", "1 / rates.max()"), "total rate"),
    ],
    "20.5": [
        (-5.6, "minus the slope"),
        (2.44, "natural"),
        (101, "Fit a line"),
        (33**0.5, "prediction"),
    ],
    "20.6": [
        (Edit("< mu_a / mu_t", "< 0"), "absorbed"),
        (Edit("exponential(1 / mu_t)", "exponential(mu_t)"), "path, albedo"),
        (Edit("math.cos(phi)", "1"), "mean weight"),
    ],
}


def first_clock(rates, rng):
    times = rng.exponential(1 / rates)
    return times.min(), times.argmin()


def weighted(mu_a, mu_s, g, d, rng):
    z, w, v = 0, 1, 1.0
    while 0 <= (z := z - v * np.log(rng.random()) / (mu_a + mu_s)) <= d:
        w *= mu_s / (mu_a + mu_s)
        if w < 0.1 and (w := 2 * w * (rng.random() < 0.5)) == 0:
            break
        c = (1 + g * g - ((1 - g * g) / (1 + g * rng.uniform(-1, 1))) ** 2) / (2 * g)
        v = v * c + abs((1 - v * v) * (1 - c * c)) ** 0.5 * np.sin(rng.uniform(0, 2 * np.pi))
    return w * (z < 0), w * (z > d)


RIGHT = {
    "20.1": [0.9231],
    "20.2": [
        lambda uz, a, b: uz * np.array([np.sin(a) * np.sin(b), np.sin(a) * np.cos(b), np.cos(a)])
    ],
    "20.3": [lambda w, t, rng: np.where(w < t, t * rng.binomial(1, np.minimum(w / t, 1)), w)],
    "20.4": [first_clock],
    "20.5": [5.5, 5.7],
    "20.6": [weighted],
}

HARMLESS = {
    "20.3": {"<=": TIE},
    "20.5": {
        "profile =": SETTING,
        "range(": SETTING,
        "tissue =": "the rate hardly depends on n, or on 1% of the scattering",
    },
    "20.6": {
        "<=": TIE,
        ">=": TIE,
        "cosine + sideways": MIRROR,
        "math.sin(phi)": "the sine of a uniform angle has the same distribution as its cosine",
    },
}
