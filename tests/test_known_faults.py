"""Ordinary input that must give the right number, or an error or warning that names the cause."""

import math
import warnings

import numpy as np
import pytest
from scipy import special, stats

from mcsim_core import Estimate
from mcsim_core.base.warnings import FewPoints
from mcsim_core.chains import mcmc, smc
from mcsim_core.estimators import adaptive, bootstrap, intervals, significance
from mcsim_core.models import photons, reliability, sde, tracking
from mcsim_core.random import distributions


@pytest.mark.parametrize(
    ("spec", "text"),
    [(".3", "1.23e+03 ± 0.5"), (".1E", "1.2E+03 ± 5.0E-01"), (".>16", "..1234.57 ± 0.50")],
)
def test_a_precision_counts_digits_and_does_not_cut_the_text(spec, text):
    assert format(Estimate(1234.5678, 0.5, 100), spec) == text


def test_a_ratio_with_no_events_warns():
    with pytest.warns(FewPoints, match="x was zero at all 90"):
        intervals.ratio(np.zeros(90), [1, 2, 3] * 30)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_bootstraps_errors_scale_with_the_data(unit):
    def errors(data):
        run = bootstrap.resample(data, count=500, rng=1)
        return np.array([run.estimate.stderr, *bootstrap.t_interval(data, count=500, rng=1)])

    data = np.arange(1.0, 41)
    assert errors(data * unit) / unit == pytest.approx(errors(data))


@pytest.mark.parametrize("cell", ["12.5¹", "10³", "²12.5", "12.5①", "12₁"])
def test_a_raised_digit_is_not_part_of_a_number(tmp_path, cell):
    (path := tmp_path / "t").write_text(f"v\n11.0\n{cell}\n13.0\n", encoding="utf-8")
    with pytest.raises(ValueError, match=f"line 3.*{cell}"):
        bootstrap.load_series(path)


def test_stars_are_a_gap_and_a_square_is_a_unit(tmp_path):
    (path := tmp_path / "t").write_text("Year,Area\n2001,3 m²\n2002,***\n2003,4 m²\n", "utf-8")
    assert bootstrap.load_series(path, "Area", missing="drop").tolist() == [3, 4]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: adaptive.vegas(np.exp, (0, 1), 10_000), "lower bins or rounds"),
        (lambda: smc.particle_filter(tracking.Drift(), [1.0, math.nan], 100), "missing"),
        (lambda: smc.particle_filter(tracking.Drift(), [1.0, None], 100), "missing"),
        (lambda: sde.solve(np.negative, np.ones_like, 0, np.full(10, 0.1), 1), "dw must"),
        (lambda: distributions.gamma(2, 1e13), "size .* cannot fit"),
        (lambda: distributions.normal((1e7, 1e6)), "size .* cannot fit"),
        (lambda: bootstrap.resample([1.0, 2, 3, 5], count=1e13), "count .* cannot fit"),
    ],
)
def test_a_refusal_names_the_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("pull", [25, 19])
def test_euler_steps_that_overshoot_warn(pull):
    with pytest.warns(RuntimeWarning, match="more steps"):
        sde.solve(lambda x: -pull * x, np.ones_like, 1, sde.increments(50, 120, 10, rng=1), 10)


@pytest.mark.parametrize("drift", [lambda x: -5 * x, lambda x: 9 * x, lambda x: -np.sign(x)])
def test_sound_euler_steps_are_quiet(drift):
    with warnings.catch_warnings(action="error"):
        sde.solve(drift, np.ones_like, 1, sde.increments(50, 120, 10, rng=1), 10)


@pytest.mark.parametrize("seed", range(8))
def test_a_statistic_that_is_half_vectorised_is_called_row_by_row(seed):
    dice = np.random.default_rng(3).integers(1, 7, 20)

    def replicates(statistic):
        return bootstrap.resample(dice, statistic, 999, rng=seed).replicates.tolist()

    by_row = replicates(lambda x: float(np.mean(x > np.mean(x))))
    assert replicates(lambda x: np.mean(x > np.mean(x), axis=-1)) == by_row
    assert replicates(lambda x, axis: np.mean(x > np.mean(x), axis=axis)) == by_row

    def p_value(statistic):
        return significance.permutation_test(dice[:9], dice[9:], statistic, 999, rng=seed)

    by_row = p_value(lambda x, y: float(np.mean(x > np.median(y))))
    assert p_value(lambda x, y: np.mean(x > np.median(y), axis=-1)) == by_row


