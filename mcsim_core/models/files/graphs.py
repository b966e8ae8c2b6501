"""Graphs, in the format of the DIMACS colouring benchmarks (chapter 5)."""

import numpy as np

from mcsim_core.base.textfiles import FilePath, fault, read_lines
from mcsim_core.base.warnings import warn
from mcsim_core.models.files.words import whole

__all__ = ["MOST_VERTICES", "MOST_EDGES", "read"]

MOST_VERTICES = 100_000
MOST_EDGES = 5_000_000


def read(path: FilePath, encoding: str | None = None) -> tuple[int, np.ndarray]:
    """Return the number of vertices, at most 100,000, and the distinct edges, counted from 0.

    The file has comments ``c ...``, a line ``p edge n m``, and m lines ``e u v``. An edge may be
    listed in both directions.
    """
    n = 0
    promised = 0
    last = 1
    edges = []
    loops = []
    for line, text in enumerate(read_lines(path, encoding), start=1):
        kind, *words = text.lower().split() or ["c"]
        if kind.startswith("c"):
            continue
        last = line
        if kind == "p" and not n and len(words) == 3 and words[0] in ("edge", "edges", "col"):
            n = whole(line, words[1], "the number of vertices", 1, MOST_VERTICES, path)
            promised = whole(line, words[2], "the number of edges", 0, MOST_EDGES, path)
        elif kind == "e" and n and len(words) == 2:
            u, v = sorted(whole(line, word, "a vertex", 1, n, path) for word in words)
            if u == v:
                loops.append(line)
            else:
                edges.append((u - 1, v - 1))
        else:
            expected = "e VERTEX VERTEX" if n else "p edge VERTICES EDGES"
            raise fault(path, line, f"expected '{expected}', got {text.strip()[:40]!r}")
    if not n:
        raise fault(path, last, "there is no line 'p edge VERTICES EDGES'")
    distinct = np.unique(np.array(edges, dtype=np.int64).reshape(-1, 2), axis=0)
    listed = len(edges) + len(loops)
    both_ways = len(edges) == 2 * len(distinct) and promised - len(distinct) in (0, len(loops))
    if listed != promised and not both_ways:
        raise fault(path, last, f"the file has {listed} edges, and its p line says {promised}")
    if loops:  # the published file homer.col has some
        cause = "a vertex is joined to itself, which no colouring allows, so that edge is left out"
        warn(str(fault(path, loops[0], cause)))
    return n, distinct
