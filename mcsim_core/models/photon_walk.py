"""The life of one packet of light in flat layers (Prahl et al. 1989; Wang, Jacques and Zheng 1995).

See chapter 20.

Depth z runs downwards from the surface. A *stack* is an array of five rows: the refractive index,
mu_a, mu_s, g and the depth of the lower face. Its columns are the medium above, the layers, and
the medium below. `mcsim_core.models.photons` checks the input and keeps the tallies.
"""

import math

import numpy as np

from mcsim_core.base.compiled import compiled

__all__ = [
    "FAINT",
    "ODDS",
    "MOST_STEPS",
    "deflection",
    "turn",
    "fresnel",
    "follow",
    "follow_many",
    "follow_and_sum",
]

FAINT = 1e-3  # a packet lighter than this plays roulette
ODDS = 10  # and one in this many survives
MOST_STEPS = 100_000_000


@compiled
def deflection(g: float, u: float) -> float:
    """Return the cosine of a Henyey-Greenstein angle of scattering, from a uniform number.

    >>> deflection(0.5, 0.0), deflection(0.5, 0.5), deflection(0.0, 0.75)
    (-1.0, 0.6875, 0.5)
    """
    isotropic = 2 * u - 1  # the usual formula is rearranged, so that it holds at g = 0 too
    tilted = (isotropic + g) / (1 + g * isotropic)
    return min(max(tilted + g * (1 - tilted * tilted) / 2, -1.0), 1.0)


@compiled
def turn(ux: float, uy: float, uz: float, cosine: float, phi: float) -> tuple[float, float, float]:
    """Deflect a unit vector by an angle of the given cosine, at the bearing `phi` around it."""
    sine = math.sqrt(1 - cosine * cosine)
    return _rotated(ux, uy, uz, sine * math.cos(phi), sine * math.sin(phi), cosine)


@compiled
def _rotated(
    ux: float, uy: float, uz: float, a: float, b: float, c: float
) -> tuple[float, float, float]:
    """Return the vector that has the parts `a` and `b` across the unit vector u, and `c` along it.

    The x and y axes are carried along by the rotation that takes the nearer pole to u.
    """
    along = a * ux + b * uy
    shared = c - along / (1 + abs(uz))
    return a + ux * shared, b + uy * shared, c * uz - math.copysign(1, uz) * along


@compiled
def fresnel(n1: float, n2: float, cos1: float) -> tuple[float, float]:
    """Return the share of unpolarised light that a face reflects, and the refracted ray's cosine.

    >>> round(fresnel(1.0, 1.5, 1.0)[0], 6), fresnel(1.5, 1.0, 0.5)
    (0.04, (1.0, 0.0))
    """
    if n1 == n2:
        return 0.0, cos1
    sine_squared = (n1 / n2) * (n1 / n2) * max(1 - cos1 * cos1, 0.0)
    if sine_squared >= 1:
        return 1.0, 0.0
    cos2 = math.sqrt(1 - sine_squared)
    s = (n1 * cos1 - n2 * cos2) / (n1 * cos1 + n2 * cos2)
    p = (n1 * cos2 - n2 * cos1) / (n1 * cos2 + n2 * cos1)
    return (s * s + p * p) / 2, cos2


