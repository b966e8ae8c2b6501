import numpy as np
from helpers import SETTING, TIE, Edit

from mcsim_core.models import automata, ising


def grow(spins, T, rng, second_chances=True):
    side = len(spins)
    cluster = [tuple(rng.integers(side, size=2))]
    refused = set()
    for i, j in cluster:
        for other in map(tuple, np.array([(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]) % side):
            if spins[other] == spins[i, j] and other not in cluster and other not in refused:
                if rng.exponential() < 2 / T:
                    cluster.append(other)
                elif not second_chances:
                    refused.add(other)
    spins[tuple(np.transpose(cluster))] *= -1
    return spins


WRONG = {
    "21.1": [
        ((0.9975, 2 / 3), "pass the infection"),
        ((0.9502, 2 / 3), "one round"),
        ((0.9405, 1 / 3), "unprotected"),
    ],
    "21.2": [
        (lambda graph, doses: np.arange(doses), "numbering"),
        (lambda graph, doses: np.arange(2 * doses), "only 240"),
        (lambda graph, doses: [graph.sum(axis=1).argmax()] * doses, "twice"),
    ],
    "21.3": [
        (Edit(" - board[i, j]", ""), "own neighbour"),
        (lambda board: automata.life(np.pad(board, 1))[1:-1, 1:-1], "edges"),
    ],
    "21.4": [(0.593, "four neighbours"), (0.5, "both diagonals"), (0.3, "half of the fires")],
    "21.5": [
        (Edit("-2 * ising", "-ising"), "twice the field"),
        (Edit("-2 * ising", "2 * ising"), "sign"),
        (Edit("/ T", "* T"), "divided by"),
    ],
    "21.6": [
        (Edit("1 - np.exp", "np.exp"), "not joining"),
        (Edit("-2 / T", "-1 / T"), "changes by 2"),
        (Edit("waiting.append(other)", "pass"), "get its turn"),
        (lambda spins, T, rng: grow(spins, T, rng, second_chances=False), "each of its links"),
    ],
}


def most_second_neighbours(graph, doses):
    degrees = graph.sum(axis=1)
    return np.lexsort([graph @ degrees, degrees])[-doses:].tolist()


RIGHT = {
    "21.1": [(0.94, 0.67)],
    "21.2": [
        most_second_neighbours,
        lambda graph, doses: set(most_second_neighbours(graph, doses)),
    ],
    "21.3": [automata.life],
    "21.4": [0.41],
    "21.5": [lambda spins, T: (1 + np.tanh(ising.field(spins) / T)) / 2],
    "21.6": [grow],
}

HARMLESS = {
    "21.2": {"axis=0": "the matrix is symmetric"},
    "21.4": {
        "crosses": "a forest one column narrower",
        "range(": SETTING,
        "low, high": SETTING,
        "threshold =": SETTING,
    },
    "21.6": {"<=": TIE},
}

# Mutants whose loop does not end, or not while anyone would wait.
ENDLESS = {
    "21.6": [
        "if new[other] != sign and rng.random() < 1 - np.exp(-2 / T):",
        "if new[other] == sign or rng.random() < 1 - np.exp(-2 / T):",
        "new[other] = sign",
        "no i, j = waiting.pop()",
        "no new[other] = -sign",
    ]
}
