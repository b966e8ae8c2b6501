"""Genetic programming (Koza 1992) of formulas and of differential equations (Lei 2003).

See chapter 16.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.optimize import expressions as trees
from mcsim_core.optimize import search
from mcsim_core.optimize.expressions import Tree
from mcsim_core.optimize.genetic import tournament

__all__ = ["TUNING", "Formula", "Data", "tune", "evolve", "breed", "fit_ode", "forecast"]

TUNING = search.Step(floor=1.0, shrink=0.25, eager=False)


@dataclass(frozen=True)
class Formula:
    """An evolved formula. Call it with its variables by name, or print it.

    Attributes
    ----------
    tree, loss
        The formula, and its weighted sum of squared errors.
    history
        The best tree of each generation.
    """

    tree: Tree
    loss: float
    history: tuple[Tree, ...]

    def __call__(self, **variables: ArrayLike) -> np.ndarray:
        """Return the formula's value, with the shape that the variables broadcast to."""
        columns = {name: arrays.floats(name, x) for name, x in variables.items()}
        return trees.value(self.tree, columns) + np.zeros(np.broadcast(0, *columns.values()).shape)

    def __repr__(self) -> str:
        return trees.text(self.tree)


class Data:
    """Values of some variables, and the target that a formula in them should match."""

    def __init__(
        self, variables: Mapping[str, ArrayLike], target: ArrayLike, weights: ArrayLike | None
    ) -> None:
        self.target = _column("target", target)
        n = len(self.target)
        if not isinstance(variables, Mapping) or {type(name) for name in variables} != {str}:
            raise TypeError(f"variables must be a dict from names to arrays, got {variables!r}")
        self.variables = {name: _column(name, x, n) for name, x in variables.items()}
        self.weights = np.ones(n) if weights is None else _column("weights", weights, n)
        if (self.weights <= 0).any():
            raise ValueError(f"weights must be positive, got {self.weights.min()}")
        self.exact = 1e-12 * float(self.loss(0.0)) or 1e-300  # a smaller loss is only rounding

    def loss(self, tree: Tree) -> Any:
        """Return the weighted sum of squared errors: one for each row, if constants are columns."""
        return (self.weights * (trees.value(tree, self.variables) - self.target) ** 2).sum(axis=-1)


def tune(tree: Tree, data: Data, evals: int, rng: np.random.Generator) -> Tree:
    """Improve a tree's constants by AQMC, moving each by at most 1 plus its own size."""
    now = np.array(trees.constants(tree))
    if now.size == 0:
        return tree

    def misfit(rows: np.ndarray) -> np.ndarray:
        return np.log(data.loss(trees.with_constants(tree, iter(rows.T[:, :, None]))) + data.exact)

    bounds = np.column_stack([now - 1 - abs(now), now + 1 + abs(now)])
    best = search.aqmc(misfit, bounds, evals, population=32, step=TUNING, rng=rng)
    tuned = trees.with_constants(tree, iter(best.x.tolist()))
    return tuned if data.loss(tuned) < (1 - 1e-9) * data.loss(tree) else tree


def evolve(
    variables: Mapping[str, ArrayLike],
    target: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    operators: Sequence[str] = tuple(trees.OPERATORS),
    population: int = 200,
    generations: int = 20,
    max_depth: int = 4,
    parsimony: float = 0.05,
    tuned: int = 15,
    rng: Seed = None,
) -> Formula:
    """Breed a formula in `variables` that comes close to `target`.

    Constants start between -2 and 2, so choose units in which the data are of order 1.

    Parameters
    ----------
    operators
        The names, from `expressions.OPERATORS`, that a formula may use.
    parsimony
        The price of a node: trees are ranked by ``ln(loss) + parsimony * nodes``.
    tuned
        In each generation AQMC tunes this many trees: the best whose shapes it has not yet seen.

    Examples
    --------
    >>> x = np.linspace(-2, 2, 20)
    >>> found = evolve({"x": x}, x * x + x, operators="+*", generations=5, rng=1)
    >>> float(found(x=10.0))
    110.0
    """
    data = Data(variables, target, weights)
    rng = generator(rng)
    names = list(variables)
    ops = [checks.one_of("operators", o, trees.OPERATORS) for o in operators]
    if not ops:
        raise ValueError("operators must name at least one operator")
    size = checks.integer("population", population, 2)
    limit = checks.integer("max_depth", max_depth, 1, 20)
    price = checks.number("parsimony", parsimony, 0)
    tuned = checks.integer("tuned", tuned, 0)
    scores: dict[Tree, float] = {}
    seen: set[Tree] = set()

    def score(tree: Tree) -> float:
        if tree not in scores:  # rounded, so that two ways to write one formula tie
            misfit = math.log(data.loss(tree) + data.exact)
            scores[tree] = round(misfit + price * len(trees.nodes(tree)), 6)
        return scores[tree]

    members = [trees.grow(names, ops, 1 + i % min(limit, 3), rng) for i in range(size)]
    history: list[Tree] = []
    for _ in watched(range(checks.integer("generations", generations))):
        if history:
            members = breed(members, size, names, ops, limit, rng)
        kinds: dict[Tree, Tree] = {}  # the best tree of each shape: copies would take over
        for tree in sorted(map(trees.folded, members), key=score):
            kinds.setdefault(trees.shape(tree), tree)
        for kind in [k for k, tree in kinds.items() if k != tree and k not in seen][:tuned]:
            kinds[kind] = tune(kinds[kind], data, 192, rng)
            seen.add(kind)
        members = sorted(kinds.values(), key=score)
        history.append(members[0])
    if tuned:
        history[-1] = tune(history[-1], data, 1000, rng)
    return Formula(history[-1], float(data.loss(history[-1])), tuple(history))


