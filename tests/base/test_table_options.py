"""What the reader cannot know, an argument settles, and the error names that argument."""

import pytest

from mcsim_core.estimators.bootstrap import load_series
from mcsim_core.models import tsp

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(
    ("text", "option", "values"),
    [
        ("v\n1.125\n20\n3.375\n", {"decimal": "."}, [1.125, 20, 3.375]),
        ("v\n1.125\n20\n3.375\n", {"decimal": ","}, [1125, 20, 3375]),
        ("k:v\na:1.5\nb:2.5\n", {"delimiter": ":"}, [1.5, 2.5]),
        ("k,v\n#1,3\nb,4\n#2,5\n", {"comment": ""}, [3, 4, 5]),
        ("k,v\n#1,3\nb,4\n#2,5\n", {"comment": "#"}, [4]),
        ("k,v\na,3\n! checked\nb,4\n", {"comment": "!"}, [3, 4]),
    ],
)
def test_a_doubt_names_the_argument_that_settles_it(saved, text, option, values):
    with pytest.raises((ValueError, UserWarning), match=f"{next(iter(option))}="):
        load_series(saved(text), "v")
    assert load_series(saved(text), "v", **option).tolist() == values


@pytest.mark.parametrize(
    ("text", "column", "option", "values"),
    [
        ("1,5\n2,25\n", 0, {"decimal": ","}, [1.5, 2.25]),
        ("7 1,5\n8 2,25\n", 1, {"decimal": ","}, [1.5, 2.25]),
        ('k,v\na,"1,5"\nb,"2,25"\n', "v", {"decimal": ","}, [1.5, 2.25]),
        ("7 1,250\n8 2,500\n", 1, {"delimiter": " ", "decimal": "."}, [1250, 2500]),
        ("7 \t 1.5\n8\t2.5\n", 1, {"delimiter": " "}, [1.5, 2.5]),
    ],
)
def test_a_stated_mark_is_obeyed(saved, text, column, option, values):
    assert load_series(saved(text), column, **option).tolist() == values


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"decimal": ","}, "line 2.*another decimal mark than decimal=','"),
        ({"decimal": ";"}, "decimal must"),
        ({"delimiter": ",,"}, "delimiter must"),
        ({"comment": False}, "comment must"),
    ],
)
def test_a_mark_that_does_not_fit_is_refused(saved, option, words):
    with pytest.raises((ValueError, TypeError), match=words):
        load_series(saved("v\n1.5\n2.5\n"), **option)


def test_cities_take_the_arguments_too(saved):
    text = "name:x:y\n#1:0:0\n#2:3,000:4,000\n"
    problem = tsp.load(saved(text), delimiter=":", decimal=",", comment="")
    assert problem.names == ["#1", "#2"] and problem.distances[0, 1] == 5


def test_headings_over_a_shorter_row_of_units(saved):
    text = "Hill\nOpened in 1950, at 120 m\n yyyy mm tmax rain\n   degC mm\n"
    text += " 1990 1 7.1 55.0\n 1990 2 8.3 41.5\n 1990 3 11.0 38.2\n"
    assert load_series(saved(text), "rain").tolist() == [55, 41.5, 38.2]


@pytest.mark.parametrize("gap", [",", " "])
def test_two_bare_columns_are_x_and_y(saved, gap):
    text = "0.0,0.0\n3.0,4.0\n6.5,1.5\n".replace(",", gap)
    assert tsp.load(saved(text)).distances[0, 1] == 5
    assert tsp.load(saved(text.replace("\n", f"{gap}\n")), header=False).n == 3
    with pytest.warns(UserWarning, match="read as x, y"):
        tsp.load(saved(f"# the latitude and longitude of each town\n{text}"))
