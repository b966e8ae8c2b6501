"""Formulas as trees, and the operations that genetic programming needs on them (chapter 16).

A tree is a number, the name of a variable, or a tuple of an operator and its arguments:
``("+", ("sin", "t"), 2.0)`` is sin(t) + 2. Trees are never changed, so they may share branches.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

__all__ = [
    "Tree",
    "Path",
    "TINY",
    "HUGE",
    "divide",
    "OPERATORS",
    "value",
    "text",
    "nodes",
    "depth",
    "graft",
    "constants",
    "with_constants",
    "shape",
    "folded",
    "grow",
    "mutate",
    "cross",
]

Tree: TypeAlias = Any
Path: TypeAlias = tuple[int, ...]  # which argument to take at each level, counted from 1

TINY = 1e-9
HUGE = 1e30


def divide(a: Any, b: Any) -> np.ndarray:
    """Return a / b, or 1 where b is nearly zero."""
    small = abs(b) < TINY
    return np.where(small, 1.0, a / np.where(small, 1.0, b))


# Each name's number of arguments, and a function that is finite for all arguments up to HUGE.
OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "+": (2, np.add),
    "-": (2, np.subtract),
    "*": (2, np.multiply),
    "/": (2, divide),
    "sin": (1, np.sin),
    "cos": (1, np.cos),
    "ln": (1, lambda a: np.log(np.maximum(abs(a), TINY))),
    "exp": (1, lambda a: np.exp(np.minimum(a, 15.0))),
}


def value(tree: Tree, variables: Mapping[str, Any]) -> Any:
    """Evaluate a tree. The variables and the constants may be arrays, which broadcast.

    >>> float(value(("+", ("/", "x", 0.0), ("*", "x", "x")), {"x": 3.0}))
    10.0
    """
    if isinstance(tree, str):
        if tree not in variables:
            raise ValueError(f"the tree uses {tree!r}, which is not among {list(variables)}")
        return variables[tree]
    if not isinstance(tree, tuple):
        return tree
    name, *branches = tree
    if name not in OPERATORS or OPERATORS[name][0] != len(branches):
        raise ValueError(f"there is no operator {name!r} with {len(branches)} arguments")
    result = OPERATORS[name][1](*(value(branch, variables) for branch in branches))
    return np.minimum(np.maximum(result, -HUGE), HUGE)


def text(tree: Tree, digits: int = 3) -> str:
    """Write a tree as a formula.

    >>> text(("*", ("-", "x", -0.12345), ("sin", ("+", "t", 1.0))))
    '(x - (-0.123)) * sin(t + 1)'
    """
    if not isinstance(tree, tuple):
        return tree if isinstance(tree, str) else f"{tree:.{digits}g}"
    name, *branches = tree
    words = [text(branch, digits) for branch in branches]
    if len(words) == 1:
        return f"{name}({words[0]})"
    bare = [not (isinstance(b, tuple) and len(b) == 3) for b in branches]
    return f" {name} ".join(w if b and w[0] != "-" else f"({w})" for w, b in zip(words, bare))


def nodes(tree: Tree, path: Path = ()) -> list[tuple[Path, Tree]]:
    """List every subtree with the path to it, the whole tree first.

    >>> nodes(("sin", "t"))
    [((), ('sin', 't')), ((1,), 't')]
    """
    found = [(path, tree)]
    if isinstance(tree, tuple):
        for i in range(1, len(tree)):
            found += nodes(tree[i], (*path, i))
    return found


def depth(tree: Tree) -> int:
    """Return the most operators on any path from the root to a leaf."""
    return 1 + max(map(depth, tree[1:])) if isinstance(tree, tuple) else 0


def graft(tree: Tree, path: Path, branch: Tree) -> Tree:
    """Return a tree with `branch` in the place that `path` leads to."""
    if not path:
        return branch
    i = path[0]
    return (*tree[:i], graft(tree[i], path[1:], branch), *tree[i + 1 :])


def constants(tree: Tree) -> list[float]:
    """List a tree's numbers from left to right."""
    return [node for _, node in nodes(tree) if not isinstance(node, tuple | str)]


def with_constants(tree: Tree, numbers: Iterator[Any]) -> Tree:
    """Return the tree with its numbers replaced, from left to right, by the next of `numbers`."""
    if isinstance(tree, tuple):
        return (tree[0], *[with_constants(branch, numbers) for branch in tree[1:]])
    return tree if isinstance(tree, str) else next(numbers)


def shape(tree: Tree) -> Tree:
    """Return the tree with None for each number, which is what tuning cannot change."""
    return with_constants(tree, itertools.repeat(None))


def folded(tree: Tree) -> Tree:
    """Replace each branch that holds no variable by its value.

    >>> folded(("*", "x", ("+", 1.0, 2.0)))
    ('*', 'x', 3.0)
    """
    if not isinstance(tree, tuple):
        return tree
    tree = (tree[0], *map(folded, tree[1:]))
    return tree if any(isinstance(b, tuple | str) for b in tree[1:]) else float(value(tree, {}))


def grow(
    names: Sequence[str], operators: Sequence[str], limit: int, rng: np.random.Generator
) -> Tree:
    """Return a random tree, of depth at most `limit`, whose constants are between -2 and 2."""
    if limit <= 0 or rng.random() < 0.25:
        return _any(names, rng) if rng.random() < 0.6 else 4 * rng.random() - 2
    name = _any(operators, rng)
    return (name, *[grow(names, operators, limit - 1, rng) for _ in range(OPERATORS[name][0])])


def mutate(
    tree: Tree, names: Sequence[str], operators: Sequence[str], limit: int, rng: np.random.Generator
) -> Tree:
    """Regrow a random subtree, within the depth `limit`. The old one may survive as a branch."""
    path, old = _any(nodes(tree), rng)
    new = grow(names, operators, min(2, limit - len(path)), rng)
    u = rng.random()
    if len(path) + depth(old) < limit:
        if u < 0.25 and "*" in operators:
            new = ("*", 1.0, old)  # harmless now, and a new constant for the tuner
        elif u < 0.6 and isinstance(new, tuple):
            new = graft(new, (1,), old)
    return graft(tree, path, new)


def cross(mother: Tree, father: Tree, limit: int, rng: np.random.Generator) -> Tree:
    """Replace a random subtree of the mother by one of the father's that fits the depth `limit`."""
    path, _ = _any(nodes(mother), rng)
    fitting = [branch for _, branch in nodes(father) if len(path) + depth(branch) <= limit]
    return graft(mother, path, _any(fitting, rng)) if fitting else mother


def _any(options: Sequence[Any], rng: np.random.Generator) -> Any:
    return options[int(len(options) * rng.random())]
