"""The optical properties of a slab, from the light that leaves it (chapter 20)."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Box
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import warn
from mcsim_core.models import photons
from mcsim_core.optimize import search

__all__ = [
    "NAMES",
    "TISSUE",
    "LOGGED",
    "DESIGN",
    "AT_CENTRE",
    "REACH",
    "SETTLED",
    "MOST_ROUGH",
    "MOST_FINE",
    "Residuals",
    "Fit",
    "readings",
    "fit",
    "refine",
]

NAMES = ("n", "mu_a", "reduced", "g")  # reduced is mu_s (1 - g)
TISSUE = ((1.0, 2.0), (0.1, 5.0), (2.0, 30.0), (0.6, 0.95))  # for lengths in centimetres
LOGGED = np.array([False, True, True, False])  # the two coefficients are searched by ratios
DESIGN = 32  # simulations for the slopes of each step, at the corners of a box
AT_CENTRE = 16  # and those for its residuals
REACH = 5  # the box reaches this many standard errors each way
SETTLED = 2.5  # a step of fewer standard errors than this, on every axis, is the last
MOST_ROUGH = 8  # the steps allowed with short simulations
MOST_FINE = 4  # and with long ones

Residuals: TypeAlias = Callable[[np.ndarray, int], np.ndarray]


@dataclass(frozen=True)
class Fit:
    """What some measurements say about a slab.

    Attributes
    ----------
    estimates
        Of n, mu_a, reduced, g and mu_s. One that is not identified is given at least the error
        that the bounds alone would leave.
    identified
        The names of those whose error is under a quarter of what the bounds alone would leave.
    chi_square
        The sum of squared misfits, in units of the noise. It should be near the number of
        readings, less one for each parameter that is identified.
    """

    estimates: dict[str, Estimate]
    identified: tuple[str, ...]
    chi_square: float


def readings(
    layer: photons.Layer, radius: float, rings: int, count: int, *, rng: Seed = None
) -> np.ndarray:
    """Return the shares of the beam that leave a slab in air: a row of rings for each side."""
    return _by_ring(photons.simulate([layer], count, bins=rings, radius=radius, rng=rng))


def _by_ring(light: photons.Light) -> np.ndarray:
    return np.array([light.reflected_at.shares[:-1], light.transmitted_at.shares[:-1]])


def fit(
    measured: ArrayLike,
    noise: float,
    thickness: float,
    radius: float,
    bounds: Sequence[tuple[float, float]] = TISSUE,
    *,
    count: int = 10_000,
    rng: Seed = None,
) -> Fit:
    """Find the slab whose `readings` match `measured`, and say how well it is determined.

    AQMC searches the bounds with rough simulations, and `refine` then corrects its answer until
    the corrections are as small as the noise.

    Parameters
    ----------
    measured, noise
        The readings, and the relative standard error of each: 0.03 for 3%.
    bounds
        The ranges of n, mu_a, mu_s (1 - g) and g.
    count
        The packets in each of the last and longest simulations. Less noise calls for more.

    Warns
    -----
    RuntimeWarning
        If the errors are not to be trusted: no slab fits, the steps do not settle, or the answer
        lies on a bound.
    """
    data = arrays.floats("measured", measured)
    rng = generator(rng)
    if data.ndim != 2 or len(data) != 2 or data.shape[1] < 3:
        raise ValueError(f"measured must have shape (2, rings), 3 rings or more, got {data.shape}")
    if not ((data > 0) & (data <= 1)).all():
        raise ValueError("measured must hold shares of the beam, above 0: leave out dark rings")
    noise = checks.number("noise", noise, 0, 1, strict=True)
    count = checks.integer("count", count, 1000)
    box = Box(bounds)
    if box.d != 4 or (box.low[:3] <= 0).any() or box.low[3] <= -1 or box.high[3] >= 1:
        raise ValueError(f"bounds must be ranges of {NAMES}, 3 positive and -1 < g < 1: {bounds}")
    low, high = (np.log(end, out=end.copy(), where=LOGGED) for end in (box.low, box.high))

    def properties(u: np.ndarray) -> np.ndarray:
        return np.where(LOGGED, np.exp(low + u * (high - low)), low + u * (high - low))

    def residuals(points: np.ndarray, packets: int) -> np.ndarray:
        slabs = []
        for n, mu_a, reduced, g in properties(points):
            slabs.append(photons.Layer(n, mu_a, reduced / (1 - g), g, thickness))
        lights = photons.simulate_each(slabs, packets, bins=data.shape[1], radius=radius, rng=rng)
        return np.array([_log_ratios(light, data) for light in lights]) / noise

    def misfit(points: np.ndarray) -> np.ndarray:
        return (residuals(points, count // 10) ** 2).sum(axis=1)

    u = search.aqmc(
        misfit, [(0, 1)] * 4, 150, population=32, step=search.Step(shrink=0.5), rng=rng
    ).x
    covariance = np.eye(4) / 50**2
    for packets, most in [(count // 5, MOST_ROUGH), (count, MOST_FINE)]:
        for _ in range(most):
            before = u
            u, covariance, chi_square = refine(residuals, u, covariance, packets, REACH, rng)
            step = np.linalg.solve(np.linalg.cholesky(covariance), u - before)
            if settled := abs(step).max() < SETTLED:
                break
    if doubt := _doubt(u, settled, chi_square, data.size):
        warn(f"do not trust this fit: {doubt}", RuntimeWarning)

    variances = np.diag(covariance)
    is_known = variances < 1 / 12 / 16
    # A plane is a poor model across the range of a loose parameter, so claim nothing from it.
    covariance = covariance + np.diag(np.where(is_known, 0, np.maximum(1 / 12 - variances, 0)))

    values = properties(u)
    slopes = np.diag((high - low) * np.where(LOGGED, values, 1))  # of each property along u
    mu_s = values[2] / (1 - values[3])
    # mu_s rises ever faster with g, so take its slope at the upper end of g's interval.
    highest_g = min(values[3] + 2 * slopes[3, 3] * np.sqrt(covariance[3, 3]), high[3])
    slopes = np.vstack([slopes, slopes[2] / (1 - values[3]) + mu_s * slopes[3] / (1 - highest_g)])
    errors = np.sqrt(np.diag(slopes @ covariance @ slopes.T))
    estimates = {
        name: Estimate(value, error, data.size, dof=np.inf)
        for name, value, error in zip([*NAMES, "mu_s"], [*values, mu_s], errors)
    }
    known = list(itertools.compress(NAMES, is_known))
    return Fit(estimates, (*known, *["mu_s"] * ({"reduced", "g"} <= set(known))), chi_square)


def _log_ratios(light: photons.Light, data: np.ndarray) -> np.ndarray:
    """Return the logarithm of each simulated reading over the measured one."""
    profiles = light.reflected_at, light.transmitted_at
    relative = np.array([p.stderr / np.where(p.density > 0, p.density, 1) for p in profiles])
    # The logarithm of a noisy reading is too low on average, by half its relative variance.
    return (np.log(np.maximum(_by_ring(light) / data, 0.01)) + relative**2 / 2).ravel()


def _doubt(u: np.ndarray, settled: bool, chi_square: float, size: int) -> str:
    """Return the reason to distrust a fit, or an empty string."""
    if special.chdtrc(size, chi_square) < 1e-3:
        return (
            f"no slab found fits: chi-square is {chi_square:.0f} for {size} readings. "
            "Check the bounds, the thickness and the noise, or raise count."
        )
    if stuck := [name for name, x in zip(NAMES, u) if min(x, 1 - x) < 1e-9]:
        return f"it ended on a bound of {' and '.join(stuck)}. Widen the bounds, or raise count."
    return "" if settled else "its steps did not settle. Raise count."


def refine(
    residuals: Residuals,
    u: np.ndarray,
    covariance: np.ndarray,
    packets: int,
    reach: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Take one Gauss-Newton step from `u`, on residuals that are simulated and so noisy.

    The slopes are those of a plane through the corners of a box, `reach` standard errors each way,
    so that they stand out from the noise. The residuals are simulated at `u` itself, since the
    plane's own height is biased by curvature. Return the new point of the unit cube, its
    covariance, and its squared residuals' sum. `residuals` makes the draws, so `rng` is not used.
    """
    d = len(u)
    signs = np.resize(list(itertools.product([-1, 1], repeat=d)), (max(DESIGN, 2**d), d))
    axes = reach * np.linalg.cholesky(covariance).T
    axes /= np.maximum(2 * abs(axes).max(axis=1, keepdims=True), 1)  # no wider than the cube
    corners = np.clip(u + signs @ axes, 0, 1)
    seen = residuals(np.vstack([np.tile(u, (AT_CENTRE, 1)), corners]), packets)
    centre, around = np.split(seen, [AT_CENTRE])

    to_slopes = np.linalg.pinv(corners - corners.mean(axis=0))
    slopes = to_slopes @ around
    scatter = centre.var(axis=0, ddof=1)
    slope_doubt = to_slopes @ to_slopes.T  # times scatter, the covariance of a residual's slopes

    # The bounds count as one more measurement of each coordinate: 1/2, with variance 1/12.
    vague = 12 * np.eye(d)
    step = np.zeros(d)
    for _ in range(2):  # the noise of a predicted residual depends on the step, so solve twice
        scale = np.sqrt(1 + scatter * (1 / AT_CENTRE + step @ slope_doubt @ step))
        r = centre.mean(axis=0) / scale
        jacobian = (slopes / scale).T

        # Noise in the slopes would pass for information, so take away its expected share.
        apparent = jacobian.T @ jacobian
        sizes, vectors = np.linalg.eigh(apparent - slope_doubt * np.sum(scatter / scale**2))
        information = vectors * np.maximum(sizes, 0) @ vectors.T + vague

        root = np.linalg.cholesky(information)
        gradient = jacobian.T @ r + vague @ (u - 0.5)
        step = optimize.lsq_linear(root.T, -np.linalg.solve(root, gradient), (-u, 1 - u), "bvls").x

    inverse = np.linalg.inv(information)
    covariance = inverse @ (apparent + vague) @ inverse  # the noisy slopes do add to the error
    return np.clip(u + step, 0, 1), covariance, float(np.sum((r + jacobian @ step) ** 2))
