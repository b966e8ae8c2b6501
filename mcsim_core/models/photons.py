"""A thin beam of light, falling at right angles on layers that absorb and scatter it.

See chapter 20.
"""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.compiled import has_numba
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import expecting_few_points
from mcsim_core.models import photon_swarm, photon_walk

__all__ = [
    "CHUNK",
    "MOST_BINS",
    "Tally",
    "Layer",
    "Profile",
    "Light",
    "simulate",
    "simulate_each",
    "track",
]

CHUNK = 8192
MOST_BINS = 2000

Tally: TypeAlias = tuple[list[Moments], np.ndarray]


@dataclass(frozen=True)
class Layer:
    """A flat layer of unlimited width. Any unit of length will do, if it is the same throughout.

    Attributes
    ----------
    n
        The refractive index.
    mu_a, mu_s
        The chances of absorption and of scattering, per unit of length. Clear glass has neither.
    g
        The mean cosine of the angle of scattering.
    thickness
        It may be infinite for the last layer, if that layer absorbs.
    """

    n: float
    mu_a: float
    mu_s: float
    g: float
    thickness: float

    def __post_init__(self) -> None:
        checks.number("n", self.n, 0, strict=True)
        checks.number("mu_a", self.mu_a, 0)
        checks.number("mu_s", self.mu_s, 0)
        checks.number("g", self.g, -1, 1, strict=True)
        if self.thickness != math.inf:
            checks.number("thickness", self.thickness, 0, strict=True)
        elif self.mu_a == 0:
            raise ValueError("a layer of infinite thickness needs mu_a > 0, or a walk may not end")


@dataclass(frozen=True)
class Profile:
    """Where the light went, in rings about the beam or in slices of depth.

    Attributes
    ----------
    edges
        The ends of the bins.
    density, stderr
        The share of the beam in each bin, per unit of area or of depth, and its standard error.
        A bin that no packet reached has the error that one whole packet would have given it.
    shares
        The share of the beam in each bin, and last the share beyond them all.
    """

    edges: tuple[float, ...]
    density: np.ndarray = field(compare=False)
    stderr: np.ndarray = field(compare=False)
    shares: tuple[float, ...]

    @property
    def centres(self) -> np.ndarray:
        """The middle of each bin."""
        return np.add(self.edges[:-1], self.edges[1:]) / 2


@dataclass(frozen=True)
class Light:
    """The fate of the beam. The first four shares add up to 1.

    Attributes
    ----------
    specular
        What the first surface reflects at once. It is exact.
    reflectance
        What enters and comes back, the echoes from deeper faces included.
    transmittance
        What passes through, whether or not it was scattered.
    absorbed
        What is deposited, plus `roulette`.
    roulette
        The net weight that roulette removed, whose expected value is zero.
    reflected_at, transmitted_at, absorbed_at
        The first two by distance from the beam, and the deposits by depth.
    """

    specular: float
    reflectance: Estimate
    transmittance: Estimate
    absorbed: Estimate
    roulette: Estimate = field(repr=False)
    reflected_at: Profile = field(repr=False)
    transmitted_at: Profile = field(repr=False)
    absorbed_at: Profile = field(repr=False)


def simulate(
    layers: Layer | Sequence[Layer],
    count: int,
    n_above: float = 1.0,
    n_below: float = 1.0,
    executor: Executor | None = None,
    *,
    bins: int = 50,
    radius: float | None = None,
    depth: float | None = None,
    progress: bool = False,
    rng: Seed = None,
) -> Light:
    """Send `count` packets into the layers, which are listed from the top down.

    Parameters
    ----------
    n_above, n_below
        The refractive indices of the clear media outside.
    executor, progress
        Where to run, and whether to show a bar. A seed gives the same answer on any executor.
    bins, radius, depth
        The profiles have `bins` rings out to `radius`, and as many slices down to `depth`. Both
        default to the total thickness, where an infinite layer counts as ten transport paths.

    Examples
    --------
    >>> light = simulate([Layer(1.0, 10, 90, 0.75, 0.02)], 5000, rng=1)
    >>> light.reflectance.agrees(0.09739), light.transmittance.agrees(0.66096)
    (True, True)
    """
    stack, specular = _stack(layers, n_above, n_below)
    count = checks.integer("count", count)
    bins = checks.integer("bins", bins, 1, MOST_BINS)
    radius = _extent("radius", radius, stack)
    depth = _extent("depth", depth, stack)
    work = partial(_run_chunk, stack, 1 - specular, radius / bins, depth / bins, bins)
    chunk = CHUNK if has_numba() else _swarm_size(bins)
    tallies = run_chunks(work, count, chunk, rng=rng, executor=executor, progress=progress)
    return _light(tallies, stack, specular, count, bins, radius, depth)


