import csv
import re

import numpy as np
import pytest

from mcsim_core.base import textfiles
from mcsim_core.models.files import cities, graphs, items

TABLE = "name,x,y\nA,0,0\nB,3.5,-12\nC,1200.25,4\n"
POINTS = [[0, 0], [3.5, -12], [1200.25, 4]]
HEAD = "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
MATRIX = "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return save


def test_each_optimal_tour_has_its_published_length(shared_data):
    folder = shared_data / "tsplib"
    optima = dict(csv.reader((folder / "optima.csv").read_text().splitlines()))
    tours = sorted(folder.glob("*.opt.tour"))
    assert len(tours) >= 12
    for file in tours:
        name = file.name.removesuffix(".opt.tour")
        tour = np.array(file.read_text().split("TOUR_SECTION")[1].split("-1")[0].split(), int) - 1
        distances = cities.read(folder / f"{name}.tsp").distances
        assert distances[tour, np.roll(tour, 1)].sum() == int(optima[name]), name


def test_the_other_benchmark_files(shared_data):
    for name, n in [("burma14", 14), ("si175", 175), ("dsj1000", 1000)]:
        assert cities.read(shared_data / f"tsplib/{name}.tsp").distances.shape == (n, n)
    with pytest.raises(ValueError, match="line 6: FIXED_EDGES_SECTION is not supported"):
        cities.read(shared_data / "tsplib/linhp318.tsp")
    n, edges = graphs.read(shared_data / "dimacs/anna.col")
    assert (n, len(edges)) == (138, 493)
    file = shared_data / "knapsack/knapPI_1_100_1000_1"
    values, weights, capacity = items.read(file)
    chosen = np.array(file.read_text().split()[-100:], int)
    assert chosen @ values == 9147 and chosen @ weights <= capacity


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_form_of_matrix(saved, form, values):
    distances = cities.read(saved(f"{MATRIX.format(4, form)}{values}\nEOF")).distances
    assert distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("kind", "far", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("CEIL_2D", "1 2", 3),
        ("MAN_2D", "1.3 -2.3", 4),
        ("MAX_2D", "1 -2.4", 2),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
    ],
)
def test_every_metric(saved, kind, far, distance):
    origin = " 0" * len(far.split())
    text = f"dimension : 2\nedge_weight_type : {kind}\nNODE_COORD_SECTION\n2 {far}\n1{origin}\n"
    assert cities.read(saved(text)).distances[0, 1] == distance


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.upper().replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", " "),
        TABLE.replace(",", "\t").replace(".", ","),
        "sep=;\n" + TABLE.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "My trip, 2024\n\n" + TABLE.replace("\nB", "\n,,\n\nB"),
        "Trip;;\n" + TABLE.replace(",", ";"),
        'Y (km), X (km), City\n0, 0, A\n"−12", "3,5", B\n4,"1200,25", C',
        "id,name,x,y,note\n1,A,0,0,\n2,B,3.5,-12\n3,C,1.20025e3,4,far",
    ],
)
def test_a_table_as_people_save_it(saved, text, encoding):
    found = cities.read(saved(text, encoding))
    assert found.points.tolist() == POINTS
    assert found.names == ["A", "B", "C"]
    assert found.distances[0, 1] == 12.5


@pytest.mark.parametrize(("name", "encoding"), [("杭州", "gbk"), ("Zürich", "cp1252")])
def test_bytes_that_fit_two_encodings_load_with_a_warning(saved, name, encoding, recwarn):
    path = saved(TABLE.replace("B", name), encoding)
    assert cities.read(path, encoding).names[1] == name and not recwarn
    with pytest.warns(UserWarning, match=f"read as {encoding}.*encoding="):
        found = cities.read(path)
    assert found.names[1] == name and found.points.tolist() == POINTS


def test_latitude_and_longitude_give_great_circles(saved):
    found = cities.read(saved("Lat;Lon\n0;0\n90;13,5\n0;180\n0;-179"))
    assert found.distances[0, 1:3] == pytest.approx([10007.56, 20015.11])
    assert found.distances[2, 3] == pytest.approx(111.195, abs=1e-3)


