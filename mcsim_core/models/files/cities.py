"""Cities, from a TSPLIB file or from a table of their positions (chapter 5)."""

import re
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from mcsim_core.base import numerals
from mcsim_core.base.rows import is_workbook
from mcsim_core.base.tables import Table, parse_table, read_table
from mcsim_core.base.textfiles import FilePath, fault, read_lines
from mcsim_core.base.warnings import warn
from mcsim_core.models.files import tsplib

__all__ = ["EARTH_RADIUS", "Cities", "read"]

EARTH_RADIUS = 6371.0088  # kilometres: the mean radius

_KEYWORD = re.compile(r"\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*[:\s]|\s*\w+_SECTION\b", re.IGNORECASE)
_LATITUDE = ("latitude", "lat", "纬度")
_LONGITUDE = ("longitude", "lon", "long", "lng", "经度")
_NAME = ("name", "city", "town", "place", "label", "city name", "名称", "城市")


class Cities(NamedTuple):
    """The distances between cities, with their positions and names if the file has any."""

    distances: np.ndarray
    points: np.ndarray | None
    names: list[str] | None


def read(
    path: FilePath,
    encoding: str | None = None,
    *,
    sheet: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Cities:
    """Read up to 10,000 cities.

    A table has the columns x and y, for plain distances, or latitude and longitude in degrees, for
    kilometres along great circles. A column of names is optional. Two columns of numbers with no
    headings are x and y. For the last four arguments, see `bootstrap.load_series`.
    """
    marks: dict[str, Any] = {"delimiter": delimiter, "decimal": decimal, "comment": comment}
    if sheet is not None or is_workbook(path):
        table = read_table(path, sheet=sheet, header=header, **marks)
    else:
        lines = read_lines(path, encoding)
        if str(path).lower().endswith(".tsp") or any(map(_KEYWORD.match, lines[:100])):
            return Cities(*tsplib.parse(lines, path), None)
        table = parse_table(lines, path, header=header, **marks)

    if len(table.rows) > tsplib.MOST_CITIES:
        line = table.rows[tsplib.MOST_CITIES].line
        raise fault(
            path, line, f"{len(table.rows):,} cities, and the limit is {tsplib.MOST_CITIES:,}"
        )
    columns, on_globe = _position_columns(table)
    points = table.numbers(*columns)
    _check_positions(table, columns, points)
    distances = _great_circles(points, table) if on_globe else cdist(points, points)
    if not np.isfinite(distances).all():
        raise fault(path, None, "the coordinates are too large for their distances to be computed")
    words = [i for i, cell in enumerate(table.rows[0].cells) if cell and i not in table.numeric]
    name = next((i for i in [*map(table.find, _NAME), *words] if i is not None), None)
    return Cities(distances, points, None if name is None else [r.cells[name] for r in table.rows])


def _position_columns(table: Table) -> tuple[list[int], bool]:
    """Return the columns of (x, y) or of (longitude, latitude), and whether it is the second."""
    plane = [i for i in (table.find("x"), table.find("y")) if i is not None]
    globe = [i for i in (table.find(*_LONGITUDE), table.find(*_LATITUDE)) if i is not None]
    line = (table.header or table.rows[0]).line
    if not table.header and table.numeric == [0, 1] and not any(table.rows[0].cells[2:]):
        if line > 1:  # the text above may have said latitude and longitude
            warn(str(fault(table.path, line, "no headings were found, so these are read as x, y")))
        return [0, 1], False
    if len(plane) == len(globe) == 2:
        raise fault(table.path, line, "there are both x, y and latitude, longitude: keep one pair")
    if len(plane) == 2 and table.find("z") is not None:
        raise fault(table.path, line, "a z column is not supported: use TSPLIB's EUC_3D")
    if 2 not in (len(plane), len(globe)):
        found = f"the columns are {table.names}" if table.header else "there is no header"
        raise fault(table.path, line, f"{found}; expected x and y, or latitude and longitude")
    return (globe, True) if len(globe) == 2 else (plane, False)


def _check_positions(table: Table, columns: list[int], points: np.ndarray) -> None:
    names = table.names or ["x", "y"]
    units = [re.findall(r"[(\[](.*)[)\]]", names[column].lower()) for column in columns]
    if all(units) and units[0] != units[1] and not re.match("°|deg", units[0][0]):
        cause = f"the coordinates are in {units[0][0]} and {units[1][0]}: give them one unit"
        raise fault(table.path, table.heading_rows[0].line, cause)
    if (is_code := numerals.codes(points.ravel())).any():
        row = table.rows[int(is_code.argmax()) // 2]
        cause = f"{points.ravel()[is_code][0]:g} looks like a code for a missing value"
        warn(f"{fault(table.path, row.line, cause)}; if it is one, delete this row")


def _great_circles(points: np.ndarray, table: Table) -> np.ndarray:
    for (longitude, latitude), row in zip(points, table.rows):
        if abs(latitude) > 90 or not -180 <= longitude <= 360:
            cause = f"latitude {latitude:g}, longitude {longitude:g} is no place: are they swapped?"
            raise fault(table.path, row.line, cause)
    east, north = np.radians(points).T
    unit = np.transpose([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(cdist(unit, unit) / 2, 1))
