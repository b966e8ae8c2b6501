"""The Ising model on a square lattice whose opposite edges are joined, and its exact results.

See chapter 21.

`spins` holds +1 and -1. Its last two axes are the lattice, and any others count separate lattices.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.base.progress import Progress, watched
from mcsim_core.base.seeding import Seed, generator

__all__ = [
    "CRITICAL",
    "Readings",
    "ClusterReadings",
    "field",
    "measure",
    "sweep",
    "simulate",
    "wolff",
    "enumerate_means",
    "onsager",
]

CRITICAL = 2 / math.log(1 + math.sqrt(2))


class Readings(NamedTuple):
    """The energy per spin, and the magnetisation: the absolute value of the mean spin."""

    energy: np.ndarray
    magnetisation: np.ndarray


class ClusterReadings(NamedTuple):
    """The `Readings` after each cluster flip, and the share of the spins that it flipped."""

    energy: np.ndarray
    magnetisation: np.ndarray
    flipped: np.ndarray


def field(spins: np.ndarray) -> np.ndarray:
    """Return the sum of each spin's four neighbours.

    >>> field(np.ones((2, 2), int)).tolist()
    [[4, 4], [4, 4]]
    """
    i, j = map(np.arange, spins.shape[-2:])
    total = spins.take(i - 1, -2, mode="wrap") + spins.take(i + 1, -2, mode="wrap")
    return total + spins.take(j - 1, -1, mode="wrap") + spins.take(j + 1, -1, mode="wrap")


def measure(spins: np.ndarray) -> Readings:
    """Return the energy per spin and the magnetisation of each lattice.

    >>> [float(x) for x in measure(-np.ones((4, 4)))]
    [-2.0, 1.0]
    """
    energy = -(spins * field(spins)).mean(axis=(-2, -1)) / 2  # each pair is met twice
    return Readings(energy, abs(spins.mean(axis=(-2, -1))))


def sweep(spins: ArrayLike, T: float, offer: float = 0.9, *, rng: Seed = None) -> np.ndarray:
    """Return the spins after a Metropolis step on the black squares, and then one on the white.

    Each spin is offered a flip with probability `offer`. At exactly 1, some patterns would chase
    one another for ever.

    >>> int(sweep(np.ones((4, 4)), 0.1, rng=1).sum())
    16
    """
    spins = _lattice(spins)
    T = checks.number("T", T, 0, strict=True)
    rise = 2 * np.arange(-4, 5)  # in the energy, for each value of spin * field
    chance = checks.number("offer", offer, 0, 1) * np.exp(-np.maximum(rise, 0) / T)
    black = np.add.outer(range(spins.shape[-2]), range(spins.shape[-1])) % 2 == 0
    u = generator(rng).random(spins.shape)
    for colour in (black, ~black):
        flip = colour & (u < chance.take(spins * field(spins) + 4))
        spins = spins - 2 * spins * flip
    return spins


def simulate(
    side: int, T: float, sweeps: int, chains: int = 8, warm_up: int = 300, *, rng: Seed = None
) -> Readings:
    """Return readings of shape ``(chains, sweeps)``, from lattices that start with all spins up.

    Successive readings are correlated: average them with `chains.diagnostics.chain_mean`.

    >>> simulate(4, 2.0, 10, chains=3, rng=1).energy.shape
    (3, 10)
    """
    side = checks.integer("side", side, 2)
    chains = checks.integer("chains", chains)
    checks.fits_in_memory("side", 4 * chains * side**2)
    spins = np.ones((chains, side, side), np.int8)
    rng = generator(rng)
    readings = np.empty((2, chains, checks.integer("sweeps", sweeps)))
    for t in watched(range(-checks.integer("warm_up", warm_up, 0), readings.shape[-1])):
        spins = sweep(spins, T, rng=rng)
        if t >= 0:
            readings[..., t] = measure(spins)
    return Readings(*readings)


def wolff(
    side: int, T: float, flips: int, chains: int = 8, warm_up: int = 50, *, rng: Seed = None
) -> ClusterReadings:
    """Return readings of shape ``(chains, flips)``, by Wolff's (1989) cluster algorithm.

    Each lattice starts with all spins up. Its warm-up lasts until the spins have been flipped
    `warm_up` times each on average, which takes many more clusters when they are small. Successive
    readings are correlated: average them with `chains.diagnostics.chain_mean`.

    >>> wolff(4, 0.01, 3, chains=1, rng=1).flipped.tolist()
    [[1.0, 1.0, 1.0]]
    """
    side = checks.integer("side", side, 2)
    p = -math.expm1(-2 / checks.number("T", T, 0, strict=True))
    chains = checks.integer("chains", chains)
    flips = checks.integer("flips", flips)
    checks.fits_in_memory("flips", 3 * chains * flips)
    readings = np.empty((chains, 3, flips))
    warm_up = checks.integer("warm_up", warm_up, 0)
    rng = generator(rng)
    checks.fits_in_memory("side", 12 * side**2)
    cell = np.arange(side * side).reshape(side, side)
    around = [np.roll(cell, shift, axis) for shift in (1, -1) for axis in (0, 1)]
    neighbours = np.stack(around, axis=-1).ravel()
    warming = Progress(chains * warm_up * cell.size, "the warm-up")
    progress = Progress(chains * flips)
    for chain in readings:
        spins = np.ones(cell.size, np.int64)
        waiting = np.empty(2 * cell.size + 1, np.int64)  # the seed, and one for each link
        lattice = one_by_one(spins, neighbours, waiting)
        state = -2 * cell.size, cell.size, 0
        for _, stop in warming.slices(warm_up * cell.size):
            state = _flip_clusters(*lattice, p, *state, stop, np.empty((3, 0)), rng)
        for start, stop in progress.slices(flips):
            part = np.empty((3, stop - start))
            state = _flip_clusters(*lattice, p, *state, 0, part, rng)
            chain[:, start:stop] = part
    return ClusterReadings(*readings.swapaxes(0, 1) / cell.size)


@compiled
def _flip_clusters(
    spins: np.ndarray,
    neighbours: np.ndarray,
    waiting: np.ndarray,
    p: float,
    energy: int,
    total: int,
    flipped: int,
    warm_up: int,
    readings: np.ndarray,
    rng: np.random.Generator,
) -> tuple[int, int, int]:
    """Fill the rows of `readings` with the energy, the absolute total spin and the cluster's size.

    The readings begin once `warm_up` spins have been flipped. Return the new energy, total spin and
    count of flips. A spin is flipped as it leaves `waiting`, when its field is at hand.
    """
    t = 0
    while flipped < warm_up or t < readings.shape[1]:
        waiting[0] = int(len(spins) * rng.random())
        old = spins[waiting[0]]
        count = 1
        size = 0
        while count:
            count -= 1
            i = waiting[count]
            if spins[i] != old:  # it has joined already, by another link
                continue
            spins[i] = -old
            size += 1
            for j in neighbours[4 * i : 4 * i + 4]:
                energy += 2 * old * spins[j]
                if spins[j] == old and rng.random() < p:
                    waiting[count] = j
                    count += 1
        total -= 2 * old * size
        if flipped >= warm_up:
            readings[:, t] = energy, abs(total), size
            t += 1
        flipped += size
    return energy, total, flipped


def enumerate_means(side: int, T: float) -> Readings:
    """Return the exact mean readings of a lattice of side 4 or less, from all of its states.

    >>> round(float(enumerate_means(4, 2.0).energy), 5)
    -1.75538
    """
    cells = checks.integer("side", side, 2, 4) ** 2
    bits = (np.arange(2**cells)[:, None] >> np.arange(cells)) & 1
    energy, magnetisation = measure(
        (2 * bits - 1).astype(np.int8).reshape(-1, int(side), int(side))
    )
    weights = np.exp(-cells * (energy - energy.min()) / checks.number("T", T, 0, strict=True))
    return Readings(*np.average([energy, magnetisation], axis=1, weights=weights))


def onsager(T: float) -> float:
    """Return the magnetisation of the infinite lattice.

    >>> round(onsager(2.0), 4), onsager(2.3)
    (0.9113, 0.0)
    """
    x = math.exp(-2 / checks.number("T", T, 0, strict=True))  # sinh(2 / T) itself may overflow
    return max(1 - (2 * x / (1 - x * x)) ** 4, 0) ** (1 / 8) if T < CRITICAL else 0.0


def _lattice(spins: ArrayLike) -> np.ndarray:
    array = arrays.plain("spins", spins)
    if array.ndim < 2 or array.size == 0 or array.shape[-1] % 2 or array.shape[-2] % 2:
        raise ValueError(
            "the lattice must have two even sides, so that a chessboard's colours match where its "
            f"edges join, got shape {array.shape}"
        )
    if (abs(array) != 1).any():
        raise ValueError(f"spins must be +1 or -1, got {array[abs(array) != 1][0]}")
    return array.astype(np.int8)
