"""Brownian motion, stochastic differential equations, and the prices of options (chapter 19).

Times are in years, `rate` is compounded continuously, and `sigma` is the volatility: 0.2 for 20%.
"""

import math
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.progress import in_blocks, watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import warn
from mcsim_core.estimators import integrate, variance

__all__ = [
    "Coefficient",
    "increments",
    "bridge",
    "solve",
    "Call",
    "black_scholes",
    "european_call",
    "price",
]

Coefficient: TypeAlias = Callable[[np.ndarray], np.ndarray]
_WATCHED = 100  # the paths whose stability is checked


def increments(paths: int, steps: int, duration: float = 1.0, *, rng: Seed = None) -> np.ndarray:
    """Return the steps of Brownian motion, one path to a row.

    >>> increments(3, 250, rng=1).shape
    (3, 250)
    """
    shape = checks.integer("paths", paths), checks.integer("steps", steps)
    step = checks.number("duration", duration, 0) / shape[1]
    source = generator(rng)
    dw = in_blocks(lambda _, size: source.normal(0, math.sqrt(step), size), math.prod(shape))
    return dw.reshape(shape)


def bridge(z: np.ndarray, duration: float) -> np.ndarray:
    """Make Brownian motion at equal steps from rows of normals: its end first, then midpoints.

    >>> bridge(np.array([[1.0, 0, 0, 0]]), 4.0)
    array([[0.5, 1. , 1.5, 2. ]])
    """
    z = arrays.floats("z", z)
    steps = z.shape[1]
    w = np.zeros((steps + 1, len(z)))
    normals = iter(z.T)
    gaps = deque([(0, steps)])
    w[steps] = math.sqrt(duration) * next(normals)
    while gaps:
        left, right = gaps.popleft()
        if right - left > 1:
            middle = (left + right) // 2
            share = (middle - left) / (right - left)
            spread = math.sqrt(share * (right - middle) * duration / steps)
            w[middle] = w[left] + share * (w[right] - w[left]) + spread * next(normals)
            gaps += [(left, middle), (middle, right)]
    return w[1:].T


def solve(
    drift: Coefficient,
    noise: Coefficient,
    start: float,
    dw: np.ndarray,
    duration: float,
    noise_slope: Coefficient | None = None,
) -> np.ndarray:
    """Follow ``dX = drift(X) dt + noise(X) dW`` along each row of the increments `dw`.

    This is the Euler-Maruyama scheme or, given the derivative of `noise`, Milstein's. There is a
    warning if the steps are so long that the drift overshoots the point to which it pulls.

    >>> solve(lambda x: x, lambda x: 0.5 * x, 1, np.array([[0.2, -1]]), 1)
    array([[1. , 1.6, 1.6]])
    """
    dw = arrays.floats("dw", dw)
    if dw.ndim != 2 or dw.shape[1] == 0:
        raise ValueError(f"dw must have shape (paths, steps), got {dw.shape}: [dw] is one path")
    dt = checks.number("duration", duration, 0) / dw.shape[1]
    path = [np.full(len(dw), checks.number("start", start))]
    pushes = []
    for kick in watched(dw.T):
        x = path[-1]
        push = _at(drift, x) * dt
        pushes.append(np.broadcast_to(push, x.shape)[:_WATCHED].copy())
        step = push + _at(noise, x) * kick
        if noise_slope is not None:
            step += _at(noise, x) * _at(noise_slope, x) * (kick**2 - dt) / 2
        if not np.isfinite(step).all():
            raise ValueError(f"a path became {step[~np.isfinite(step)][0]} at step {len(path)}")
        path.append(x + step)
    _check_stability(np.array([x[:_WATCHED] for x in path[:-1]]), np.array(pushes))
    return np.transpose(path)


def _check_stability(x: np.ndarray, pushes: np.ndarray) -> None:
    """Warn if the drift's slope times dt is often below -1. Below -2, errors grow at every step."""
    moves = np.diff(x, axis=0)
    overshoots = np.diff(pushes, axis=0) * np.sign(moves) < -1.001 * abs(moves)
    if overshoots.sum() > overshoots.size / 4:
        warn(
            "the steps are too long for this drift, which overshoots, so the paths spread too "
            "widely or are unstable: use more steps",
            RuntimeWarning,
        )


def _at(coefficient: Coefficient, x: np.ndarray) -> np.ndarray:
    """Call a coefficient on a copy of `x`. It may return one number for all the paths."""
    return arrays.floats("what a coefficient returns", coefficient(x.copy()))


