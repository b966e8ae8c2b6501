"""Tables as they are really saved. Each must give the numbers that went in, or a clear refusal."""

import csv
import datetime
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mcsim_core.estimators.bootstrap import load_series
from mcsim_core.models import tsp

VALUES = [1.5, 2.25, -3.5]
DAYS = ["2024-03-01", "2024-03-02", "2024-03-03"]


def dated(heading, *cells):
    return "\n".join([heading, *map(",".join, zip(DAYS, cells))])


@pytest.fixture
def load(tmp_path):
    def load(text, *args, **options):
        (tmp_path / "t").write_text(text, encoding="utf-8")
        return load_series(tmp_path / "t", *args, **options).tolist()

    return load


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "column", "options"),
    [
        ("# t a b\n0 1.5 7\n1 2.25 8\n2 -3.5 9", "a", {}),
        ("# made in 2024, by us\n#t,a\n#s,m\n0,1.5\n# recalibrated at 1\n1,2.25\n2,-3.5", "a", {}),
        ("# a note of five words\n5 1.5\n6 2.25\n7 -3.5", 1, {}),
        ("n a m\n5 1.5 1,250\n1,000 2.25 2,500\n3 -3.5 7", "a", {}),
        ("room,n,a\nNo 1,250,1.5\nNo 2,500,2.25\nNo 3,750,-3.5", "a", {}),
        ("a\n1.5\n# checked\n2.25\n-3.5", None, {}),
        ("#,a\n1,1.5\n2,2.25\n3,-3.5", "a", {}),
        ("rank,a\n#1,1.5\n#2,2.25\n#3,-3.5", "a", {}),
        (dated(",0", "1.5", "2.25", "-3.5"), None, {}),
        (dated("Date,10y", "1.5", "2.25", "-3.5"), "10y", {}),
        (dated("Date,2023", "1.5", "2.25", "-3.5"), None, {}),
        ("town,2022,2023\nA,7,1.5\nB,8,2.25\nC,9,-3.5", "2023", {}),
        ("0\n1.5\n2.25\n-3.5", None, {"header": True}),
        ("0,1\n7,1.5\n8,2.25\n9,-3.5", 1, {"header": True}),
        ("t,a\ns,m\n0,1.5\n1,2.25\n2,-3.5", "a", {}),
        (",North,,South,\nt,lo,hi,lo,hi\n0,7,7,1.5,7\n1,7,7,2.25,7\n2,7,7,-3.5,7", "south lo", {}),
        ("T (C),T (F)\n7,1.5\n8,2.25\n9,-3.5", "t (f)", {}),
        ("t,T\n7,1.5\n8,2.25\n9,-3.5", "T", {}),
        ("PM25,PM2.5\n7,1.5\n8,2.25\n9,-3.5", "pm2.5", {}),
        (dated("Date,Price", "$1.50", "$2.25", "($3.50)"), None, {}),
        ("Preis\n1,5 €\n2,25 €\n−3,5 €", None, {}),
        ("year,gain\n2021,1.5%\n2022,2.25%\n2023,-3.5%", "gain", {}),
        ("day,mass\n1 May,1.5 kg\n2 May,2.25 kg\n3 May,-3.5 kg", None, {}),
        ("a\n1.5\n\nNA\n2.25\n#N/A\n-3.5", None, {"missing": "drop"}),
        ("t,a\n0,\n1,1.5\n2,\n3,\n4,2.25\n5,\n6,-3.5", "a", {"missing": "drop"}),
    ],
)
def test_the_column_that_was_meant_is_read(load, text, column, options):
    assert load(text, column, **options) == VALUES


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("0\n1.5\n2.25", None, "line 1: .*header=True or header=False"),
        ("town,2022,2023\nA,7,1.5\nB,8,2.25", 1, "line 1: .*header=True"),
        (",0,1\n0,7.5,1.5\n1,8.5,2.25", "7", "header=True|no column"),
        ("year,gain\n2021,1.5%\n2022,2%", None, "several columns"),
        ("year,gain\n2021,up 5\n2022,up 6", None, "several columns"),
        ("year,gain\n2021,\n2022,\n2023,4", None, "several columns"),
        ("day mean temp rain\n1 5.5 0.1\n2 6.5 0.2", "temp", r"no column 'temp'.*\[0, 1, 2\]"),
        ("a b c\n1 2 3\n4 6\n7 8 9", "b", "line 3: the row stops"),
        ("a\tb\n1\t640\n2\t1.017\n3\t770", "b", "line 3: '1.017' could be"),
        ("Results\n\nsite PM2.5 2023\nA 1.5 0.1\nB 2.5 0.4", 2, "line 3: .*header=True"),
        ("A 1,250\nB 2,500\nC 3,750", 1, "commas could divide cells or thousands"),
        ("T (C)\n1.5\n2", "T (F)", "no column"),
        (",A,,B,\nt,lo,hi,lo,hi\n0,1,2,3,4\n1,5,6,7,8", "lo", "2 columns could be"),
        (",A,,B,\nt,lo,hi,lo,hi\n0,1,2,3,4\n1,5,6,7,8", "B", "2 columns could be"),
        ("mass\n1.5 kg\n900 g\n2 kg", None, "line 3: '900 g' has another unit"),
        (dated("Date,rain", "trace", "2", "3"), "rain", "line 2: expected a plain"),
        (dated("Date,rain", "1", ".", "3"), None, 'line 3: .*missing="drop"'),
    ],
)
def test_where_it_would_have_to_guess_it_asks(load, text, column, words):
    with pytest.raises(ValueError, match=words):
        load(text, column)


