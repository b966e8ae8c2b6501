"""Genetic algorithms (Holland 1975). A population is an array with one individual in each row.

See chapter 6.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.random import sampling

__all__ = ["Run", "roulette", "tournament", "one_point", "uniform", "flip", "evolve", "minimize"]


class Run(NamedTuple):
    """Every generation of a run, the first included, and the fitness of each individual."""

    populations: np.ndarray
    fitness: np.ndarray


def roulette(fitness: ArrayLike, size: Any, *, rng: Seed = None) -> np.ndarray:
    """Draw indices in proportion to fitness. Equal fitness, all zero too, selects uniformly.

    >>> roulette([0, 5, 0], 3, rng=1).tolist()
    [1, 1, 1]
    """
    scores = _scores(fitness)
    if (bad := np.flatnonzero((scores < 0) | np.isinf(scores))).size:
        raise ValueError(
            f"fitness must be finite and not negative for a roulette, got {scores[bad[0]]} at "
            f"{bad[0]}: subtract the least fitness from all of them, or select by tournament"
        )
    return sampling.discrete(scores if scores.any() else scores + 1, size, rng=generator(rng))


def tournament(fitness: ArrayLike, size: Any, entrants: int = 2, *, rng: Seed = None) -> np.ndarray:
    """Draw indices, each the fittest of `entrants` individuals picked with replacement.

    >>> tournament([-3, -1, -2], 4, entrants=100, rng=1).tolist()
    [1, 1, 1, 1]
    """
    scores = _scores(fitness)
    shape = (*checks.shape(size), checks.integer("entrants", entrants))
    drawn = generator(rng).integers(len(scores), size=shape)
    winners = scores[drawn].argmax(axis=-1, keepdims=True)
    return np.take_along_axis(drawn, winners, axis=-1)[..., 0]


def one_point(mothers: ArrayLike, fathers: ArrayLike, *, rng: Seed = None) -> np.ndarray:
    """Cut each pair at a random gap, and join the mother's head to the father's tail.

    >>> one_point([[0, 0]], [[1, 1]], rng=1).tolist()
    [[0, 1]]
    """
    a, b = _parents(mothers, fathers)
    n, length = a.shape
    cuts = generator(rng).integers(1, max(length, 2), size=(n, 1))
    return np.where(np.arange(length) < cuts, a, b)


def uniform(mothers: ArrayLike, fathers: ArrayLike, *, rng: Seed = None) -> np.ndarray:
    """Take each gene from the mother or the father, by the toss of a coin (Syswerda 1989)."""
    a, b = _parents(mothers, fathers)
    return np.where(generator(rng).random(a.shape) < 0.5, a, b)


def flip(population: ArrayLike, rate: float, *, rng: Seed = None) -> np.ndarray:
    """Return a copy in which each bit has been flipped with probability `rate`.

    >>> flip([[0, 1, 1]], 1).tolist()
    [[1, 0, 0]]
    """
    bits = arrays.plain("population", population)
    if bits.dtype.kind not in "biu" or ((bits != 0) & (bits != 1)).any():
        raise ValueError("population must hold bits: the integers 0 and 1, or True and False")
    return bits ^ (generator(rng).random(bits.shape) < checks.number("rate", rate, 0, 1))


def evolve(
    fitness: Function,
    population: ArrayLike,
    breed: Callable[[np.ndarray, np.ndarray, np.random.Generator], np.ndarray],
    generations: int,
    select: Callable[..., np.ndarray] = tournament,
    elite: int = 0,
    *,
    rng: Seed = None,
) -> Run:
    """Replace the population by its children, again and again, to make `fitness` large.

    Parameters
    ----------
    fitness
        It is given many individuals at once, and returns a number for each.
    breed
        ``breed(mothers, fathers, rng)`` returns one child for each pair.
    select
        ``select(fitness, size, rng=rng)`` returns the indices of the parents.
    elite
        This many of the fittest survive unchanged, and are not evaluated again.

    Examples
    --------
    >>> breed = lambda a, b, rng: flip(uniform(a, b, rng=rng), 0.05, rng=rng)
    >>> run = evolve(lambda x: x.sum(axis=1), np.zeros((30, 8), int), breed, 40, elite=1, rng=1)
    >>> run.populations.shape, float(run.fitness[-1].max())
    ((41, 30, 8), 8.0)
    """
    members = np.array(population)
    if members.ndim < 2 or members.size == 0:
        raise ValueError(f"population must have a row for each individual, got {members.shape}")
    births = len(members) - checks.integer("elite", elite, 0, len(members) - 1)
    rng = generator(rng)
    scores = evaluate(fitness, members, "fitness")
    history = [(members, scores)]
    for _ in watched(range(checks.integer("generations", generations, 0))):
        mothers, fathers = members[select(scores.copy(), (2, births), rng=rng)]
        children = np.asarray(breed(mothers, fathers, rng))
        if children.shape != mothers.shape:
            raise ValueError(f"breed must return shape {mothers.shape}, got {children.shape}")
        survivors = scores.argsort(kind="stable")[births:]
        members = np.concatenate([members[survivors], children])
        scores = np.concatenate([scores[survivors], evaluate(fitness, children, "fitness")])
        history.append((members, scores))
    return Run(*map(np.array, zip(*history)))


def minimize(
    f: Function,
    bounds: ArrayLike,
    max_evals: int = 10_000,
    population: int = 100,
    *,
    rng: Seed = None,
) -> Optimum:
    """Minimise a vectorised function over a box, with real genes.

    Parents are chosen by tournaments of two, and the best of parents and children survive.

    Parameters
    ----------
    f
        It may return infinity where a point is not allowed.
    max_evals
        The evaluations of `f` to spend. A hundred generations or more is a fair allowance.
    population
        A larger one explores more widely, and converges more slowly.

    Examples
    --------
    >>> best = minimize(lambda x: ((x - [1, 2]) ** 2).sum(axis=1), [(-5, 5)] * 2, rng=1)
    >>> best.x.round(3).tolist(), best.nfev
    ([1.0, 2.0], 10000)
    """
    box = Box(bounds)
    max_evals = checks.integer("max_evals", max_evals)
    size = min(checks.integer("population", population, 2), max_evals)
    rng = generator(rng)

    def place(u: np.ndarray) -> np.ndarray:
        return np.minimum(box.scale(u), box.high)  # rounding could overstep the edge

    members = np.empty((0, box.d))
    costs = np.empty(0)
    history = []
    for spent in watched(range(0, max_evals, size)):
        births = min(size, max_evals - spent)
        children = _offspring(members, births, rng) if spent else rng.random((size, box.d))
        costs = np.concatenate([evaluate(f, place(children), finite=False), costs])
        survivors = costs.argsort(kind="stable")[:size]  # a child wins a tie, to cross plateaus
        members = np.concatenate([children, members])[survivors]
        costs = costs[survivors]
        history.append(costs[0])
    if costs[0] == np.inf:
        raise ValueError(f"f was infinite at all {max_evals} points tried: narrow the bounds")
    return Optimum(place(members[:1])[0], float(costs[0]), max_evals, np.array(history))


def _offspring(ranked: np.ndarray, births: int, rng: np.random.Generator) -> np.ndarray:
    """Breed points of the unit cube, from a population that is sorted with the best first."""
    size, d = ranked.shape
    u = rng.random((8, births))
    mothers, fathers = ranked[(size * np.minimum(u[:2], u[2:4])).astype(np.intp)]

    # Half of the children take each gene from one parent or the other. The rest lie on the line
    # through the parents, which lets the population follow a valley in any direction.
    share = rng.random((births, d)).round()
    share[::2] = 2 * u[4, ::2, None] - 0.5
    children = mothers + share * (fathers - mothers)

    # Half have one gene mutated, on a scale anywhere from the whole range to a thousandth of it.
    steps = (u[5] < 0.5) * 1000.0 ** -u[6] * rng.uniform(-1, 1, births)
    children[np.arange(births), (d * u[7]).astype(np.intp)] += steps
    return children.clip(0, 1, out=children)


def _scores(fitness: ArrayLike) -> np.ndarray:
    scores = arrays.floats("fitness", fitness)
    if scores.ndim != 1 or scores.size == 0:
        raise ValueError(f"fitness must be a non-empty 1-d array, got shape {scores.shape}")
    if np.isnan(scores).any():
        raise ValueError(
            f"fitness is NaN at {np.isnan(scores).argmax()}: fix the fitness function, or give "
            "such an individual the least fitness"
        )
    return scores


def _parents(mothers: ArrayLike, fathers: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    a = arrays.labels("mothers", mothers)
    b = arrays.labels("fathers", fathers)
    if a.ndim != 2 or a.shape != b.shape:
        raise ValueError(
            f"mothers and fathers must have one shape (pairs, genes), got {a.shape} and {b.shape}"
        )
    return a, b
