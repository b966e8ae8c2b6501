"""The symmetric problems of Gerhard Reinelt's TSPLIB, with its own rules for rounding.

See chapter 5.
"""

import re
import warnings
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from mcsim_core.base.textfiles import FilePath, fault
from mcsim_core.models.files.words import Line, numbers, whole

__all__ = ["MOST_CITIES", "parse"]

MOST_CITIES = 10_000  # their distances take 800 MB

_METRICS = {"EUC": "euclidean", "MAN": "cityblock", "MAX": "chebyshev"}
_KINDS = ["EXPLICIT", "GEO", "ATT", "CEIL_2D", *(f"{m}_{d}D" for m in _METRICS for d in (2, 3))]
_TRIANGLE = re.compile(r"(UPPER|LOWER)_(DIAG_)?(ROW|COL)")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


def parse(lines: list[str], path: FilePath) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the distances, and points to draw the cities at if the file has any."""
    keys, sections = _outline(lines, path)

    def key(name: str) -> tuple[int, str]:
        if name not in keys:
            raise fault(path, len(lines), f"the file ends with no {name}")
        return keys[name]

    def section(name: str) -> list[Line]:
        return [(key(name)[0], []), *sections[name]]  # the heading's line, in case it is empty

    if (problem := keys.get("TYPE", (0, "TSP")))[1] != "TSP":
        raise fault(path, problem[0], f"TYPE {problem[1]} is not supported, only the symmetric TSP")
    n = whole(*key("DIMENSION"), "DIMENSION", 1, MOST_CITIES, path)
    line, kind = key("EDGE_WEIGHT_TYPE")
    if kind not in _KINDS:
        raise fault(path, line, f"EDGE_WEIGHT_TYPE {kind} is not among {', '.join(_KINDS)}")

    points = None
    if kind == "EXPLICIT":
        distances = _matrix(section("EDGE_WEIGHT_SECTION"), n, *key("EDGE_WEIGHT_FORMAT"), path)
        if drawn := [name for name in (_SECTIONS[2], _SECTIONS[0]) if name in sections]:
            points = _points(section(drawn[0]), n, None, path)[:, :2]
    else:
        if "EDGE_WEIGHT_SECTION" in keys:
            raise fault(path, line, f"there is an EDGE_WEIGHT_SECTION, but the type is {kind}")
        points = _points(section("NODE_COORD_SECTION"), n, 3 if "3D" in kind else 2, path)
        distances = _distances(points, kind)
        points = _degrees(points)[:, ::-1] if kind == "GEO" else points[:, :2]
    if not np.isfinite(distances).all():
        raise fault(path, None, "the coordinates are too large for their distances to be computed")
    np.fill_diagonal(distances, 0)
    if "EOF" not in keys and lines[-1][-1:].strip():
        cause = "there is no EOF or line end, so the last number may have been cut short"
        warnings.warn(f"{Path(path).name}, line {len(lines)}: {cause}", stacklevel=2)
    return distances, points


def _outline(
    lines: list[str], path: FilePath
) -> tuple[dict[str, tuple[int, str]], dict[str, list[Line]]]:
    """Return each keyword's line and first word, and the lines of each section."""
    keys: dict[str, tuple[int, str]] = {}
    sections: dict[str, list[Line]] = {}
    current = None
    for line, text in enumerate(lines, start=1):
        if not text.strip():
            continue
        if "EOF" in keys:
            if text.strip().upper() != "EOF":
                raise fault(path, line, "there is more after EOF")
        elif match := re.fullmatch(r"\s*([A-Z_]+)\s*:?\s*(\S*).*", text.upper()):
            name = match[1]
            current = None
            if name in keys and name != "COMMENT":
                raise fault(path, line, f"{name} was given already, on line {keys[name][0]}")
            keys[name] = line, match[2]
            if name.endswith("_SECTION"):
                if name not in _SECTIONS:
                    raise fault(path, line, f"{name} is not supported")
                current = sections[name] = [
                    (line, text.upper().partition(name)[2].strip(" \t:").split())
                ]
        elif current is None:
            raise fault(path, line, f"{text.strip()[:40]!r} is outside any section")
        else:
            current.append((line, text.split()))
    return keys, sections


def _points(section: list[Line], n: int, d: int | None, path: FilePath) -> np.ndarray:
    rows = [(line, words) for line, words in section if words]
    d = d or (3 if rows and len(rows[0][1]) == 4 else 2)
    points = np.full((n, d), np.nan)
    for line, words in rows:
        if len(words) != d + 1:
            raise fault(path, line, f"expected a city's number and {d} coordinates, got {words}")
        city = whole(line, words[0], "a city's number", 1, n, path) - 1
        if not np.isnan(points[city, 0]):
            raise fault(path, line, f"city {city + 1} is listed twice")
        points[city] = numbers(line, words[1:], path)
    if len(rows) < n:
        raise fault(path, section[-1][0], f"the section ends after {len(rows)} of {n} cities")
    return points


def _matrix(section: list[Line], n: int, line: int, form: str, path: FilePath) -> np.ndarray:
    triangle = _TRIANGLE.fullmatch(form)
    if not triangle and form != "FULL_MATRIX":
        raise fault(path, line, f"EDGE_WEIGHT_FORMAT {form} is not a form of matrix")
    wanted = n * (n + 1 if triangle[2] else n - 1) // 2 if triangle else n * n
    ends = np.cumsum([len(words) for _, words in section])
    if ends[-1] != wanted:
        cause = f"{form} for {n} cities has {wanted} distances, and the section has {ends[-1]}"
        raise fault(path, section[-1][0], cause)
    values = np.concatenate([numbers(line, words, path) for line, words in section])

    def refuse(bad: np.ndarray, cause: str) -> None:
        if bad.any():
            raise fault(path, section[np.searchsorted(ends, bad.argmax(), "right")][0], cause)

    refuse(values < 0, "a distance is negative")
    if not triangle:
        full = values.reshape(n, n)
        refuse(full != full.T, "the matrix is not symmetric")
        return full
    # By symmetry, an upper triangle read by columns is a lower one read by rows.
    is_lower = (triangle[1] == "LOWER") == (triangle[3] == "ROW")
    lower = np.tri(n, k=0 if triangle[2] else -1, dtype=bool)
    half = np.zeros((n, n))
    half[lower if is_lower else lower.T] = values
    return half + half.T


def _distances(points: np.ndarray, kind: str) -> np.ndarray:
    if kind == "GEO":  # TSPLIB's own values of π and of the earth's radius
        north, east = (3.141592 * _degrees(points) / 180).T
        along = np.cos(east - east[:, None])
        apart = np.cos(north - north[:, None])
        cosine = ((1 + along) * apart - (1 - along) * np.cos(north + north[:, None])) / 2
        return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)
    if kind == "ATT":
        return np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10))
    if kind == "CEIL_2D":
        return np.ceil(cdist(points, points))
    return np.floor(cdist(points, points, _METRICS[kind[:3]]) + 0.5)


def _degrees(points: np.ndarray) -> np.ndarray:
    """GEO writes 38 degrees and 24 minutes as 38.24."""
    return np.trunc(points) + 5 * (points - np.trunc(points)) / 3
