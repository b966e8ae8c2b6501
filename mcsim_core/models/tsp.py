"""The travelling salesman: the shortest closed tour that visits every city once (chapter 5)."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize, sparse
from scipy.spatial.distance import cdist

from mcsim_core.base import arrays, checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.parallel import interruptibly
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.textfiles import FilePath
from mcsim_core.models.files import cities
from mcsim_core.optimize import annealing

__all__ = ["MOST_EXACT", "Problem", "load", "nearest_neighbour", "metropolis", "anneal", "solve"]

MOST_EXACT = 120  # cities for `solve`, whose time grows quickly and erratically
_AT_ONCE = 10_000  # moves whose random numbers are drawn together
# A move joins a city to its r-th nearest. Each entry is an equally likely r, from 0: most are
# small, and a few are large enough to reach from one cluster of cities to another.
_RANKS = np.array(
    [*range(4)] * 9 + [*range(4, 8)] * 4 + [8, 8, 9, 10, 11, 13, 15, 18, 22, 27, 33, 40]
)
# Likewise the cities that an or-opt move carries, with 0 for a 2-opt move.
_SIZES = (0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5)


@dataclass(frozen=True, eq=False)
class Problem:
    """Symmetric distances between cities, with positions to draw and names if there are any.

    >>> Problem.from_points([(0, 0), (3, 0), (3, 4)]).length([0, 1, 2])
    12.0
    """

    distances: np.ndarray = field(repr=False)
    points: np.ndarray | None = field(default=None, repr=False)
    names: list[str] | None = None

    def __post_init__(self) -> None:
        d = np.ascontiguousarray(arrays.floats("distances", self.distances))
        if d.ndim != 2 or not 0 < d.shape[0] == d.shape[1]:
            raise ValueError(f"distances must be a square matrix, got shape {d.shape}")
        if not (d.min() >= 0 and math.isfinite(len(d) * float(d.max()))) or d.diagonal().any():
            raise ValueError("distances must be finite and not negative, with a zero diagonal")
        if not linalg.issymmetric(d, atol=1e-12 * d.max()):
            raise ValueError("distances must be symmetric, since a move reverses part of the tour")
        object.__setattr__(self, "distances", d)

    @classmethod
    def from_points(cls, points: ArrayLike, rounded: bool = False) -> Self:
        """Join points by straight lines, whose lengths may be `rounded` to whole numbers."""
        xy = arrays.points("points", points)
        if xy.ndim != 2 or xy.size == 0 or not np.isfinite(xy).all():
            raise ValueError(f"points must be finite, with shape (n, d), got shape {xy.shape}")
        distances = cdist(xy, xy)
        return cls(distances.round() if checks.flag("rounded", rounded) else distances, xy)

    @property
    def n(self) -> int:
        """The number of cities."""
        return len(self.distances)

    def length(self, tour: ArrayLike) -> float:
        """Return the length of a tour, including the way back to its first city."""
        order = arrays.plain("tour", tour)
        if order.shape != (self.n,) or not np.array_equal(np.sort(order), np.arange(self.n)):
            raise ValueError(f"tour must list each of the cities 0 to {self.n - 1} once")
        order = order.astype(np.int64)
        return float(self.distances[order, np.roll(order, -1)].sum())


def load(
    path: FilePath,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Problem:
    """Read a TSPLIB file, or a table with the columns x and y or latitude and longitude.

    Two bare columns are x and y. The other arguments are as in `bootstrap.load_series`.
    """
    marks = {"delimiter": delimiter, "decimal": decimal, "comment": comment}
    return Problem(*cities.read(path, encoding, sheet=sheet, header=header, **marks))


def nearest_neighbour(problem: Problem) -> np.ndarray:
    """Start at city 0, and always go to the nearest city that has not been visited."""
    tour = np.zeros(problem.n, dtype=np.int64)
    visited = np.zeros(problem.n, dtype=bool)
    for k in range(1, problem.n):
        visited[tour[k - 1]] = True
        tour[k] = np.where(visited, np.inf, problem.distances[tour[k - 1]]).argmin()
    return tour


def metropolis(
    problem: Problem, tour: ArrayLike, temperatures: ArrayLike, moves: int, *, rng: Seed = None
) -> np.ndarray:
    """Apply the Metropolis rule to random 2-opt moves, and return the last tour.

    This is the textbook's annealer. Its proposals are symmetric, so at one temperature it samples
    the Boltzmann distribution. To find a short tour, `anneal` needs far fewer moves.

    Parameters
    ----------
    tour
        The first tour, which is not changed.
    temperatures
        The schedule, or one temperature. At zero no rise is accepted.
    moves
        The proposals in all, shared evenly among the temperatures.

    Examples
    --------
    >>> square = Problem.from_points([(0, 0), (1, 1), (0, 1), (1, 0)])
    >>> square.length(metropolis(square, [0, 1, 2, 3], [1, 0.1, 0], 300, rng=1))
    4.0
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a tsp.Problem, got {type(problem).__name__}")
    problem.length(tour)  # refuses anything but a tour
    stages = annealing.stages(temperatures, moves)
    rng = generator(rng)
    order = arrays.plain("tour", tour).astype(np.int64).tolist()
    if problem.n <= 3:  # there is only one tour
        return np.array(order, dtype=np.int64)

    d = problem.distances.tolist()  # Python indexes lists faster than arrays
    progress = Progress(moves)
    for temperature, length in stages:
        for done in range(0, length, _AT_ONCE):
            size = min(_AT_ONCE, length - done)
            starts, ends = _cuts(problem.n, size, rng)
            # T times an exponential variate is at least a rise with probability exp(-rise / T).
            limits = (temperature * rng.standard_exponential(size)).tolist()
            for i, j, limit in zip(starts, ends, limits):
                from_a = d[order[i - 1]]
                b = order[i]
                c = order[j - 1]
                from_e = d[order[j]]
                if (from_a[c] + from_e[b]) - (from_a[b] + from_e[c]) <= limit:
                    order[i:j] = order[i:j][::-1]
            progress.advance(size)
    return np.array(order, dtype=np.int64)


