"""Judges for chapter 10: the standard distributions."""

from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises import probes
from mcsim_core.course.exercises.judges import Wrong, judge

__all__: list[str] = []

R_OF_TWO = 1.075063  # solves r = (2r + 1) exp(-r)


@judge("10.1")
def two_layers(answer: Any, rng: np.random.Generator) -> None:
    r, acceptance = probes.parts(answer, "r", "acceptance")
    slips = [
        (np.log(2), "That gives the two layers equal heights. Does your base include the tail?"),
        (1.678347, "That halves the area under the curve, but the top layer sticks out beyond it."),
    ]
    hint = "Write down the area of each layer in terms of r, and make them equal."
    probes.close(r, R_OF_TWO, hint, slips, rtol=5e-3, what="Your r")
    area = 2 * (R_OF_TWO + 1) * np.exp(-R_OF_TWO)
    slips = [(area, "That is the number of tries for each variate.")]
    hint = "Compare the area under the curve with that of both layers."
    probes.chance(acceptance, 1 / area, hint, slips, atol=0.005, what="Your acceptance")


@judge("10.2")
def far_tail(answer: Any, rng: np.random.Generator) -> None:
    for r, n in [(1.0, 20_000), (2.5, 12_000), (40.0, 15_000)]:
        x = probes.array(probes.function(answer)(r, n, rng), (n,), f"For r = {r:g}, your sample")
        if x.min() < r:
            raise Wrong(f"For r = {r:g} you returned {x.min():.3g}. Did you add r to the excess?")
        slips = [(stats.expon(r, 1 / r).cdf, "These are the proposals: none has been rejected.")]
        hint = f"With r = {r:g}, check the proposal's rate and the chance of acceptance."
        probes.distribution(x, stats.truncnorm(r, np.inf).cdf, hint, slips)
    probes.fresh(answer(2.0, 5, rng), answer(2.0, 5, rng))


@judge("10.3")
def round_ball(answer: Any, rng: np.random.Generator) -> None:
    for d, n in [(3, 30_000), (12, 20_000)]:
        x = probes.array(probes.function(answer)(d, n, rng), (n, d), "Your array of points")
        radius = np.linalg.norm(x, axis=1)
        if radius.max() > 1 + 1e-9 or radius.min() == 0:
            raise Wrong(f"Your points lie from {radius.min():.3g} to {radius.max():.3g} from 0.")
        if stats.kstest(radius**d, "uniform").pvalue < probes.FALSE_ALARM:
            raise Wrong(
                f"In {d} dimensions your median radius is {np.median(radius):.3f}. What share of "
                "the ball's volume lies within a given radius?"
            )
        unit = x / radius[:, None]
        hint = "The radii are right, but some directions are favoured."
        what = f"In {d} dimensions, the mean coordinate of your directions"
        probes.mean(unit.mean(axis=1), 0, f"{hint} Can a coordinate be negative?", what=what)
        what = f"In {d} dimensions, the mean sum of the fourth powers of your directions"
        probes.mean(np.sum(unit**4, axis=1), 3 / (d + 2), f"{hint} A cube has corners.", what=what)
    probes.fresh(answer(2, 5, rng), answer(2, 5, rng))


@judge("10.4")
def dirichlet(answer: Any, rng: np.random.Generator) -> None:
    for shapes, n in [
        (np.array([2.0, 0.5, 4.0, 1.0]), 12_000),
        (np.array([1, 2, 1]) / 1000, 10_000),
    ]:
        with np.errstate(all="ignore"):
            result = probes.function(answer)(shapes.copy(), n, rng)
        if isinstance(result, np.ndarray) and result.dtype == float and np.isnan(result).any():
            raise Wrong(f"The shapes {shapes} give nan. Can all the gammas of a row underflow?")
        x = probes.array(result, (n, len(shapes)), "Your array of shares")
        if x.min() < 0 or not np.allclose(x.sum(axis=1), 1):
            raise Wrong(f"With the shapes {shapes}, not every row holds shares that add up to 1.")
        for share, a in zip(x.T, shapes):
            for level in 0.1, 0.5:
                chance = stats.beta.sf(level, a, shapes.sum() - a)
                what = f"With the shapes {shapes}, the chance of a share above {level}"
                hint = "Each column needs its own shape, and small gammas must keep their ratios."
                probes.proportion(np.sum(share > level), n, chance, hint, what=what)
    probes.fresh(answer(np.ones(2), 5, rng), answer(np.ones(2), 5, rng))


@judge("10.5")
def factor_by_hand(answer: Any, rng: np.random.Generator) -> None:
    cov = np.array([[4, 2], [2, 10]])
    a = probes.array(answer, (2, 2), "Your matrix")
    if np.allclose(a @ a.T, cov, rtol=5e-3):
        return
    hint = "Find the first row from the first variance, and then the second row."
    if np.allclose(a.T @ a, cov, rtol=5e-3):
        hint = "You have the transpose of a right answer."
    elif np.allclose(a * a, cov, rtol=5e-3):
        hint = "The square root of a matrix is not taken entry by entry."
    raise Wrong(f"Your A Z has the covariance {(a @ a.T).round(3).tolist()}. {hint}")


@judge("10.6")
def poisson_quantile(answer: Any, rng: np.random.Generator) -> None:
    quantile = probes.function(answer)
    for lam in 3.7, 1.0, 0.01, 20.0, 1000.5, 1e6:
        law = stats.poisson(lam)
        for k in np.unique(law.ppf([1e-4, *rng.uniform(0.01, 0.99, 5), 1 - 1e-4])):
            for part in 0.02, 0.98:  # near each end of the stretch of u that gives k
                u = float(law.cdf(k - 1) + part * law.pmf(k))
                slips = [
                    (k + 1, "That is off by one. Does F include the probability of k itself?"),
                    (k - 1, "That is off by one. Does F include the probability of k itself?"),
                    (int(lam), "That is the mode. Can your walk go both ways?"),
                ]
                hint = "Check the order of the updates to k, p and F."
                if lam > 745:
                    hint = "Smaller means were right. Could a probability underflow?"
                what = f"For u = {u:.6g} and lam = {lam:g}, your count"
                probes.close(quantile(u, lam), k, hint, slips, rtol=0, what=what)


@judge("10.7")
def any_gamma(answer: Any, rng: np.random.Generator) -> None:
    draw = probes.function(answer)
    for alpha, n in (1.0, 40_000), (7.5, 25_000), (0.6, 6000), (0.05, 3000):
        x = probes.array([draw(alpha, rng) for _ in range(n)], (n,), "Your sample")
        if x.min() <= 0:
            raise Wrong(f"With the shape {alpha:g} you returned {x.min():.3g}: is w positive?")
        hint = (
            f"The shape was {alpha:g}. Check the test of acceptance, and which constant scales w."
        )
        if alpha < 1:
            hint = f"The shape was {alpha:g}. Which power of a uniform reduces the shape by 1?"
        slips = [(stats.gamma(alpha + 1).cdf, "They have the shape alpha + 1.")]
        probes.distribution(x, stats.gamma(alpha).cdf, hint, slips)
        # A wrong test of acceptance changes the CDF little, but shows in a tail or the variance.
        for share in 0.005, 0.03, 0.99:
            below = np.sum(x < stats.gamma.ppf(share, alpha))
            what = f"With the shape {alpha:g}, your share below the {share:.1%} quantile"
            probes.proportion(below, n, share, hint, what=what)
        if alpha > 1:
            probes.mean((x - alpha) ** 2, alpha, hint, what="Your variance")
