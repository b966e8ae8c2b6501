"""Judges for chapter 9: testing randomness."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.random import generators, randomness
from mcsim_exercises import probes
from mcsim_exercises.general.domains import cases
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.rules import PACKAGE

__all__: list[str] = []


@judge("9.1")
def pairs_by_hand(answer: Any, rng: np.random.Generator) -> str:
    statistic, dof = probes.parts(answer, "statistic", "dof")
    slips = [
        (400, "Each squared difference is divided by the expected count."),
        (55, "There are 200 numbers, but how many pairs?"),
        (200 / 35 + 200 / 15, "Divide by the expected count, not the observed one."),
    ]
    hint = "Add up (observed − expected)² / expected over the four cells."
    probes.close(statistic, 16, hint, slips, what="Your statistic")
    slips = [
        (4, "The total is fixed, so the last count follows from the others."),
        (1, "That is for a contingency table, whose expected counts come from its margins."),
    ]
    probes.close(dof, 3, "How many counts are free to vary?", slips, what="Your number of degrees")
    return "The p-value is about 0.001, although exactly half of the numbers are low."


def _pvalue(test: Callable[..., Any], u: np.ndarray, *more: int) -> float:
    result = test(u, *more)
    p = probes.number(getattr(result, "pvalue", result), "Your p-value")
    if not 0 <= p <= 1:
        raise Wrong(f"You returned {p:.4g}, and a p-value lies between 0 and 1.")
    return p


def _require_uniform(pvalues: list[float], too_small: str, too_large: str) -> None:
    p = np.array(pvalues)
    if stats.kstest(p, "uniform").pvalue < probes.FALSE_ALARM:
        raise Wrong(
            f"On good numbers your p-values are not uniform: their mean is {p.mean():.2f}, and "
            f"{np.mean(p < 0.05):.0%} are below 0.05. {too_small if p.mean() < 0.5 else too_large}"
        )


@function_judge("9.2")
def neighbours(test: Any, rng: Meter) -> None:
    too_small = "Is the standard error too small? Are successive products uncorrelated?"
    too_large = "Is the standard error too large? Does it belong to the products that you now use?"
    pvalues = [_pvalue(test, u) for n in (1000, 600) for u in rng.random((3000, n))]
    _require_uniform(pvalues[::4], too_small, too_large)
    z = special.ndtri(np.maximum(pvalues, 1e-12) / 2)
    probes.spread(z, "By your p-values, good numbers stray", too_small, too_large)
    for sign, kind in (1, "positive"), (-1, "negative"):
        z = rng.normal(size=20_001)
        u = special.ndtr((z[1:] + 0.3 * sign * z[:-1]) / np.hypot(1, 0.3))
        if (p := _pvalue(test, u)) > 1e-4:
            raise Wrong(f"Neighbours with a strong {kind} correlation get the p-value {p:.2g}.")


@function_judge("9.3")
def maximum_of_t(test: Any, rng: Meter) -> None:
    for t, power in cases(
        rng, [(4, 1.0)] * 3, t=(1, 12), power=(0.9, 1.1)
    ):  # off in each direction
        u = rng.random(600 * t) ** power
        right = stats.kstest(u.reshape(-1, t).max(axis=1) ** t, "uniform").pvalue
        hint = "Is it two-sided, on separate groups of t successive numbers, with the right CDF?"
        what = f"For t = {t} and uniforms to the power {power}, your p-value"
        probes.close(_pvalue(test, u, t), right, hint, rtol=0.15, atol=0.003, what=what)


def _whole(answer: Any, what: str) -> int:
    value = probes.number(answer, what)
    if not value.is_integer() or not 1 <= value < 2**53:
        raise Wrong(f"{what} should be a positive whole number below the modulus, not {value:g}.")
    return int(value)


@judge("9.4")
def good_multiplier(answer: Any, rng: np.random.Generator) -> None:
    a = _whole(answer, "Your multiplier")
    m = 65521
    if not generators.is_primitive_root(a, m):
        raise Wrong(f"{a} is not a primitive root of {m}, so the period falls short.")
    for d in 2, 3:
        h, _, merit = randomness.spectral(a, m, d)
        if merit < 0.9:
            raise Wrong(f"In {d} dimensions the merit is {merit:.3f}, because of the planes {h}.")


@judge("9.5")
def disguised_lcg(answer: Any, rng: np.random.Generator) -> None:
    a = _whole(answer, "Your multiplier")
    if a >= 30269 * 30307 * 30323:
        raise Wrong("Your multiplier is above m: take its remainder.")
    if a == 171 * 172 * 170:
        raise Wrong("That is the product of the multipliers. Only the moduli are multiplied.")
    for multiplier, m in (171, 30269), (172, 30307), (170, 30323):
        if a % m != multiplier:
            raise Wrong(f"Modulo {m} your multiplier acts as {a % m}, and not as that part's own.")


@function_judge("9.6", without=PACKAGE)
def birthdays_from_nothing(test: Any, rng: Meter) -> None:
    # In the text's five birthdays, the spacing round the end of the year is a repeat.
    listed = [(np.array([50.5, 7.5, 95.5, 19.5, 62.5]) / 100, 1, 100)]
    listed.append((np.array([5, 0, 0, 7, 9, 5, 1, 9, 6, 2]) / 10 + 0.05, 2, 10))
    for n, d, k in [(300, 2, 1000), (400, 3, 128), (200, 1, 2**19), (500, 4, 50)] * 3 + [
        (60, 1, 500),
        (2500, 3, 1000),
        (20, 2, 5000),
    ]:
        listed.append((rng.random(n * d), d, k))
    for u, d, k in listed:
        repeats, p = probes.parts(test(u, d, k), "repeats", "p-value")
        n = len(u) // d
        days = k**d
        digits = (k * u).astype(np.int64).reshape(n, d)
        birthdays = np.sort(digits @ k ** np.arange(d - 1, -1, -1, dtype=np.int64))
        inner = np.diff(birthdays)
        right = n - len({*inner, birthdays[0] + days - birthdays[-1]})
        case = f"With {n} groups, d = {d} and k = {k}, your"
        slips = [(n - 1 - len(set(inner)), "Is the spacing round the end of the year among yours?")]
        hint = "Are the birthdays made and sorted as stated? Do three equal spacings count as two?"
        probes.close(repeats, right, hint, slips, rtol=0, what=f"{case} number of repeats")
        mean = n**3 / (4 * days)
        slips = [(stats.poisson.sf(right, mean), "Does your tail include the count that you saw?")]
        hint = "Is it the upper tail, with n in (9.2) the number of groups, and D of cells?"
        probes.close(p, stats.poisson.sf(right - 1, mean), hint, slips, what=f"{case} p-value")