@pytest.mark.parametrize(
    ("reader", "text", "words"),
    [
        (cities, "", "it is empty"),
        (cities, "PK\x03\x04", "save the sheet as CSV"),
        (cities, "1,2,5\n3,4,6\n", "line 1: there is no header"),
        (cities, "x,y,lat,lon\n1,2,3,4\n", "line 1: there are both"),
        (cities, "x,X,y\n1,2,3\n", "line 1: 2 columns could be 'x'"),
        (cities, "lat,lon\n10,20\n120,30\n", "line 3: latitude 120"),
        (cities, TABLE.replace("A,0,0", "A,,0"), "line 2: a value is missing"),
        (cities, TABLE.replace("A,0,0", "A,NA,NA"), "line 2: a value is missing"),
        (cities, TABLE.replace("3.5", "3,5"), "line 3: there are more than 3 cells"),
        (cities, TABLE.replace("3.5", "1e999"), "line 3: expected a plain, finite number"),
        (cities, TABLE.replace("B", '"B'), "line 3: a quotation mark is never closed"),
        (cities, TABLE + "Total,1203.75,-8", "line 5: this row sums up"),
        (cities, TABLE.replace("B", "B\0"), "line 3: there is a zero byte"),
        (cities, TABLE[:-3], "line 4: the row stops after 2 of 3"),
        (cities, 'x,y\n950,3\n"1,200",4\n', "line 3: '1,200' could be 1.2 or 1200"),
        (cities, "x;y\n950;3\n1.200;4\n", "line 3: '1.200' could be 1.2 or 1200"),
        (cities, "x;y\n1,5;3\n1.5;4\n", "line 3: '1.5' has another decimal mark"),
        (cities, "x,y\n" + "1,2\n" * 10_001, "the limit is 10,000"),
        (cities, HEAD + "1 0 0\n2 0 1\n", "line 7: the section ends after 2 of 3"),
        (cities, HEAD + "1 0 0\n2 0 1\n3 5", "line 8: expected a city's number and 2"),
        (cities, HEAD + "1 0 0\n2 0 1\n2 5 5\n", "line 8: city 2 is listed twice"),
        (cities, HEAD.replace(": 3", ": 999999999"), "line 3: DIMENSION must be"),
        (cities, HEAD.replace(": TSP", ": ATSP"), "line 2: TYPE ATSP is not supported"),
        (cities, HEAD.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE XRAY1"),
        (cities, MATRIX.format(9999, "UPPER_ROW") + "1 2\n", "line 5: UPPER_ROW for 9999"),
        (cities, MATRIX.format(2, "FULL_MATRIX") + "0 1\n2 0\n", "line 5: the matrix is not sym"),
        (items, "3 10\n1 2\n3 4\n", "line 3: the file ends after 2 of 3"),
        (items, "1 10\n1 2\n3 4\n", "line 3: after the 1 items"),
        (items, "1 10\n1 -2\n", "line 2: a value and a weight cannot be negative"),
        (items, "1e12 10\n", "line 1: the number of items must be"),
        (graphs, "p edge 3 2\ne 1 2\n", "line 2: the file has 1 edges"),
        (graphs, "p edge 3 1\ne 1 4\n", "line 2: a vertex must be"),
        (items, "a\nn 1\nc 5\n1,2,3,0\n-----\nb\n", "line 6: a second problem begins"),
        (items, "a\nn 1\n1,2,3,0\n", "needs a line 'n COUNT' and a line 'c CAPACITY'"),
        (cities, "x (km),y (m)\n1,2\n3,4\n", "line 1: the coordinates are in km and m"),
        (cities, "lat,lon\n33.9 S,18.4 E\n34.6 S,58.4 W\n", "line 2: "),
        (graphs, "e 1 2\n", "line 1: expected 'p edge"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(saved, reader, text, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        reader.read(saved(text))


def test_a_file_that_may_stop_inside_its_last_number_says_so(saved):
    with pytest.warns(UserWarning, match="line 8.*cut short"):
        cities.read(saved(HEAD + "1 0 0\n2 0 1\n3 5 1"))


def test_a_large_file_is_refused_unread(saved, monkeypatch):
    monkeypatch.setattr(textfiles, "MOST_BYTES", 10)
    with pytest.raises(ValueError, match="the limit is 10"):
        cities.read(saved(TABLE))


def test_a_loop_is_left_out_with_a_warning(saved):
    with pytest.warns(UserWarning, match="line 3: a vertex is joined to itself"):
        assert graphs.read(saved("p edge 3 2\ne 1 2\ne 2 2\n"))[1].tolist() == [[0, 1]]


@pytest.mark.parametrize(
    "text",
    ["# two\n2\n9\n\n4 3\n8 7\n", "mine\nn 2\nc 9\nz 8\ntime 0.01\n1,4,3,0\n2,8,7,1\n-----\n\n"],
)
def test_a_knapsack_in_the_other_layouts(saved, text):
    values, weights, capacity = items.read(saved(text))
    assert (values.tolist(), weights.tolist(), capacity) == ([4, 8], [3, 7], 9)


def test_cities_under_a_commented_header_and_with_two_kinds_of_name(saved):
    assert cities.read(saved("# y x size\n1 2 3\n4 5 6\n")).points.tolist() == [[2, 1], [5, 4]]
    assert cities.read(saved("city,name,x,y\nP,A,1,2\nP,B,3,4\n")).names == ["A", "B"]
