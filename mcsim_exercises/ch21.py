"""Judges for chapter 21: networks and cellular automata."""

from typing import Any

import numpy as np
from scipy import ndimage, special

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.models import automata, ising, networks
from mcsim_exercises import probes
from mcsim_exercises.general.domains import cases
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter

__all__: list[str] = []


@judge("21.1")
def herd_immunity(answer: Any, rng: np.random.Generator) -> None:
    ill, vaccinated = probes.parts(answer, "share_ill", "share_to_vaccinate")
    slips = [
        (networks.giant_share(6), "Only the links that pass the infection on count."),
        (1 - np.exp(-3), "That is one round of the iteration. Go on until it settles."),
        (0, "Zero solves the equation too, but an epidemic follows the other root."),
    ]
    hint = "Solve (21.1) for the thinned network."
    probes.chance(ill, networks.giant_share(3), hint, slips, what="Your share who fall ill")
    slips = [
        (1 / 3, "That is the share who may be left unprotected."),
        (5 / 6, "That would break up the network of contacts, which is more than is needed."),
    ]
    hint = "How many does a case infect, if a share v of the contacts are immune?"
    probes.chance(vaccinated, 2 / 3, hint, slips, rtol=6e-3, what="Your share to vaccinate")


@function_judge("21.2")
def few_doses(answer: Any, rng: Meter) -> str:
    share = _outbreak(answer, 4000, 240, rng)
    _outbreak(answer, 2500, 200, rng)
    return f"The largest outbreak now reaches about {share:.1%} of the others."


def _outbreak(answer: Any, n: int, doses: int, rng: np.random.Generator) -> float:
    order = rng.permutation(n)
    graph = networks.scale_free(n, 2, rng=rng)[order][:, order]
    people = answer(graph.copy(), doses)
    people = list(people) if isinstance(people, set | frozenset) else people
    chosen = probes.array(people, what="Your list of people")
    if chosen.ndim != 1 or not np.isin(chosen, np.arange(n)).all():
        raise Wrong(f"Return a list of people's numbers, each from 0 to {n - 1}.")
    if len(chosen) > doses:
        raise Wrong(f"You chose {len(chosen)} people, and there are only {doses} doses.")
    rest = np.setdiff1d(np.arange(n), chosen)
    left = graph[rest][:, rest]
    share = np.mean([networks.largest_share(networks.thin(left, 0.4, rng=rng)) for _ in range(8)])
    if share > 0.1:
        hint = "Who adds most to E[K(K − 1)] in (21.2)? The numbering tells you nothing."
        if len(np.unique(chosen)) < doses:
            hint = "Some of your doses are unused, or go to the same person twice."
        raise Wrong(f"An epidemic still reaches {share:.0%} of the others. {hint}")
    return float(share)


@function_judge("21.3")
def next_generation(step: Any, rng: Meter) -> None:
    blinker = np.pad([[1, 1, 1]], [(3, 3), (2, 2)])
    for board in (blinker, *(rng.integers(2, size=s) for s in [(20, 24), (9, 9), (7, 3)])):
        result = probes.array(step(board), board.shape, "Your new board")
        if not (wrong := result != automata.life(board)).any():
            continue
        block = ndimage.convolve(board, np.ones((3, 3), int), mode="wrap")
        hint = "Is every cell set by the rule, from neighbours that are not yet updated?"
        if np.array_equal(result, (block == 3) | (board & (block == 2))):
            hint = "Do you count a cell as its own neighbour?"
        elif not wrong[1:-1, 1:-1].any():
            hint = "All of them are at the edges. Are those joined?"
        raise Wrong(f"On a board of shape {board.shape}, {wrong.sum()} cells are wrong. {hint}")


@judge("21.4")
def diagonal_sparks(answer: Any, rng: np.random.Generator) -> None:
    slips = [
        (automata.SITE_THRESHOLD, "That is the threshold for four neighbours."),
        (0.5, "That is the threshold for six neighbours: allow both diagonals."),
    ]
    hint = "Find the density at which half of the fires cross a forest of side 64 or more."
    probes.chance(answer, 1 - automata.SITE_THRESHOLD, hint, slips, rtol=0, atol=0.01)