@expecting_few_points()
def simulate_each(
    slabs: Sequence[Layer], count: int, *, bins: int = 50, radius: float, rng: Seed = None
) -> list[Light]:
    """`simulate` each of some slabs in air. Without numba it is much quicker to walk them together.

    It is meant for searches, whose runs are short on purpose, and does not warn of that.

    >>> slabs = [Layer(1, 1, 0, 0, thickness) for thickness in (0.1, 9)]
    >>> [round(x.transmittance.value, 1) for x in simulate_each(slabs, 10**4, radius=1, rng=1)]
    [0.9, 0.0]
    """
    rng = generator(rng)
    count = checks.integer("count", count)
    bins = checks.integer("bins", bins, 1, MOST_BINS)
    built = [_stack(slab, 1.0, 1.0) for slab in slabs]
    depths = {_extent("depth", None, stack) for stack, _ in built}
    together = 4 * _swarm_size(bins) // count
    if has_numba() or together < 2 or len(depths) != 1:
        return [simulate(slab, count, bins=bins, radius=radius, rng=rng) for slab in slabs]

    radius = checks.number("radius", radius, 0, strict=True)
    depth = depths.pop()
    lights = []
    for first in range(0, len(built), together):
        group = built[first : first + together]
        stacks = [stack for stack, _ in group]
        weights = [1 - specular for _, specular in group]
        ends, deposits = photon_swarm.follow_all(stacks, weights, depth / bins, bins, count, rng)
        for k, (stack, specular) in enumerate(group):
            own = slice(k * count, (k + 1) * count)
            tally = _tally(ends[own], *_summed(deposits[own]), radius / bins, bins)
            lights.append(_light([tally], stack, specular, count, bins, radius, depth))
    return lights


def _light(
    tallies: Iterable[Tally],
    stack: np.ndarray,
    specular: float,
    count: int,
    bins: int,
    radius: float,
    depth: float,
) -> Light:
    """Add up the tallies of all the chunks."""
    totals = [Moments()] * 4
    sums = np.zeros((3, 2, bins + 1))
    for moments, binned in tallies:
        totals = [total + part for total, part in zip(totals, moments)]
        sums += binned

    back = _share(totals[0], is_possible=True)
    through = _share(totals[1], is_possible=stack[4, -2] < math.inf)
    absorbed = _share(totals[2], is_possible=stack[1].any())
    roulette = totals[3].estimate(warn=False)  # few packets ever play
    rings = np.linspace(0, radius, bins + 1)
    slices = np.linspace(0, depth, bins + 1)
    areas = math.pi * np.diff(rings**2)
    return Light(
        specular,
        back,
        through,
        absorbed,
        roulette,
        _profile(rings, areas, sums[0], count),
        _profile(rings, areas, sums[1], count),
        _profile(slices, np.diff(slices), sums[2], count),
    )


def _share(total: Moments, is_possible: bool) -> Estimate:
    """Estimate a share of the beam. That all packets had one fate does not prove that all must."""
    if total.scatter or not is_possible:
        return total.estimate(warn=is_possible)
    if total.mean == 0:
        return Estimate.from_count(0, total.n)
    return Estimate.from_count(total.n, total.n).scaled(total.mean)