def test_a_first_row_can_be_declared_to_be_data(load):
    assert load("0\n1.5\n2.25", header=False) == [0, 1.5, 2.25]


def test_a_code_for_a_gap_is_pointed_out_and_a_real_999_is_not(load, recwarn):
    assert load("a\n850\n999\n1200") == [850, 999, 1200] and not recwarn
    with pytest.warns(UserWarning, match="line 3: -99.99 looks like a code"):
        assert load("a\n350\n-99.99\n420") == [350, -99.99, 420]
    with pytest.warns(UserWarning, match="left out"):
        assert load("a\n3\n9999\n4", missing="drop") == [3, 4]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Rainfall"], [], ["day", "x", "y"]]:
        book.active.append(row)
    for day, (x, y) in enumerate([(1.234, 1), (2000, None), (-3, 2)], start=1):
        book.active.append([datetime.date(2024, 3, day), x, y])
    book.create_sheet("Unused")
    book.save(file := tmp_path / "t.xlsx")
    assert load_series(file, "x").tolist() == [1.234, 2000, -3]
    assert load_series(file, "y", missing="drop").tolist() == [1, 2]

    for row in [["x", "y"], [0, 0], [3, 4]]:
        book["Unused"].append(row)
    book.save(file)
    with pytest.raises(ValueError, match=r"one of \['Sheet', 'Unused'\] as sheet="):
        load_series(file, "x")
    assert tsp.load(file, sheet="Unused").distances[0, 1] == 5
    file.write_bytes(file.read_bytes()[:-200])
    with pytest.raises(ValueError, match="not a whole .xlsx"):
        load_series(file)


NAMES = ["flow", "Mean depth", "2023", "5y rate", "T (C)", "x", "PM2.5", "雨量", "a,b", "Close"]
UNITS = ["{}", "{}", "{}", "${}", "{} €", "{}%", "{} kg"]