@function_judge("21.5")
def heat_bath(answer: Any, rng: Meter) -> None:
    for T, side in cases(rng, [(2.5, 8), (0.8, 8)], T=(0.05, 50.0), side=(4, 12)):
        spins = rng.choice([-1, 1], size=(side, side))
        h = ising.field(spins)
        slips = [
            (special.expit(h / T), "The energies of up and down differ by twice the field."),
            (special.expit(-2 * h / T), "Check the sign: a spin tends to follow its neighbours."),
            (special.expit(2 * h * T), "The energy is divided by the temperature."),
            (special.expit(-2 * h * spins / T), "That is the chance of a flip, not of being up."),
        ]
        result = answer(spins, T)
        hint = "Is it the weight of up, over the sum of the weights of up and down?"
        probes.close(result, special.expit(2 * h / T), hint, slips, what="Your array of chances")


@function_judge("21.6", (np.ones((4, 4), int), 4.0), budget=1e5)
def cluster_flip(move: Any, rng: Meter) -> None:
    corners = np.array([[1, -1, 1], [-1, -1, -1], [1, -1, 1]])
    patches = np.array([[1, 1, -1, 1], [-1, 1, 1, -1], [1, -1, -1, 1], [-1, 1, -1, -1]])
    for spins, T, n in [(corners, 3.0, 3000), (patches, 1.5, 1500)]:
        results = [move(spins, T, rng) for _ in range(n)]
        after = probes.array(results, (n, *spins.shape), f"The stack of {n} of your results")
        if (abs(after) != 1).any():
            raise Wrong("After your move, some spins are neither +1 nor −1.")
        _judge_clusters(spins, T, (after != spins).reshape(n, -1))
    if np.any(probes.array(move(np.ones((18, 18), int), 0.05, rng), (18, 18)) != -1):
        raise Wrong(
            "Near T = 0 a cluster should take in all of 18 by 18 equal spins, and yours stops."
        )


def _judge_clusters(spins: np.ndarray, T: float, flipped: np.ndarray) -> None:
    n = len(flipped)
    sizes = flipped.sum(axis=1)
    if sizes.min() == 0:
        raise Wrong("One of your moves flipped nothing. The first cell is always in the cluster.")
    if (abs(flipped @ spins.ravel()) != sizes).any():
        raise Wrong("One of your moves flipped spins of both signs. Which neighbours may join?")
    by_size, by_cell = _cluster_law(spins, 1 - np.exp(-2 / T))
    where = f"On a grid of side {len(spins)} at T = {T}, the share of your moves that flip"
    slips = [
        (_cluster_law(spins, np.exp(-2 / T))[0][1], "exp(−2/T) is the chance of not joining."),
        (_cluster_law(spins, 1 - np.exp(-1 / T))[0][1], "A link's energy changes by 2, not by 1."),
    ]
    hint = "Is the first cell uniform, are the edges joined, and has each link its own coin?"
    probes.proportion(np.sum(sizes == 1), n, by_size[1], hint, slips, what=f"{where} just one spin")
    hint = "Does every cell that joins get its turn, with a new coin for each of its links?"
    for size in range(2, len(by_size)):
        what = f"{where} {size} spins"
        probes.proportion(np.sum(sizes == size), n, by_size[size], hint, what=what)
    hint = "Is the first cell uniform over the whole grid, and are all four neighbours tried?"
    for cell, chance in enumerate(by_cell):
        what = f"{where} the cell {divmod(cell, len(spins))}"
        probes.proportion(flipped[:, cell].sum(), n, chance, hint, what=what)


def _cluster_law(spins: np.ndarray, p: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the chance of each size of cluster, and of each cell, from every set of open links."""
    cell = np.arange(spins.size).reshape(spins.shape)
    pairs = [pair for axis in (0, 1) for pair in zip(cell.flat, np.roll(cell, 1, axis).flat)]
    links = [(i, j) for i, j in pairs if spins.flat[i] == spins.flat[j]]
    is_open = (np.arange(2 ** len(links))[:, None] >> np.arange(len(links))) & 1 == 1
    label = np.tile(cell.ravel(), (len(is_open), 1))
    for (i, j), rows in zip(links, is_open.T):
        label = np.where(rows[:, None] & (label == label[:, [i]]), label[:, [j]], label)
    sizes = (label[:, :, None] == label[:, None, :]).sum(axis=2)
    weights = np.where(is_open, p, 1 - p).prod(axis=1) / spins.size
    by_size = np.bincount(sizes.ravel(), weights.repeat(spins.size), spins.size + 1)
    return by_size, weights @ sizes
