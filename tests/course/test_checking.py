import json

import numpy as np
import pytest
from scipy import stats

from mcsim_core.course import check, display
from mcsim_core.course.exercises.checking import Wrong
from mcsim_exercises import probes


def test_a_students_exception_is_shown_as_theirs():
    def wager(n, rng):
        return n / 0

    verdict = check("1.3", wager)
    assert verdict.status == "error"
    assert "ZeroDivisionError" in verdict.message
    assert "`return n / 0`" in verdict.message
    assert "mcsim_core" not in verdict.message


def not_written(n, rng):
    raise NotImplementedError


@pytest.mark.parametrize("answer", [..., None, (1, ...), not_written, lambda n, rng: None])
def test_an_unanswered_exercise_says_so(answer):
    assert "not answered yet" in check("1.3", answer).message


def test_an_unknown_exercise_lists_its_neighbours():
    with pytest.raises(ValueError, match="that chapter has 1.1, 1.2"):
        check("1.99", 0)
    with pytest.raises(TypeError, match="a string"):
        check(1.1, 0)


def test_a_students_text_stays_text():
    def hostile(n, rng):
        raise ValueError("<img src=x>")

    verdict, shown = check("1.3", hostile), []
    with display.redirected(shown.append):
        verdict.show()
    assert "&lt;img src=x&gt;" in shown[0]["text/html"]


def test_statistical_probes_pass_the_truth_and_name_a_slip():
    x = np.random.default_rng(3).normal(size=20_000)
    probes.mean(x, 0, "", what="The mean")
    probes.distribution(x, stats.norm.cdf, "")
    probes.proportion((x > 0).sum(), len(x), 0.5, "", what="The share")
    with pytest.raises(Wrong, match="The mean is .* ± .* shifted"):
        probes.mean(x + 0.1, 0, "other", [(-0.1, "no"), (0.1, "shifted")], what="The mean")
    with pytest.raises(Wrong, match="too wide"):
        probes.distribution(
            1.2 * x, stats.norm.cdf, "other", [(stats.norm(0, 1.2).cdf, "too wide")]
        )
    with pytest.raises(Wrong, match="other"):
        probes.proportion((x > 0.1).sum(), len(x), 0.5, "other", what="The share")


@pytest.mark.parametrize(
    ("answer", "expected", "rtol", "shown"),
    [
        (2 / 3, 1, 2e-3, "is 0.66667. "),
        ([1 / 3, 0.25], [0, 0], 2e-3, "is [0.33333 0.25]. "),
        (1.000000123456, 1, 1e-9, "is 1.0000001. "),
        (123456789012, 5, 2e-3, "is 123456789012. "),
    ],
)
def test_a_wrong_number_is_quoted_briefly_but_never_so_that_it_looks_right(
    answer, expected, rtol, shown
):
    with pytest.raises(Wrong) as caught:
        probes.close(answer, expected, "Try again.", rtol=rtol)
    assert shown in str(caught.value)


@pytest.mark.parametrize("draw", [2, 2.0, np.int64(2), np.array(2)])
def test_the_marker_is_told_the_draw_however_it_is_written(draw, tmp_path, monkeypatch):
    monkeypatch.setenv("MCSIM_VERDICTS", str(tmp_path / "log"))
    monkeypatch.setenv("MCSIM_PRACTICE", "1")
    check("1.P1", (0.1, 0.2), draw=draw)
    assert json.loads((tmp_path / "log").read_text())["draw"] == 2
