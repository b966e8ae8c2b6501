"""The samplers of chapter 10: published constants, far tails and awkward parameters."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

from mcsim_core import Estimate
from mcsim_core.random import distributions as dist
from mcsim_core.random.distributions import counts, gammas, normals, ziggurat
from mcsim_core.random.generators import MT19937

BELOW_ONE = np.nextafter(1.0, 0.0)
SHAPES = [0.01, 0.1, 0.5, 0.999, 1, 1.001, 7.5, 10_000]


class Cycling:
    """A generator that gives good numbers, but every third one is 0 or just below 1."""

    def __init__(self):
        self.rng = np.random.default_rng(1)

    def random(self, size):
        u = self.rng.random(size)
        u[::3] = self.rng.choice([0, BELOW_ONE], len(u[::3]))
        return u


def assert_uniform(u):
    """Chi-squared on cells that narrow towards both ends, down to 20 expected values."""
    tails = np.geomspace(20 / len(u), 0.02, 8)
    edges = np.array([0, *tails, *np.linspace(0.05, 0.95, 19), *(1 - tails[::-1]), 1])
    seen = np.histogram(u, edges)[0]
    assert seen.sum() == len(u)
    assert stats.chisquare(seen, len(u) * np.diff(edges)).pvalue > 1e-6, "wrong law"


@pytest.mark.parametrize(
    ("curve", "layers", "r", "area"),
    [
        (ziggurat.NORMAL, 128, 3.4426198559, 0.0099125630),
        (ziggurat.NORMAL, 256, 3.6541528854, 0.0049286732),
        (ziggurat.EXPONENTIAL, 256, 7.6971174701, 0.0039496598),
    ],
)
def test_ziggurat_tables_are_the_published_ones(curve, layers, r, area):
    edge = ziggurat.edges(curve, layers)
    assert len(edge) == layers + 1 and edge[1] == pytest.approx(r, abs=1e-10)
    assert np.allclose(edge[:-1] * np.diff([0, *curve.f(edge[1:])]), area, rtol=0, atol=1e-10)


def assert_right_to_the_end(x, law, r):
    steps = np.array([*law.ppf(np.linspace(0, 1, 1001)[1:-1]), *law.isf([1e-4, 2e-5, 3e-6])])
    edges = np.array([-np.inf, *steps, np.inf])
    expected = len(x) * np.diff(law.cdf(edges))
    assert stats.chisquare(np.histogram(x, edges)[0], expected).pvalue > 1e-6, "wrong law"
    tail = x[x > r]
    assert Estimate.from_count(len(tail), len(x)).agrees(law.sf(r)), "wrong law"
    assert_uniform(law.sf(tail) / law.sf(r))


def test_ten_million_ziggurat_draws():
    z = dist.normal(1e7, "ziggurat", rng=1)
    for side in z, -z:
        assert_right_to_the_end(side, stats.norm, 3.6)
    assert_right_to_the_end(dist.exponential(1e7, rng=1), stats.expon, 7.6)


@pytest.mark.parametrize("layers", [2, 3, 8])
def test_a_coarse_ziggurat_is_exact_too(layers):
    """With few layers the wedges and the tail, where the mistakes would be, take most draws."""
    for curve, law in (ziggurat.NORMAL, stats.norm), (ziggurat.EXPONENTIAL, stats.expon):
        edge = ziggurat.edges(curve, layers)
        assert_uniform(law.cdf(ziggurat.attempt(curve, edge, 300_000, np.random.default_rng(1))))


def test_a_wrong_tail_would_be_noticed():
    unchecked = ziggurat.NORMAL._replace(beyond=lambda r, n, rng: r + rng.exponential(1, n))
    with pytest.raises(AssertionError, match="wrong law"):
        z = ziggurat.draw(unchecked, 2_000_000, np.random.default_rng(1))
        assert_right_to_the_end(z, stats.norm, 3.6)


@pytest.mark.parametrize(
    ("attempt", "share"),
    [
        (partial(gammas.marsaglia_tsang, 1), 0.9517),
        (partial(gammas.marsaglia_tsang, 4), 0.9920),
        (partial(gammas.kundu_gupta, 0.1), 0.9392),
        (partial(gammas.cheng, 0.1, 0.2), 0.4418),
        (partial(gammas.cheng, 2, 3), 0.9208),
        (lambda n, rng: normals.polar(n, rng)[::2], np.pi / 4),
    ],
)
def test_acceptance(attempt, share):
    kept = attempt(200_000, np.random.default_rng(1))
    assert Estimate.from_count(len(kept), 200_000).agrees(share)


@pytest.mark.parametrize("shape", [1e-12, 1e-4, *SHAPES, 1e12])
def test_gamma_at_every_shape(shape):
    for method in ["marsaglia_tsang", "kundu_gupta"][: 1 + (shape <= 1)]:
        logs = dist.log_gamma(shape, 100_000, method, rng=1)
        if shape > 1e6:
            assert_uniform(special.ndtr(np.expm1(logs - np.log(shape)) * shape**0.5))
        else:
            assert_uniform(stats.loggamma.cdf(logs, shape))
        if shape < 0.01:  # a few draws carry the mean, so take that of the logarithm
            assert Estimate.from_samples(logs).agrees(special.digamma(shape))
        else:
            assert Estimate.from_samples(np.exp(logs)).agrees(shape)
        x = dist.gamma(shape, 3000, method, rng=Cycling())
        assert np.isfinite(x).all() and (x >= 0).all()


def log_odds_cdf(t, a, b):
    """The beta CDF, from whichever end is nearer, and by its leading term where that underflows."""
    near, far = np.where(t < 0, a, b), np.where(t < 0, b, a)
    leading = np.exp(-near * np.maximum(abs(t), 600) - np.log(near) - special.betaln(near, far))
    tail = np.where(abs(t) > 600, leading, special.betainc(near, far, special.expit(-abs(t))))
    return np.where(t < 0, tail, 1 - tail)


@pytest.mark.parametrize("method", ["gammas", "cheng"])
@pytest.mark.parametrize("a", [0.01, 0.5, 1, 1.001, 7.5, 10_000])
@pytest.mark.parametrize("b", [0.01, 1, 3, 10_000])
def test_beta_at_every_pair_of_shapes(a, b, method):
    assert_uniform(log_odds_cdf(dist.beta_log_odds(a, b, 40_000, method, rng=1), a, b))
    assert Estimate.from_samples(dist.beta(a, b, 40_000, method, rng=2)).agrees(a / (a + b))
    x = dist.beta(a, b, 1000, method, rng=Cycling())
    assert ((x >= 0) & (x <= 1)).all()


@pytest.mark.parametrize("method", ["table", "from_mode", "from_zero", "product"])
@pytest.mark.parametrize("lam", [1e-3, 0.99, 1, 30.5, 500, 746, 1e4, 1e6])
def test_poisson_at_every_mean(lam, method):
    cost = {"table": 1, "from_mode": lam**0.5}.get(method, lam)
    n = int(np.clip(3e6 / cost, 10, 100_000))
    k = dist.poisson(lam, n, method, rng=1)
    assert k.dtype == np.int64 and abs(k.mean() - lam) < 4 * np.sqrt(lam / n)
    spread = stats.poisson.cdf(k, lam) - np.random.default_rng(2).random(n) * stats.poisson.pmf(
        k, lam
    )
    assert stats.kstest(spread, "uniform").pvalue > 1e-6
    if n > 2000:
        assert_uniform(spread)


@pytest.mark.parametrize("lam", [0, 1e-300, 0.5, 3, 499.9, 1000, 1e6])
def test_poisson_inversions_are_the_quantile_function(lam):
    exact = stats.poisson.ppf(MT19937(1).random(300), lam)
    for method in ["table", "from_mode", "from_zero"][: 2 + (lam <= counts.PIECE)]:
        assert np.array_equal(dist.poisson(lam, 300, method, rng=MT19937(1)), exact)
        k = dist.poisson(lam, 60, method, rng=Cycling())
        assert (k >= 0).all() and (k <= lam + 11 * lam**0.5 + 30).all()
    assert not dist.poisson(0, 100, "product", rng=Cycling()).any()


@pytest.mark.parametrize("d", [2, 3, 50])
def test_spheres_and_balls(d):
    x = dist.sphere(d, 40_000, rng=1)
    assert np.allclose(np.linalg.norm(x, axis=1), 1)
    for along in x[:, -1], x.sum(axis=1) / np.sqrt(d):
        assert_uniform(stats.beta.cdf((along + 1) / 2, (d - 1) / 2, (d - 1) / 2))
    assert_uniform(np.linalg.norm(dist.ball(d, 40_000, rng=1), axis=1) ** d)
    assert set(dist.sphere(1, 100, rng=Cycling()).ravel()) == {-1, 1}


def test_multivariate_normal():
    mean, cov = np.array([1, -2, 0]), np.array([[4, 2, -1], [2, 10, 0], [-1, 0, 0.5]])
    x = dist.multivariate_normal(mean, cov, 50_000, rng=1) - mean
    assert_uniform(stats.chi2.cdf(np.sum(x @ np.linalg.inv(cov) * x, axis=1), 3))
    for w in np.random.default_rng(1).normal(size=(4, 3)):
        assert_uniform(special.ndtr(x @ w / np.sqrt(w @ cov @ w)))


def test_singular_covariance_in_very_different_units():
    units = np.array([1e-9, 1, 1e9, 0])
    cov = (np.eye(4) - 1 / 3) * np.outer(units, units)
    x = dist.multivariate_normal([0, 0, 0, 7], cov, 20_000, rng=1)
    assert (x[:, 3] == 7).all() and abs((x[:, :3] / units[:3]).sum(axis=1)).max() < 1e-13
    assert_uniform(special.ndtr(x[:, 0] / np.sqrt(cov[0, 0])))
    assert not dist.multivariate_normal([0, 0], np.zeros((2, 2)), 3, rng=1).any()


def test_multinomial():
    x = dist.multinomial(4, [2, 0, 5, 3, 0], 50_000, rng=1)
    assert not x[:, [1, 4]].any() and (x.sum(axis=1) == 4).all()
    outcomes, seen = np.unique(x[:, [0, 2, 3]], axis=0, return_counts=True)
    expected = 50_000 * stats.multinomial.pmf(outcomes, 4, [0.2, 0.5, 0.3])
    assert stats.chisquare(seen, expected).pvalue > 1e-6
    for trials in 0, 1, 10**6, 10**12:
        x = dist.multinomial(trials, [1, 1e-20, 1, 1e-300], 60, rng=Cycling())
        assert (x >= 0).all() and (x.sum(axis=1) == trials).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (partial(dist.gamma, 0, 1), "shape"),
        (partial(dist.gamma, np.nan, 1), "shape"),
        (partial(dist.gamma, 2, 1, "kundu_gupta"), "at most 1"),
        (partial(dist.beta, 1, -1, 1), "b must"),
        (partial(dist.beta, 1, 1, 1, "ratio"), "method"),
        (partial(dist.poisson, -1, 1), "lam"),
        (partial(dist.poisson, 1e6, 1e6, "product"), "use the method 'table'"),
        (partial(dist.sphere, 0, 1), "d must"),
        (partial(dist.box, [(1, 0)], 1), "bounds"),
        (partial(dist.multinomial, 3, [0, 0], 1), "weights"),
        (partial(dist.multivariate_normal, [0], np.eye(2), 1), "mean"),
        (partial(dist.covariance_factor, [1, 2]), "square"),
        (partial(dist.covariance_factor, [[np.nan]]), "finite"),
        (partial(dist.covariance_factor, [[1, 0], [0.5, 1]]), "symmetric"),
        (partial(dist.covariance_factor, [[1, 2], [2, 1]]), "semidefinite"),
        (partial(dist.covariance_factor, [[0, 1], [1, 1]]), "semidefinite"),
        (partial(dist.covariance_factor, [[-1]]), "semidefinite"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(ValueError, match=words):
        call()
