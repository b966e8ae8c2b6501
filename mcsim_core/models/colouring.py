"""Graph colouring: give the vertices colours so that no edge joins two of the same (chapter 5)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.textfiles import FilePath
from mcsim_core.models.files import graphs
from mcsim_core.optimize import annealing

__all__ = ["Graph", "load", "queens", "anneal"]


@dataclass(frozen=True, eq=False)
class Graph:
    """The vertices 0 to n - 1, and the pairs that are joined. A repeated edge counts once.

    >>> Graph(3, [(0, 1), (1, 2), (2, 0), (1, 0)]).conflicts([0, 0, 1])
    1
    """

    n: int
    edges: np.ndarray = field(repr=False)

    def __post_init__(self) -> None:
        n = checks.integer("n", self.n)
        edges = arrays.plain("edges", self.edges)
        if edges.size == 0:
            edges = np.empty((0, 2), dtype=np.int64)
        if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
            raise ValueError("edges must be a list of pairs of whole numbers")
        if (outside := (edges < 0) | (edges >= n)).any():
            raise ValueError(f"edges must join vertices from 0 to {n - 1}, got {edges[outside][0]}")
        if (loops := edges[:, 0] == edges[:, 1]).any():
            raise ValueError(f"edges must join two vertices, got {edges[loops][0].tolist()}")
        object.__setattr__(self, "n", n)
        object.__setattr__(self, "edges", np.unique(np.sort(edges), axis=0).astype(np.int64))

    def conflicts(self, colouring: ArrayLike) -> int:
        """Count the edges whose ends have the same colour."""
        colour = arrays.labels("colouring", colouring)
        if colour.shape != (self.n,):
            raise ValueError(f"colouring must have shape ({self.n},), got {colour.shape}")
        return int(np.sum(colour[self.edges[:, 0]] == colour[self.edges[:, 1]]))


def load(path: FilePath, *, encoding: str | None = None) -> Graph:
    """Read a graph in the DIMACS format: ``p edge n m``, then m lines ``e u v``, counted from 1."""
    return Graph(*graphs.read(path, encoding))


def queens(side: int) -> Graph:
    """Return the squares of a chessboard, row by row, joined where a queen can move.

    >>> len(queens(5).edges)
    160
    """
    side = checks.integer("side", side, 1, 50)
    u, v = np.triu_indices(side**2, 1)
    down = abs(u // side - v // side)
    across = abs(u % side - v % side)
    return Graph(side**2, np.column_stack([u, v])[(down == 0) | (across == 0) | (down == across)])


def anneal(
    graph: Graph,
    colours: int,
    moves: int = 1_000_000,
    temperatures: ArrayLike | None = None,
    *,
    rng: Seed = None,
) -> Optimum:
    """Anneal a random colouring, one vertex at a time, and stop as soon as no edge is in conflict.

    In the result `x` is each vertex's colour, from 0, and `fun` is the number of edges in conflict.
    Zero proves that `colours` are enough. Any other number does not prove that they are too few.

    >>> anneal(queens(5), 5, moves=200_000, rng=1).fun
    0
    """
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be a colouring.Graph, got {type(graph).__name__}")
    colours = min(checks.integer("colours", colours), graph.n)
    if temperatures is None:
        temperatures = annealing.geometric(0.4, 0.12, 100)  # a conflict costs 1 in every graph
    stages = annealing.stages(temperatures, moves)
    rng = generator(rng)

    # The neighbours of vertex v are joined[starts[v] : starts[v + 1]].
    ends = np.concatenate([graph.edges, graph.edges[:, ::-1]])
    joined = ends[ends[:, 0].argsort(kind="stable"), 1]
    starts = np.cumsum([0, *np.bincount(ends[:, 0], minlength=graph.n)])

    colour = rng.integers(colours, size=graph.n)
    best = colour.copy()
    now = graph.conflicts(colour)
    fewest = now
    history = []
    spent = 0
    progress = Progress(moves)
    views = one_by_one(starts, joined, colour, best)
    for temperature, length in stages:
        for start, stop in progress.slices(length):
            now, fewest, made = _chain(*views, colours, now, fewest, temperature, stop - start, rng)
            spent += int(made)
            if made == 0:
                break
        if now < fewest:
            best[:] = colour
            fewest = now
        history.append(fewest)
        if fewest == 0:
            break
    return Optimum(best, int(fewest), spent, np.array(history))


@compiled
def _chain(
    starts: np.ndarray,
    joined: np.ndarray,
    colour: np.ndarray,
    best: np.ndarray,
    colours: int,
    now: int,
    fewest: int,
    temperature: float,
    moves: int,
    rng: np.random.Generator,
) -> tuple[int, int, int]:
    """Make up to `moves` proposals. Return the conflicts now, the fewest seen, and the moves."""
    made = 0
    while made < moves and now > 0 and colours > 1:
        made += 1
        v = int(rng.random() * len(colour))
        old = colour[v]
        new = int(rng.random() * (colours - 1))
        if new >= old:
            new += 1
        rise = 0
        for k in range(starts[v], starts[v + 1]):
            other = colour[joined[k]]
            rise += int(other == new) - int(other == old)
        if rise <= 0 or (temperature > 0 and rng.random() < math.exp(-rise / temperature)):
            if now < fewest and rise > 0:  # about to leave a record, so now is the time to copy it
                best[:] = colour
                fewest = now
            colour[v] = new
            now += rise
    return now, fewest, made
