import numpy as np
from helpers import Edit

from mcsim_core.random.generators import LCG


def walking(a, c, m, x, k, n):
    uniforms = []
    for _ in range(k + n):
        x = (a * x + c) % m
        uniforms.append(x / m)
    return uniforms[k:]


def by_geometric_series(a, c, m, seed, k, n):
    powers = [pow(a, j, (a - 1) * m) for j in range(k + 1, k + n + 1)]
    return [(power * seed + c * (power - 1) // (a - 1)) % m / m for power in powers]


WRONG = {
    "2.1": [((7, 6, 1), "seed is not"), ((3, 15, 11), "increment"), ((2, 9, 12), "Multiply first")],
    "2.2": [
        ((61, 9), "shares the factor 9"),
        ((13, 7), "Which primes"),
        ((31, 7), "read the third"),
        ((1, 1), "Keep to"),
    ],
    "2.3": [
        (Edit("+ 12345) % 2**32", ") % 2**32 + 12345"), "constants as they were"),
        (Edit(", dtype=np.int64", ""), "bits does a float"),
        (Edit("x[1:]", "x[:-1]"), "begins with the seed"),
        (Edit("2**32", "2**31"), "constants as they were"),
    ],
    "2.4": [
        (Edit("* pow(x1 - x0, -1, m)", "// (x1 - x0)"), "division one modulo m"),
        (Edit("(a * x2 + c) % m", "a * x2 % m"), "find the increment"),
        (Edit("(a * x2 + c) % m", "a * x2 + c"), "Reduce"),
    ],
    "2.5": [
        ((1, -10, 25), "reverse order"),
        ((9, -6, 1), "RANDU's"),
        ((65541, -1, 0), "Find fewer"),
        ((0, 0, 0), "no plane"),
    ],
    "2.6": [
        (Edit("range(5)", "range(1)"), "several passes"),
        (Edit("return undo(y, lambda x: x >> 11)", "return y"), "only the shift by 11"),
        (Edit("undo(y, lambda x: x >> 11)", "y ^ (y >> 11)"), "more than one pass"),
    ],
    "2.8": [
        (lambda a, c, m, seed, k, n: LCG(a, c, m, seed).jump(k).random(n), "rules out"),
        (Edit("append(x / m)", "append(x)"), "Divide them by m"),
        (Edit("append(x / m)", "append(x / (m - 1))"), "1 can never occur"),
        (Edit("x = (a * x + c) % m", "x = (jump_a * x + jump_c) % m"), "that you were given"),
        (Edit("jump_a * jump_a % m", "jump_a * jump_a"), "grow huge"),
        (walking, "Do you jump"),
    ],
    "2.9": [
        (([1, 1, 1, 0, 1, 0], 5), "taps 1 and 4"),
        (([0, 0, 1, 1, 0, 1], 15), "Is this one primitive"),
    ],
}

RIGHT = {
    "2.1": [np.array([6, 1, 8])],
    "2.2": [(3541, 3599), np.array([121, 1])],
    "2.3": [lambda seed, n: LCG(1103515245, 12345, 2**32, seed).raw(n).tolist()],
    "2.4": [lambda x0, x1, x2, m: (x2 + (x2 - x1) ** 2 * pow(x1 - x0, m - 2, m)) % m],
    "2.5": [(-25, 10, -1)],
    "2.8": [by_geometric_series],
}

HARMLESS = {
    "2.4": {
        "a = (x2": "the result is reduced later",
        "c = x1 - a * x0": "the result is reduced later",
    },
    "2.6": {
        "range(": "four passes are enough",
        "y = undo": "the shift has cleared the bit that the mask gains",
    },
}
