"""Ordinary input that must give the right number, or an error or warning that names the cause."""

import math

import numpy as np
import pytest

from mcsim_core import Estimate
from mcsim_core.base.warnings import FewPoints
from mcsim_core.chains import smc
from mcsim_core.estimators import adaptive, bootstrap, intervals
from mcsim_core.models import sde, tracking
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
