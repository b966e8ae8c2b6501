from types import SimpleNamespace

import numpy as np
import pytest
from arch.bootstrap import IIDBootstrap, optimal_block_length
from scipy import signal, stats

from mcsim_core import Estimate
from mcsim_core.estimators import bootstrap, significance

HOURS = [3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487]


def correlated(rho, n, seed):
    return signal.lfilter([1], [1, -rho], np.random.default_rng(seed).standard_normal(n))


def test_variance_of_a_mean_has_its_closed_form():
    result = bootstrap.resample([150, 155, 160, 165, 170], count=5e4, rng=1)
    assert result.bias.agrees(0)
    assert Estimate.from_samples((result.replicates - 160) ** 2).agrees(10)


@pytest.mark.parametrize("method", ["percentile", "basic", "bca"])
def test_intervals_agree_with_scipys(method):
    rng = np.random.default_rng(2)
    ours = [bootstrap.resample(HOURS, rng=rng).interval(0.9, method) for _ in range(20)]
    options = {"method": method, "confidence_level": 0.9, "rng": rng}
    theirs = [stats.bootstrap([HOURS], np.mean, **options).confidence_interval for _ in range(20)]
    for one, other in zip(np.transpose(ours), np.transpose(theirs)):
        assert Estimate.from_samples(one).agrees(Estimate.from_samples(other))


def test_bca_on_data_too_long_for_one_batch_is_scipys_from_the_same_replicates():
    data = np.sort(np.random.default_rng(3).exponential(1, 700))  # the last values pull hardest
    ours = bootstrap.resample(data, rng=4)
    replicates = SimpleNamespace(bootstrap_distribution=ours.replicates)
    theirs = stats.bootstrap([data], np.mean, n_resamples=0, bootstrap_result=replicates)
    assert ours.interval(0.95, "bca") == pytest.approx(theirs.confidence_interval)


def test_the_bootstrap_t_agrees_with_arch():
    rng = np.random.default_rng(5)
    ours = [bootstrap.t_interval(HOURS, level=0.9, count=999, rng=rng) for _ in range(12)]
    peer = IIDBootstrap(np.array(HOURS, dtype=float), seed=rng)
    options = {"size": 0.9, "std_err_func": lambda _, x: x.std(ddof=1) / 12**0.5}
    theirs = [peer.conf_int(np.mean, 999, "studentized", **options).ravel() for _ in range(12)]
    for one, other in zip(np.transpose(ours), np.transpose(theirs)):
        assert Estimate.from_samples(one).agrees(Estimate.from_samples(other))


def test_the_bootstrap_t_covers_a_skewed_mean_where_percentiles_do_not():
    rng = np.random.default_rng(6)
    samples = rng.exponential(size=(1500, 20))
    by_t = [bootstrap.t_interval(x, count=599, rng=rng) for x in samples]
    by_percentiles = [bootstrap.resample(x, count=599, rng=rng).interval() for x in samples]
    assert Estimate.from_samples([low < 1 < high for low, high in by_t]).agrees(0.95)
    assert not Estimate.from_samples([low < 1 < high for low, high in by_percentiles]).agrees(0.95)


def test_the_bootstrap_t_takes_another_statistic_with_its_error():
    doubled = bootstrap.t_interval(HOURS, lambda x: 2 * x.mean(), np.std, count=200, rng=1)
    assert doubled == pytest.approx(2 * np.array(bootstrap.t_interval(HOURS, count=200, rng=1)))


@pytest.mark.parametrize("scheme", ["circular", "stationary"])
def test_blocks_have_the_right_length_and_favour_no_position(scheme):
    rows = bootstrap.indices(1000, 400, 8, scheme, rng=3)
    breaks = (np.diff(rows) % 1000 != 1).sum(axis=1)
    expected = (124 if scheme == "circular" else 999 / 8) * 0.999  # a new run may start next door
    assert Estimate.from_samples(breaks).agrees(expected)
    assert Estimate.from_samples((rows < 3).sum(axis=1)).agrees(3)


def test_block_length_has_the_reference_value():
    assert bootstrap.block_length(correlated(0.7, 10_000, 0)) == pytest.approx(
        (48.400865, 55.40516)
    )