def test_the_median_of_whole_numbers_has_a_bca_interval():
    days = np.round(np.random.default_rng(0).lognormal(3, 0.5, 300))
    run = bootstrap.resample(days, np.median, 999, rng=1)
    low, high = run.interval(method="bca")
    assert low < high and low <= run.value <= high


def test_cross_entropy_climbs_a_score_with_ties():
    def passed(z):
        return np.floor(z[:, 0] / 1.5)

    assert reliability.cross_entropy(passed, 1, 3, rng=1).estimate.agrees(special.ndtr(-4.5))


def test_a_bin_that_no_packet_reached_has_an_error():
    rings = photons.simulate(
        photons.Layer(1, 10, 90, 0.75, 0.02), 500, radius=9, rng=1
    ).reflected_at
    assert rings.density[-1] == 0 and rings.stderr.all()


TIMES = np.linspace(0, 1, 40)
READINGS = 10 * np.sin(5 * TIMES) + np.random.default_rng(0).normal(0, 0.5, 40)
KERNEL = np.exp(-(np.subtract.outer(TIMES, TIMES) ** 2) / 0.2)


def covariances(x):
    """Those of a Gaussian process, from the logarithms of its signal and its noise."""
    return np.exp(2 * x[:, :1, None]) * KERNEL + np.exp(2 * x[:, 1:, None]) * np.eye(40)


def log_posterior(x):
    lower = np.linalg.cholesky(covariances(x))
    squares = ((np.linalg.inv(lower) @ READINGS) ** 2).sum(axis=1)
    return -squares / 2 - np.log(np.einsum("kii->ki", lower)).sum(axis=1) - (x**2).sum(axis=1) / 18


def its_gradient(x):
    precision = np.linalg.inv(covariances(x))
    pull = precision @ READINGS
    excess = np.einsum("ki,kj->kij", pull, pull) - precision
    traces = np.einsum("kij,cij->kc", excess, [KERNEL, np.eye(40)])
    return np.exp(2 * x) * traces - x / 9


@pytest.mark.filterwarnings("ignore:.*diverged")
@pytest.mark.parametrize("gradient", [[its_gradient], []], ids=["hamiltonian", "metropolis"])
def test_a_wild_proposal_of_the_warm_up_may_break_a_cholesky_factor(gradient):
    sampler = mcmc.hamiltonian if gradient else mcmc.metropolis
    run = sampler(log_posterior, *gradient, np.zeros((4, 2)), 50, rng=1)
    assert 0.3 < np.exp(run.draws[..., 1]).mean() < 0.8


def test_a_gradient_is_judged_to_the_precision_of_its_density():
    y = np.random.default_rng(0).normal(3, 1, 2000).astype(np.float32)

    def run(factor):
        return mcmc.hamiltonian(
            lambda x: -((y - x.astype(np.float32)) ** 2).sum(axis=1) / 2,
            lambda x: factor * (y - x.astype(np.float32)).sum(axis=1, keepdims=True),
            np.full((4, 1), 3.0),
            200,
            rng=1,
        )

    assert run(1).draws.mean() == pytest.approx(y.mean(), abs=0.01)
    with pytest.raises(ValueError, match="does not match"):
        run(2)


@pytest.mark.parametrize("width", [1e-12, 1e6, 1e12, 1e40])
def test_hamiltonian_chains_that_start_apart_mix_at_any_width(width):
    def slope(x):
        return -x / width**2

    x0 = width * np.array([[-1.0], [-0.3], [0.4], [1.1]])
    run = mcmc.hamiltonian(lambda x: stats.norm.logpdf(x[:, 0] / width), slope, x0, 200, rng=1)
    assert mcmc.r_hat(run.draws) < 1.1