def track(
    layers: Layer | Sequence[Layer],
    n_above: float = 1.0,
    n_below: float = 1.0,
    *,
    most: int = 10_000,
    rng: Seed = None,
) -> np.ndarray:
    """Return the first `most` corners of one packet's path, as rows of x, y, z and weight.

    >>> track([Layer(1.0, 0, 0, 0, 2.0)], rng=1).tolist()
    [[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 2.0, 1.0]]
    """
    stack, specular = _stack(layers, n_above, n_below)
    trail = np.full((checks.integer("most", most), 4), np.nan)
    photon_walk.follow(stack, 1 - specular, 1.0, np.zeros(1), trail, generator(rng))
    return trail[~np.isnan(trail[:, 0])]


def _stack(
    layers: Layer | Sequence[Layer], n_above: float, n_below: float
) -> tuple[np.ndarray, float]:
    """Return the array that the walk reads, and the specular reflectance."""
    layers = [layers] if isinstance(layers, Layer) else layers
    if not isinstance(layers, Sequence) or not all(isinstance(layer, Layer) for layer in layers):
        raise TypeError(f"layers must be a list of Layer, got {layers!r}")
    if not layers:
        raise ValueError("layers must hold at least one Layer")
    if any(layer.thickness == math.inf for layer in layers[:-1]):
        raise ValueError("only the last of the layers may have an infinite thickness")
    above = checks.number("n_above", n_above, 0, strict=True)
    below = checks.number("n_below", n_below, 0, strict=True)
    inside = [(x.n, x.mu_a, x.mu_s, x.g, x.thickness) for x in layers]
    stack = np.array([(above, 0, 0, 0, 0), *inside, (below, 0, 0, 0, 0)], dtype=float).T.copy()
    stack[4] = stack[4].cumsum()
    return stack, float(photon_walk.fresnel(above, stack[0, 1], 1.0)[0])


def _extent(name: str, given: float | None, stack: np.ndarray) -> float:
    if given is not None:
        return checks.number(name, given, 0, strict=True)
    _, mu_a, mu_s, g, floor = stack[:, -2]
    return float(floor if floor < math.inf else stack[4, -3] + 10 / (mu_a + mu_s * (1 - g)))


def _swarm_size(bins: int) -> int:
    """Return how many packets to walk at once: many, if their deposits fit in memory."""
    return min(2**14, 2**21 // (bins + 1))


def _run_chunk(
    stack: np.ndarray,
    weight: float,
    dr: float,
    dz: float,
    bins: int,
    start: int,
    size: int,
    rng: np.random.Generator,
) -> Tally:
    if has_numba():
        ends = np.empty((size, 4))
        by_packet = np.empty(size)
        by_bin = np.zeros((2, bins + 1))
        for first, last in Progress(size).slices(size):
            part = slice(first, last)
            photon_walk.follow_into(stack, weight, dz, ends[part], by_packet[part], by_bin, rng)
        return _tally(ends, by_packet, by_bin, dr, bins)
    ends, deposits = photon_swarm.follow_all([stack], [weight], dz, bins, size, rng)
    return _tally(ends, *_summed(deposits), dr, bins)


def _summed(deposits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each packet's total deposit, and each bin's sum and sum of squares."""
    by_bin = np.einsum("ij->j", deposits), np.einsum("ij,ij->j", deposits, deposits)
    return np.einsum("ij->i", deposits), np.array(by_bin)


def _tally(
    ends: np.ndarray, deposited: np.ndarray, by_depth: np.ndarray, dr: float, bins: int
) -> Tally:
    """Return some packets' totals, and each bin's sum of scores and of squared scores."""
    back, through, distance, gambled = ends.T
    ring = np.minimum(distance / dr, bins).astype(np.intp)
    sums = [[np.bincount(ring, x, bins + 1) for x in (w, w * w)] for w in (back, through)]
    sums.append(list(by_depth))
    absorbed = deposited + gambled
    return [Moments.of(scores) for scores in (back, through, absorbed, gambled)], np.array(sums)


def _profile(edges: np.ndarray, sizes: np.ndarray, sums: np.ndarray, count: int) -> Profile:
    mean, square = sums / count
    spread = np.sqrt(np.maximum(square - mean**2, 0)[:-1])
    stderr = spread / math.sqrt(count - 1) if count > 1 else spread + math.inf
    stderr[stderr == 0] = 1 / (count + 1)
    return Profile(tuple(edges.tolist()), mean[:-1] / sizes, stderr / sizes, tuple(mean.tolist()))