@pytest.mark.filterwarnings("ignore:the autocorrelations")
@pytest.mark.parametrize("rho", [-0.5, 0.4, 0.7, 0.9])
@pytest.mark.parametrize("n", [3000, 20_000])
def test_block_length_agrees_with_arch(rho, n):
    for seed in range(3):
        x = correlated(rho, n, seed)
        expected = optimal_block_length(x).to_numpy()[0]
        assert bootstrap.block_length(1e6 + x) == pytest.approx(expected, rel=0.05)


def test_a_trend_is_pointed_out():
    with pytest.warns(UserWarning, match="trend"):
        bootstrap.block_length(np.arange(400))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bootstrap.resample([1, np.nan, 3]), "missing or infinite value, nan, at index 1"),
        (lambda: bootstrap.resample([1, 2, 3, 4], block=3), "at most half"),
        (lambda: bootstrap.resample(HOURS, block=2).interval(method="bca"), "independent data"),
        (lambda: bootstrap.resample([2, 2, 2]).interval(method="bca"), "varies too little"),
        (lambda: bootstrap.t_interval(HOURS, np.median), "give `stderr`"),
        (lambda: bootstrap.t_interval([2, 2, 2]), "must be positive"),
        (lambda: bootstrap.t_interval([0.1] * 9 + [1], rng=1), "has no end"),
        (lambda: bootstrap.block_length([1] * 50), "constant"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n2\n-3\n", None),
        ("Rain\n1,5\n2\n-3\n\n\n", None),
        ("Station 7\n\ndate;rain\n2024-01-01;1,5\n\n2024-01-02;2\n2024-01-03;-3", None),
        ("day,Rain (mm)\n1,1.5\n2,2\n3,-3", "rain"),
        ("1\t1.5\n2\t2\n3\t-3", 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*under a title")
def test_a_readers_series_loads(tmp_path, text, column):
    (tmp_path / "s.csv").write_text(text, encoding="utf-16")
    assert bootstrap.load_series(tmp_path / "s.csv", column).tolist() == [1.5, 2, -3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rain\n1\n\n3\n", "line 3: a value is missing"),
        ("rain\nNA\n2\n3\n", "line 2: a value is missing"),
        ("date,rain\nMon,\nTue,2\nWed,3\n", "line 2: a value is missing"),
        ("date,rain\nMon,1\nTue,2\nWed,NaN\n", "line 4: a value is missing"),
        ("rain\n1\ntrace\n3\n", "line 3: expected a plain"),
        ("date,rain\nMon,#DIV/0!\nTue,2\nWed,3\n", "line 2: "),
        ("date,rain\nMon,inf\nTue,2\nWed,3\n", "line 2: "),
        ("day,rain\n1,5.5\n2,6\n", "several columns.*'day', 'rain'"),
    ],
)
def test_a_missing_value_is_named_and_not_dropped(tmp_path, text, words):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(ValueError, match=words):
        bootstrap.load_series(tmp_path / "s.csv")


@pytest.mark.parametrize("text", ["rain\ntrace\n2\n3\n", "day,rain\nMon,trace\nTue,2\nWed,3\n"])
def test_a_word_that_may_be_a_first_value_is_pointed_out(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    with pytest.warns(UserWarning, match="line 2: 'trace' was taken for the heading"):
        bootstrap.load_series(tmp_path / "s.csv")


def test_a_permutation_test_agrees_with_enumeration():
    x, y = [0.1, 0.7, 0.3, 1.1, 0.2], [0.9, 1.3, 0.6, 1.2]
    exact = stats.permutation_test([x, y], lambda x, y: sum(y), alternative="greater").pvalue
    assert significance.permutation_test(x, y, lambda _, ys: ys.sum(axis=1), rng=1).agrees(exact)


def test_nineteen_simulations_give_an_exact_five_per_cent_test():
    draws = np.random.default_rng(4).random((5000, 20))
    rejected = [significance.p_value(row[0], row[1:]).value <= 0.05 for row in draws]
    assert Estimate.from_samples(rejected).agrees(0.05)