@dataclass(frozen=True)
class Call:
    """The right to buy at `strike` after `maturity` years, in Black and Scholes's market.

    With several `dates`, evenly spread up to the maturity, it pays on the mean of their prices.

    >>> round(Call(100, 100, 0.05, 0.2, 1).geometric_price(), 4)
    10.4506
    """

    spot: float
    strike: float
    rate: float
    sigma: float
    maturity: float
    dates: int = 1

    def __post_init__(self) -> None:
        checks.number("spot", self.spot, 0, strict=True)
        checks.number("rate", self.rate)
        for name in ("strike", "sigma", "maturity"):
            checks.number(name, getattr(self, name), 0)
        object.__setattr__(self, "dates", checks.integer("dates", self.dates))

    def log_prices(self, u: np.ndarray, bridged: bool = False) -> np.ndarray:
        """Turn each row of uniforms into the logarithms of the prices on the dates."""
        u = arrays.floats("u", u)
        z = special.ndtri(np.maximum(u, 2.0**-54))
        dt = self.maturity / self.dates
        w = bridge(z, self.maturity) if bridged else np.cumsum(z, axis=1) * math.sqrt(dt)
        trend = (self.rate - self.sigma**2 / 2) * dt * np.arange(1, self.dates + 1)
        return math.log(self.spot) + trend + self.sigma * w

    def payoff(self, u: np.ndarray, bridged: bool = False) -> np.ndarray:
        """Return the discounted payment on each row's path."""
        return self._paid_on(np.exp(self.log_prices(u, bridged)).mean(axis=1))

    def geometric_payoff(self, u: np.ndarray) -> np.ndarray:
        """Return what `payoff` would be, if the mean of the prices were their geometric mean."""
        return self._paid_on(np.exp(self.log_prices(u).mean(axis=1)))

    def geometric_price(self) -> float:
        """Return the exact mean of `geometric_payoff`: for one date, Black and Scholes's price."""
        m = self.dates
        discount = math.exp(-self.rate * self.maturity)
        growth = (self.rate - self.sigma**2 / 2) * self.maturity * (m + 1) / (2 * m)
        spread = self.sigma * math.sqrt(self.maturity * (m + 1) * (2 * m + 1) / (6 * m**2))
        mean = self.spot * math.exp(growth + spread**2 / 2)
        if spread == 0 or self.strike == 0:
            return discount * max(mean - self.strike, 0)
        d = math.log(mean / self.strike) / spread + spread / 2
        return discount * float(mean * special.ndtr(d) - self.strike * special.ndtr(d - spread))

    def _paid_on(self, price: np.ndarray) -> np.ndarray:
        return math.exp(-self.rate * self.maturity) * np.maximum(price - self.strike, 0)


def black_scholes(spot: float, strike: float, rate: float, sigma: float, maturity: float) -> float:
    """Return the exact price of a European call.

    >>> round(black_scholes(42, 40, 0.1, 0.2, 0.5), 2)
    4.76
    """
    return Call(spot, strike, rate, sigma, maturity).geometric_price()


def european_call(
    spot: float,
    strike: float,
    rate: float,
    sigma: float,
    maturity: float,
    n: int,
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate the price of a European call, from `n` exact draws of the final price.

    >>> european_call(100, 100, 0.05, 0.2, 1, 10_000, rng=1).agrees(10.4506)
    True
    """
    return price(Call(spot, strike, rate, sigma, maturity), n, rng=rng)


def price(call: Call, n: int, method: str = "plain", *, rng: Seed = None) -> Estimate:
    """Estimate the price of a call from `n` paths.

    The method is ``"plain"``; ``"control"``, with the geometric mean as a control variate (Kemna
    and Vorst, 1990); or ``"sobol"`` or ``"bridge"``, with quasi-random paths made step by step or
    by `bridge`.

    >>> price(Call(100, 100, 0.05, 0.2, 1, dates=12), 10_000, "control", rng=1).stderr < 0.003
    True
    """
    method = checks.one_of("method", method, ["plain", "control", "sobol", "bridge"])
    cube = [(0, 1)] * call.dates
    n = checks.integer("n", n)
    if call.sigma**2 * call.maturity > math.log(1 + n / 10):
        warnings.warn(
            f"at this volatility the price rests on paths too rare for {n:,} to show: trust "
            "neither the estimate nor its error bar. Is sigma a fraction, like 0.2 for 20%?",
            stacklevel=2,
        )
    if method == "plain":
        return integrate.sample_mean(call.payoff, cube, n, rng=rng)
    if method == "control":
        known = call.geometric_price()
        return variance.control(call.payoff, call.geometric_payoff, known, cube, n, rng=rng)
    return integrate.quasi(lambda u: call.payoff(u, method == "bridge"), cube, n, rng=rng)