def breed(
    ranked: list[Tree],
    size: int,
    names: list[str],
    operators: list[str],
    limit: int,
    rng: np.random.Generator,
) -> list[Tree]:
    """Return `size` children of trees that are sorted with the best first, which survives."""
    children = [ranked[0]]
    for i, j in tournament(-np.arange(len(ranked)), (size - 1, 2), 5, rng=rng):
        u = rng.random()
        if u < 0.05:
            children.append(ranked[i])
        elif u < 0.5:
            children.append(trees.cross(ranked[i], ranked[j], limit, rng))
        else:
            children.append(trees.mutate(ranked[i], names, operators, limit, rng))
    return children


def fit_ode(t: ArrayLike, x: ArrayLike, *, rng: Seed = None, **options: Any) -> list[Formula]:
    """Evolve F in dx/dt = F(t, x), so that one Euler step leads from each value to the next.

    `x` has a row for each time. One series is named x in the formulas, and several are x1, x2,
    and so on. Each step starts from observed values, so the loss is a sum over the series, and
    each gets its own formula. The `options` are those of `evolve`.

    >>> t = np.arange(8.0)
    >>> fit_ode(t, 2**t, generations=2, rng=1)
    [x]
    """
    times = _column("t", t)
    rng = generator(rng)
    steps = np.diff(times)
    if len(times) < 3 or (steps <= 0).any():
        raise ValueError("t must hold at least 3 times, in increasing order")
    series = {name: _column(name, column, len(times)) for name, column in _named(x).items()}
    starts = {"t": times[:-1], **{name: column[:-1] for name, column in series.items()}}
    return [
        evolve(starts, np.diff(column) / steps, weights=steps**2, rng=rng, **options)
        for column in series.values()
    ]


def forecast(model: Sequence[Formula], t: ArrayLike, start: ArrayLike) -> np.ndarray:
    """Take Euler steps through the times `t`, from the value `start` at the first of them.

    >>> forecast([Formula("x", 0.0, ())], [0, 1, 2], 3.0).tolist()
    [3.0, 6.0, 12.0]
    """
    times = _column("t", t)
    path = [_column("start", np.ravel(start), len(model))]
    for now, later in itertools.pairwise(times):
        state = _named(path[-1][None])
        path.append(path[-1] + (later - now) * np.concatenate([f(t=now, **state) for f in model]))
    return np.reshape(path, (len(times), *np.shape(start)))


def _named(x: ArrayLike) -> dict[str, np.ndarray]:
    table = arrays.floats("x", x)
    if table.ndim not in (1, 2) or table.size == 0:
        raise ValueError(f"x must have shape (times,) or (times, series), got {table.shape}")
    columns = table.reshape(len(table), -1).T
    return {f"x{i + 1}" if len(columns) > 1 else "x": c for i, c in enumerate(columns)}


def _column(name: str, values: ArrayLike, length: int | None = None) -> np.ndarray:
    x = arrays.floats(name, values)
    if x.ndim != 1 or x.size == 0 or length not in (None, x.size):
        raise ValueError(f"{name} must have shape ({length or 'n'},), got {x.shape}")
    if not (abs(x) <= trees.HUGE).all():
        raise ValueError(f"{name} must be finite and below 1e30, got {x[~(abs(x) <= 1e30)][0]}")
    return x
