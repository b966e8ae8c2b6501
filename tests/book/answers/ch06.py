import numpy as np
from helpers import ROUNDING, TIE, Edit

from mcsim_core.optimize import bitstrings, genetic


def by_the_package(f, population, p, generations, rng):
    def breed(mothers, fathers, rng):
        return genetic.flip(genetic.one_point(mothers, fathers, rng=rng), p, rng=rng)

    def fitness(rows):
        return np.array([f(row) for row in rows])

    run = genetic.evolve(fitness, population, breed, generations, genetic.roulette, rng=rng)
    return run.populations[-1]


WRONG = {
    "6.1": [((0.5, 0.9167, 0.4375), "gains 400"), ((0.5, 0.262, 0.5), "drawn twice")],
    "6.2": [
        (lambda bits: bitstrings.decode(bits, gray=True), "rules out"),
        (Edit("digit ^= bit", "digit = bit"), "plain binary"),
        (lambda bits: (k := int("".join(map(str, bits)), 2)) ^ (k >> 1), "encodes them"),
    ],
    "6.3": [
        (Edit("drawn[np.arange(size), winners]", "winners"), "place in the tournament"),
        (Edit("argmax", "argmin"), "least fit"),
        (Edit("drawn[np.arange(size), winners]", "fitness[drawn].max(axis=1)"), "not their"),
    ],
    "6.4": [((0.5, 0.7, 0.729), "nine gaps"), ((4 / 9, 0.729, 0.729), "exactly one")],
    "6.5": [
        (lambda mother, father, cut: mother[:cut] + father[cut:], "not a tour"),
        (lambda mother, father, cut: mother, "father's order"),
    ],
    "6.6": [(np.arange(8), "points the right way"), (-np.arange(8), "fitter than every")],
    "6.8": [
        (
            Edit(
                "rng.integers(1, len(population[mother]))",
                "1 + mothers.sum() % (len(population[0]) - 1)",
            ),
            "cut",
        ),
        (by_the_package, "rules out"),
        (Edit("fitness / fitness.sum()", "None"), "play no part"),
        (Edit("fathers = rng.choice(n, size=n, p=shares)", "fathers = mothers"), "two parents"),
        (Edit("rng.integers(1, ", "rng.integers(0, "), "gaps between the bits"),
        (Edit("1 - child[i]", "1"), "both a 0 and a 1"),
        (Edit("1 - child[i]", "rng.integers(2)"), "draw it again"),
        (Edit("rng.random() < p", "rng.random() > p"), "left alone"),
        (Edit("range(generations)", "range(1)"), "that many"),
        (
            Edit(
                "fitness = np.array([f(individual) for individual in population])",
                "fitness = fitness if _ else np.array([*map(f, population)])",
            ),
            "its own fitness",
        ),
    ],
}

RIGHT = {
    "6.1": [(0.5, 0.26, 0.44), (50, 26.2, 43.75)],
    "6.3": [lambda fitness, size, k, rng: genetic.tournament(fitness, size, k, rng=rng)],
    "6.4": [(0.444, 0.7, 0.729), (0.44, 0.7, 0.73)],
    "6.6": [[28, 26, 22, 0, 14, 0, 0, 30]],
}

HARMLESS = {
    "6.1": {"after_adding": ROUNDING},
    "6.6": {"deceptive": "another function that is deceptive too"},
    "6.8": {"rng.random() <=": TIE},
}