@compiled
def follow(
    stack: np.ndarray,
    weight: float,
    dz: float,
    deposits: np.ndarray,
    trail: np.ndarray,
    rng: np.random.Generator,
) -> tuple[float, float, float, float]:
    """Follow one packet from just under the surface, until it leaves or dies.

    Add what it loses to `deposits`, whose bins are `dz` deep, and write its first places and
    weights in the rows of `trail`. Return the weight that left at the top and at the bottom,
    its last distance from the beam, and its net loss at roulette.
    """
    n = stack[0]
    mu_a = stack[1]
    mu_s = stack[2]
    g = stack[3]
    floor = stack[4]
    x = 0.0
    y = 0.0
    z = 0.0
    ux = 0.0
    uy = 0.0
    uz = 1.0
    k = 1  # the layer that the packet is in
    gambled = 0.0
    bins_per_length = 1 / dz
    last_bin = len(deposits) - 1.0
    step = 0
    while step < MOST_STEPS:
        if step < len(trail):
            trail[step] = x, y, z, weight
        step += 1
        if k == 0:
            return weight, 0.0, math.sqrt(x * x + y * y), gambled
        if k == len(n) - 1:
            return 0.0, weight, math.sqrt(x * x + y * y), gambled

        top = floor[k - 1]
        bottom = floor[k]
        mu_t = mu_a[k] + mu_s[k]
        if mu_t > 0:
            mean_path = 1 / mu_t
            albedo = mu_s[k] / mu_t
            anisotropy = g[k]
            optical_path = rng.standard_exponential()
            while step < MOST_STEPS:  # from collision to collision, until a flight meets a face
                s = mean_path * optical_path
                if not top <= z + s * uz <= bottom:
                    break
                x = x + s * ux
                y = y + s * uy
                z = z + s * uz

                kept = weight * albedo
                deposits[int(min(z * bins_per_length, last_bin))] += weight - kept
                weight = kept
                if weight < FAINT:
                    weight = ODDS * kept if rng.random() < 1 / ODDS else 0.0
                    gambled += kept - weight
                if step < len(trail):
                    trail[step] = x, y, z, weight
                step += 1
                if weight == 0:
                    return 0.0, 0.0, math.sqrt(x * x + y * y), gambled

                # Box and Muller's method backwards saves a logarithm, a sine and a cosine: two
                # normals give a uniform bearing and, independently, the next exponential path.
                cosine = deflection(anisotropy, rng.random())
                a = rng.standard_normal()
                b = rng.standard_normal()
                square = a * a + b * b
                optical_path = square / 2
                scale = math.sqrt((1 - cosine * cosine) / square)
                ux, uy, uz = _rotated(ux, uy, uz, scale * a, scale * b, cosine)

        face = bottom if uz > 0 else top
        s = (face - z) / uz
        x = x + s * ux
        y = y + s * uy
        z = face
        onward = 1 if uz > 0 else -1
        reflected, cosine = fresnel(n[k], n[k + onward], abs(uz))
        if rng.random() < reflected:
            uz = -uz
        else:
            bend = n[k] / n[k + onward]
            ux = bend * ux
            uy = bend * uy
            uz = onward * cosine
            k += onward
    raise ValueError("a packet was still inside after 1e8 steps: give the layers some absorption")


@compiled
def follow_many(
    stack: np.ndarray, weight: float, dz: float, bins: int, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return a row for each packet of what `follow` returns, and a row of its deposits."""
    ends = np.empty((count, 4))
    deposits = np.zeros((count, bins + 1))
    no_trail = np.empty((0, 4))
    for i in range(count):
        ends[i] = follow(stack, weight, dz, deposits[i], no_trail, rng)
    return ends, deposits


@compiled
def follow_and_sum(
    stack: np.ndarray, weight: float, dz: float, bins: int, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `follow_many`, but add the deposits up at once, which is quicker than storing them.

    Return the ends, each packet's total deposit, and each bin's sum and sum of squares.
    """
    ends = np.empty((count, 4))
    by_packet = np.empty(count)
    by_bin = np.zeros((2, bins + 1))
    follow_into(stack, weight, dz, ends, by_packet, by_bin, rng)
    return ends, by_packet, by_bin


@compiled
def follow_into(
    stack: np.ndarray,
    weight: float,
    dz: float,
    ends: np.ndarray,
    by_packet: np.ndarray,
    by_bin: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Fill the first two results of `follow_and_sum`, and add to the third."""
    deposits = np.zeros(by_bin.shape[1])
    no_trail = np.empty((0, 4))
    for i in range(len(ends)):
        ends[i] = follow(stack, weight, dz, deposits, no_trail, rng)
        total = 0.0
        for j, deposit in enumerate(deposits):
            total += deposit
            by_bin[0, j] += deposit
            by_bin[1, j] += deposit * deposit
            deposits[j] = 0
        by_packet[i] = total