def anneal(
    problem: Problem,
    moves: int = 1_000_000,
    temperatures: ArrayLike | None = None,
    *,
    rng: Seed = None,
) -> Optimum:
    """Anneal the nearest-neighbour tour by 2-opt (Croes 1958) and or-opt (Or 1976) moves.

    Parameters
    ----------
    moves
        The proposals in all. Some 50,000 for each city come within about 1% of the optimum.
    temperatures
        The schedule. By default it is geometric, and scaled to the edges of the first tour.

    Returns
    -------
    Optimum
        The shortest tour seen, starting at city 0, and its length.

    Examples
    --------
    >>> grid = Problem.from_points([(x, y) for x in range(4) for y in range(3)])
    >>> anneal(grid, moves=10_000, rng=1).fun
    12.0
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a tsp.Problem, got {type(problem).__name__}")
    rng = generator(rng)
    d = problem.distances
    tour = nearest_neighbour(problem)
    if temperatures is None:
        temperatures = _schedule(d[tour, np.roll(tour, -1)])
    stages = annealing.stages(temperatures, moves)
    best = tour.copy()
    lowest = problem.length(tour)
    history = []
    if problem.n <= 3:  # there is only one tour
        return Optimum(best, lowest, 0, np.array([lowest]))

    ranks = 1 + _RANKS % (problem.n - 1)
    near = np.array([_by_distance(d[city], city)[ranks] for city in range(problem.n)])
    place = tour.argsort()
    progress = Progress(moves)
    for temperature, length in stages:
        found = best.copy()
        excess = problem.length(tour) - lowest
        views = one_by_one(d, near, tour, place, found)
        for start, stop in progress.slices(length):
            excess = _chain(*views, excess, temperature, stop - start, rng)
        if excess < 0:
            found = tour.copy()
        if (shortest := problem.length(found)) < lowest:  # afresh, free of the chain's rounding
            best = found
            lowest = shortest
        history.append(lowest)
    spent = sum(length for _, length in stages)
    return Optimum(np.roll(best, -best.argmin()), lowest, spent, np.array(history))


def solve(problem: Problem) -> np.ndarray:
    """Return a shortest tour, by integer programming (Dantzig, Fulkerson and Johnson 1954).

    Choose the cheapest edges that give each city two. If they form several loops, forbid those
    loops and choose again. The problem may have up to 120 cities.

    >>> solve(Problem.from_points([(0, 0), (1, 1), (0, 1), (1, 0)])).tolist()
    [0, 2, 1, 3]
    """
    n = checks.integer("the number of cities", problem.n, 1, MOST_EXACT)
    if n <= 3:
        return np.arange(n)
    u, v = np.triu_indices(n, 1)
    costs = problem.distances[u, v]
    costs = costs * (1e6 / costs.max()) if costs.any() else costs  # the tolerances are absolute
    city = np.arange(n)[:, None]
    rules = [optimize.LinearConstraint((u == city) | (v == city), 2, 2)]
    while True:
        settings = {"integrality": 1, "bounds": (0, 1), "options": {"mip_rel_gap": 0}}
        result = interruptibly(partial(optimize.milp, costs, constraints=rules, **settings))
        if not result.success:
            raise RuntimeError(f"the integer program was not solved: {result.message}")
        used = result.x > 0.5
        graph = sparse.csr_matrix((np.ones(n), (u[used], v[used])), shape=(n, n))
        loops, loop = sparse.csgraph.connected_components(graph, directed=False)
        if loops == 1:
            return sparse.csgraph.depth_first_order(graph, 0, directed=False)[0].astype(np.int64)
        inside = (loop[u] == loop[v]) & (loop[u] == np.arange(loops)[:, None])
        rules.append(optimize.LinearConstraint(inside, 0, np.bincount(loop) - 1))


def _cuts(n: int, size: int, rng: np.random.Generator) -> tuple[list[int], list[int]]:
    """Return the places i and j of `size` pairs, each uniform among those with 0 <= i < j < n."""
    first, second = np.divmod(rng.integers(n * (n - 1), size=size), n - 1)
    second += second >= first
    return np.minimum(first, second).tolist(), np.maximum(first, second).tolist()


def _schedule(edges: np.ndarray) -> np.ndarray:
    if not edges.any():
        return np.zeros(1)
    # A few very long edges raise the mean, but the short ones must still freeze by the end.
    typical = min(edges.mean(), np.median(edges[edges > 0]))
    return annealing.geometric(0.35 * edges.mean(), 0.04 * typical, 100)


def _by_distance(row: np.ndarray, city: int) -> np.ndarray:
    """Return `city`, even if others coincide with it, and then its nearest cities in order."""
    row = np.where(np.arange(len(row)) == city, -1, row)
    last = min(_RANKS.max() + 1, len(row) - 1)
    close = np.flatnonzero(row <= np.partition(row, last)[last])
    return close[row[close].argsort(kind="stable")]


@compiled
def _chain(
    d: np.ndarray,
    near: np.ndarray,
    tour: np.ndarray,
    place: np.ndarray,
    best: np.ndarray,
    excess: float,
    temperature: float,
    moves: int,
    rng: np.random.Generator,
) -> float:
    """Make `moves` proposals. The tour is `excess` longer than `best`; return the new excess."""
    n, choices = near.shape
    for _ in range(moves):
        # One uniform has bits enough for every choice. Each move replaces the edge p-a by a-c.
        bits = int(rng.random() * (n * choices * 64))
        step = 1 - 2 * (bits & 1)
        turn = 1 - (bits & 2)
        kind = (bits >> 2) & 15
        a, rank = divmod(bits >> 6, len(_RANKS))
        c = near[a, rank]
        i = place[a]
        j = place[c]
        p = tour[_wrap(i - step, n)]
        size = _SIZES[kind]
        if size == 0:  # 2-opt: p a ... b c becomes p b ... a c
            b = tour[_wrap(j - step, n)]
            if c == p or b == a:
                continue
            z = q = b
            rise = d[a, c] + d[p, b] - d[a, p] - d[c, b]
        else:  # or-opt: the stretch a ... z leaves p and q, and goes between c and b
            b = tour[_wrap(j + turn * step, n)]
            ahead = _wrap((j - i) * step, n)
            if size > n - 3 or ahead < size or _wrap(ahead + turn, n) < size:
                continue
            z = tour[_wrap(i + (size - 1) * step, n)]
            q = tour[_wrap(i + size * step, n)]
            rise = d[a, c] + d[z, b] + d[p, q] - d[a, p] - d[z, q] - d[c, b]

        # A rise of 20 temperatures has a chance of 2e-9, which is not worth a draw.
        if rise > 0 and (rise > 20 * temperature or rng.random() >= math.exp(-rise / temperature)):
            continue
        if excess < 0 < rise:  # about to leave a record, so now is the time to copy it
            best[:] = tour
            excess = 0.0
        excess += rise
        if size == 0:
            _reverse(tour, place, p, a, b)
        else:  # two reversals carry the stretch across, and a third turns it round
            first = c if turn == 1 else b
            _reverse(tour, place, p, a, first)
            _reverse(tour, place, p, first, q)
            if turn == 1:
                _reverse(tour, place, c, z, a)
    return excess


@compiled
def _reverse(tour: np.ndarray, place: np.ndarray, before: int, first: int, last: int) -> None:
    """Reverse the path from `first` to `last` that leads away from `before`."""
    n = len(tour)
    i = place[first]
    j = place[last]
    if tour[i - 1] != before:
        i, j = j, i
    size = _wrap(j - i, n) + 1
    if 2 * size > n:  # reversing all the rest gives the same tour sooner
        i, j = _wrap(j + 1, n), _wrap(i - 1, n)
        size = n - size
    for _ in range(size // 2):
        a = tour[i]
        b = tour[j]
        tour[i] = b
        tour[j] = a
        place[a] = j
        place[b] = i
        i = _wrap(i + 1, n)
        j = _wrap(j - 1, n)


@compiled
def _wrap(i: int, n: int) -> int:
    """Return i % n for i from -n to 2n - 1, without the cost of a division."""
    return i + n if i < 0 else i - n if i >= n else i
