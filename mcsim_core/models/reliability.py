"""Small chances of failure: of a network, and of any system whose inputs are normal variates.

See chapter 12.

An edge of a network is ``(u, v, failure probability)``. It is undirected, its ends may have any
hashable names, and two edges may join the same pair. Edges fail independently.

`cross_entropy` and `adaptive_splitting`, for other systems, are defined in `tails`.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.sparse import csgraph

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.seeding import Seed
from mcsim_core.models import flows
from mcsim_core.models.tails import MOST_ROUNDS, Tail, adaptive_splitting, cross_entropy

__all__ = [
    "Edges",
    "MOST_EDGES_ENUMERATED",
    "MOST_NODES_ENUMERATED",
    "MOST_ROUNDS",
    "Network",
    "failure_probability",
    "Tail",
    "cross_entropy",
    "adaptive_splitting",
]

Edges: TypeAlias = Iterable[tuple[Hashable, Hashable, float]]
MOST_EDGES_ENUMERATED = 20
MOST_NODES_ENUMERATED = 12


class Network:
    """A network whose nodes are numbered, with the source as 0 and the sink as 1.

    Attributes
    ----------
    ends, q
        Each edge's two nodes, and its failure probability.
    paths, cuts
        Lists of edges' numbers. No two paths share an edge, and nor do two cuts.

    Examples
    --------
    >>> network = Network([("a", "b", 0.1), ("b", "c", 0.1), ("a", "c", 0.5)], "a", "c")
    >>> sorted(network.paths), round(network.exact(), 9)
    ([[0, 1], [2]], 0.095)
    """

    def __init__(self, edges: Edges, source: Hashable, sink: Hashable) -> None:
        if source == sink:
            raise ValueError(f"source and sink must differ, and both are {source!r}")
        numbers = {source: 0, sink: 1}
        ends = []
        q = []
        for edge in edges:
            if not hasattr(edge, "__len__") or len(edge) != 3:
                raise ValueError(f"an edge is (u, v, failure probability), got {edge!r}")
            ends.append([numbers.setdefault(node, len(numbers)) for node in edge[:2]])
            q.append(checks.number(f"the failure probability of {edge!r}", edge[2], 0, 1))
        for name, node in [("source", source), ("sink", sink)]:
            if not any(numbers[node] in pair for pair in ends):
                raise ValueError(f"the {name} {node!r} is not an end of any edge")
        self.ends = np.array(ends)
        self.q = np.array(q)
        self.nodes = len(numbers)
        self.paths = flows.disjoint_paths(self.ends, self.q)
        self.cuts = flows.disjoint_cuts(self.ends, self.q)

    def fails(self, down: np.ndarray) -> np.ndarray:
        """For each row of `down`, which marks the failed edges, say whether the sink is cut off."""
        row, edge = np.nonzero(~down)
        u, v = (self.ends[edge] + self.nodes * row[:, None]).T  # all the rows, as one large graph
        size = self.nodes * len(down)
        graph = sparse.csr_matrix((np.ones(len(u)), (u, v)), shape=(size, size))
        piece = csgraph.connected_components(graph, directed=False)[1].reshape(-1, self.nodes)
        return piece[:, 0] != piece[:, 1]

    def exact(self) -> float:
        """Return the failure probability, by adding up every state of the edges."""
        m = checks.integer("the number of edges", len(self.q), high=MOST_EDGES_ENUMERATED)
        total = 0.0
        for states in np.array_split(np.arange(2**m), 1 + 2**m // 2**14):
            down = (states[:, None] >> np.arange(m)) % 2 == 1
            total += np.where(down, self.q, 1 - self.q).prod(axis=1)[self.fails(down)].sum()
        return float(total)

    def bounds(self, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the chances that some cut is wholly down, and that every path is broken.

        The first axis of `q` runs over the edges.
        """
        empty = (0, *q.shape[1:])
        cuts_down = [q[cut].prod(axis=0) for cut in self.cuts] or np.zeros(empty)
        broken = [_at_least_one(q[path]) for path in self.paths] or np.zeros(empty)
        return _at_least_one(np.array(cuts_down)), np.prod(broken, axis=0)

    def between_bounds(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Draw states in which every path is broken and no cut is wholly down (Fishman, 1986)."""
        q = np.repeat(self.q[:, None], size, axis=1)  # an entry becomes 0 or 1 once it is drawn
        for edge, chance in enumerate(self.q):
            weights = []
            for state, prior in [(0, 1 - chance), (1, chance)]:
                q[edge] = state
                low, high = self.bounds(q)
                weights.append(prior * np.maximum(high - low, 0))
            q[edge] = rng.random(size) * sum(weights) < weights[1]
        return q.T == 1

    def routes(self) -> np.ndarray:
        """List the routes from source to sink that repeat no node, as rows that mark their edges.

        >>> Network([("a", "b", 0), ("b", "c", 0), ("a", "c", 0)], "a", "c").routes().tolist()
        [[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
        """
        m = checks.integer("the number of edges", len(self.q), high=MOST_EDGES_ENUMERATED)

        def onward(visited: list[int], used: list[int]) -> Iterator[np.ndarray]:
            if visited[-1] == 1:
                yield np.isin(np.arange(m), used)
                return
            for edge, (u, v) in enumerate(self.ends.tolist()):
                for here, there in (u, v), (v, u):
                    if here == visited[-1] and there not in visited:
                        yield from onward([*visited, there], [*used, edge])

        return np.array(list(onward([0], [])), dtype=float).reshape(-1, m)

    def exact_late(self, means: ArrayLike, deadline: float) -> float:
        """Return the chance that even the quickest route takes longer than `deadline`.

        The edges do not fail, and have independent exponential delays with these `means`. The set
        of nodes that a message has reached is then a Markov chain, solved by a matrix exponential.

        >>> two = Network([("s", "t", 0), ("s", "t", 0)], "s", "t")
        >>> print(f"{np.log(two.exact_late([1, 2], 10)):.6f}")
        -15.000000
        """
        checks.integer("the number of nodes", self.nodes, high=MOST_NODES_ENUMERATED)
        deadline = checks.number("deadline", deadline, 0)
        delays = arrays.floats("means", means)
        if delays.shape != self.q.shape or not ((delays > 0) & (delays < np.inf)).all():
            raise ValueError(f"means must be {len(self.q)} positive numbers, got {means!r}")
        states = 2 ** (self.nodes - 2)  # bit k says whether node k + 2 has been reached
        rates = np.zeros((states, states))
        for state in range(states):
            reached = {0} | {k + 2 for k in range(self.nodes - 2) if state >> k & 1}
            for ends, mean in zip(self.ends.tolist(), delays):
                new = set(ends) - reached
                if len(new) == 1 and reached & set(ends):
                    node = new.pop()
                    rates[state, state] -= 1 / mean
                    if node != 1:  # reaching the sink leaves the chain
                        rates[state, state | 1 << (node - 2)] += 1 / mean
        return float(linalg.expm(deadline * rates)[0].sum())


def _at_least_one(chances: np.ndarray) -> np.ndarray:
    """Return ``1 - prod(1 - chances)``, without the cancellation that would lose a tiny result."""
    total = np.zeros(chances.shape[1:])
    for chance in chances:
        total += (1 - total) * chance
    return total


def failure_probability(
    edges: Edges,
    source: Hashable,
    sink: Hashable,
    n: int,
    method: str = "bounds",
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate the chance that no working path joins `source` to `sink`, from `n` states.

    The method ``"bounds"`` samples only the states that the network's paths and cuts leave in
    doubt, at a cost that grows as the square of the number of edges. ``"crude"`` samples them all.

    >>> bridge = [(0, 1, 0.1), (0, 2, 0.1), (1, 2, 0.1), (1, 3, 0.1), (2, 3, 0.1)]
    >>> failure_probability(bridge, 0, 3, 10_000, rng=1).agrees(0.02152)
    True
    """
    network = Network(edges, source, sink)
    n = checks.integer("n", n)
    crude = checks.one_of("method", method, ["bounds", "crude"]) == "crude"
    low, high = (0.0, 1.0) if crude else map(float, network.bounds(network.q))
    if high - low <= 1e-12 * high:
        return Estimate(high, 0.0, n)  # the bounds meet, and there is nothing left to sample

    def failures(start: int, size: int, rng: np.random.Generator) -> int:
        if crude:
            return int(network.fails(rng.random((size, len(network.q))) < network.q).sum())
        return int(network.fails(network.between_bounds(size, rng)).sum())

    hits = sum(run_chunks(failures, n, max(256, 2**16 // len(network.q)), rng=rng))
    return Estimate.from_count(hits, n).scaled(high - low, low)