def random_table(rng):
    """Return the text of a table in a random dialect, and its columns by name and by place."""
    rows, width = rng.integers(3, 9), rng.integers(1, 5)
    values = rng.normal(size=(width, rows)) * 10.0 ** rng.integers(0, 5, (width, 1))
    places = rng.choice([0, 1, 2, 3, 4], width)
    names = list(rng.choice(NAMES, width, replace=False))
    delimiter = rng.choice(list(",;\t| "))
    marks = str.maketrans(".,", ",.") if delimiter in ";\t" and rng.random() < 0.5 else {}
    grouping = "," if rng.random() < 0.3 else ""
    if grouping and delimiter == ";":
        places = np.maximum(places, 1)  # nothing in the file could tell 1,337 from 1.337
    if width == 1:  # nor a comma in a lone column from a delimiter
        names, marks, grouping = [names[0].replace(",", "")], {}, ""
    columns, expected = [], {}
    for name, numbers, digits in zip(names, values, places):
        unit = rng.choice(UNITS)
        cells = [unit.format(f"{x:{grouping}.{digits}f}".translate(marks)) for x in numbers]
        expected[name] = [float(f"{x:.{digits}f}") for x in numbers]
        if rng.random() < 0.2:
            gap = rng.integers(rows)
            cells[gap] = rng.choice(["", "NA", "#N/A", "."] if delimiter != " " else ["NA"])
            del expected[name][gap]
        columns.append([name, *cells])
    labels = [["Date", *(f"2024-03-{k + 1:02}" for k in range(rows))], ["site", *"ABCDEFGH"[:rows]]]
    if rng.random() < 0.6:
        columns.insert(0, labels[rng.integers(2)])
    lines = [list(row) for row in zip(*columns)]
    if rng.random() < 0.15:
        lines.insert(1, ["(m)" if cell in names else "" for cell in lines[0]])
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if rng.random() < 0.2 else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(lines)
    top = rng.choice(["", "", "# ", "Results of run 7\n\n", "# site 12, 40 m up\n#\n"])
    by_place = {lines[0].index(name): expected[name] for name in names}
    return top + text.getvalue(), expected, by_place


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_random_table_in_a_random_dialect_is_never_misread(tmp_path, seed):
    rng, path, outcomes = np.random.default_rng(seed), tmp_path / "t", []
    for _ in range(300):
        text, by_name, by_place = random_table(rng)
        path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
        alone = {None: next(iter(by_name.values())) if len(by_name) == 1 else "a refusal"}
        for column, expected in {**by_name, **by_place, **alone}.items():
            with warnings.catch_warnings(record=True) as seen:
                warnings.simplefilter("always")
                try:
                    found = load_series(path, column, missing="drop").tolist()
                except ValueError as error:
                    assert str(error).startswith(("t: ", "t, line ")), text
                    found = None
            if any("it was left out" in str(warning.message) for warning in seen):
                expected = [value for value in expected if value not in (-99, -999, 999, 9999)]
            assert found in (None, expected), f"column {column!r} of\n{text}"
            if isinstance(column, str):
                outcomes.append(found is not None)
    assert np.mean(outcomes) > 0.75, "to refuse everything would be no answer"


@pytest.mark.parametrize("seed", range(3))
def test_what_numpy_and_pandas_write_comes_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(6, 3)), pd.date_range("2024", periods=6), list("abc"))
    levels = frame.set_axis(pd.MultiIndex.from_product([list("abc"), ["one"]]), axis=1)
    path = tmp_path / "t.xlsx"
    for write in [
        lambda: np.savetxt(path, frame, header="a b c"),
        lambda: np.savetxt(path, frame, delimiter=",", header="Run 7\na,b,c", footer="the end"),
        lambda: np.savetxt(path, frame, delimiter="\t", header="a b c"),
        lambda: frame.to_csv(path, sep=";", decimal=","),
        lambda: frame.reset_index(drop=True).to_csv(path),
        lambda: levels.rename_axis("Date").to_csv(path),
        lambda: frame.to_excel(path),
    ]:
        write()
        assert load_series(path, "b") == pytest.approx(frame["b"].to_numpy(), rel=1e-14)


@pytest.mark.parametrize("text", ["t,a\n0,1.5\n#1,99\n2,2.25", "t a\n0 1.5\n#1 99\n2 2.25"])
def test_a_comment_that_could_be_a_row_gets_a_warning_whose_advice_works(tmp_path, text):
    (path := tmp_path / "t").write_text(text)
    with pytest.warns(UserWarning, match="line 3: this looks like a row.*quote its first cell"):
        assert load_series(path, "a").tolist() == [1.5, 2.25]
    path.write_text(text.replace("#1", '"#1"'))
    assert load_series(path, "a").tolist() == [1.5, 99, 2.25]
