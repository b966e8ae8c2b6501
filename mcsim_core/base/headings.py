"""Telling a table's headings from its data, and from any title above them."""

import re
from collections import Counter

from mcsim_core.base import numerals
from mcsim_core.base.rows import Row, Rows, split
from mcsim_core.base.textfiles import FilePath, fault

__all__ = ["first_of_data", "above", "stands_apart", "in_comments", "has_words", "may_be_headings"]

NO_NUMBERS = "it has no rows of numbers, unless they need delimiter= or comment="
_SAMPLE = 200  # rows
_BROKEN_NUMBER = re.compile(r"[-+−<>~]?(\.?\d|(?i:inf(inity)?$))|#[A-Z/0]+[!?]$")
_UNIT = re.compile(r"\(.*\)|\[.*\]|.{0,3}|\S*[/°%]\S*")


def first_of_data(rows: list[Row], path: FilePath) -> int:
    """Return the place of the first row of data, among rows that are not empty."""
    sample = [_pattern(row) for row in rows[:_SAMPLE]]
    patterns = Counter(pattern for pattern in reversed(sample) if pattern)
    if not patterns:
        raise fault(path, None, NO_NUMBERS)
    typical = patterns.most_common(1)[0][0]
    numeric = [column for column, _ in typical]
    first = sample.index(typical)
    if first + 1 < len(rows) and _has_other_labels(rows[first], rows[first + 1 :], numeric):
        return first + 1  # headings that are numbers, such as years
    # Go up from the first typical row: data with a gap or a slip must not pass for a title.
    body = rows[first:]
    while first > 0 and _is_data(rows[first - 1], body, dict(typical)):
        first -= 1
    return first


def above(rows: list[Row], first: int) -> list[Row]:
    """Return the rows of headings above the data, from the top down."""
    body = rows[first : first + _SAMPLE]
    numeric = sorted({column for row in body for column, _ in _pattern(row)})
    if first == 0 or not numeric:
        return rows[max(first - 1, 0) : first]
    last = rows[first - 1]
    if first > 1 and _is_short_row_of_units(last, rows[first - 2], body):
        return [rows[first - 2]]
    if numeric[0] and not any(last.cells[1:]) and len(last.cells) < len(body[0].cells):
        return []  # a title alone
    found = [last]
    for row in reversed(rows[max(first - 4, 0) : first - 1]):
        is_title = len(row.cells) > 1 and not any(row.cells[1:])
        is_next = row.line + 1 == found[0].line and len(row.cells) == len(last.cells)
        if is_title or not is_next or not _is_no_data(found[0], body, numeric):
            break
        found.insert(0, row)
    return found


def stands_apart(row: Row, below: Row) -> bool:
    """Say whether a row is set off from the one below it, by a gap or by its width."""
    return row.line + 1 < below.line or len(row.cells) != len(below.cells)


def in_comments(source: Rows, body: list[Row], path: FilePath) -> list[Row]:
    """Return the comments just above the data that have a word for each column, as from savetxt."""
    width = Counter(len(row.cells) for row in body[:_SAMPLE]).most_common(1)[0][0]
    is_numbered = [row.cells[0] for row in body[:2]] == ["1", "2"]
    found: list[Row] = []
    for line in sorted((line for line in source.comments if line < body[0].line), reverse=True):
        text = source.comments[line]
        bare = text.lstrip("#/% ").replace('"', "'" if text.count('"') % 2 else '"')
        if not re.search(r"\w", bare) and not found:
            continue
        ways = [[bare.strip()]] if width == 1 else []
        ways += [split([bare, ""], mark, path)[0].cells for mark in (source.delimiter, *",;\t ")]
        if is_numbered and source.delimiter == " ":
            ways.append(text.split())  # the # may itself be the heading of the rows' numbers
        cells = next((way for way in ways if len(way) == width), None)
        if cells is None or any(map(numerals.readings, cells)):
            break
        found.insert(0, Row(line, cells))
    return found


def has_words(first: Row, rest: list[Row]) -> bool:
    """Say whether a first row of numbers also has a word in a column of numbers."""
    counts = Counter(column for row in rest[:_SAMPLE] for column, _ in _pattern(row))
    for column, cell in enumerate(first.cells):
        is_word = not (numerals.is_missing(cell) or numerals.readings(cell))
        units = {dict(_pattern(row)).get(column) for row in rest[:_SAMPLE]}
        is_alike = dict(_pattern(first)).get(column, "none") in units
        if is_word and not is_alike and 2 * counts[column] >= len(rest[:_SAMPLE]) > 0:
            return True
    return False


def may_be_headings(first: Row, rest: list[Row]) -> bool:
    """Say whether a first row of numbers looks like pandas's 0, 1, 2 or like a row of years."""
    columns = [column for column, _ in _pattern(first)]
    cells = [first.cells[column] for column in columns]
    if not rest or not cells or not all(re.fullmatch(r"\d{1,4}", cell) for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    counts = values == list(range(len(values)))
    are_years = all(1800 < value < 2200 for value in values) and len(set(values)) == len(values)
    below = [row.cells[c] for row in rest[:_SAMPLE] for c in columns if c < len(row.cells)]
    numbers = [min(found.values()) for cell in below if (found := numerals.readings(cell))]
    if are_years:
        return 2 * sum(1800 < number < 2200 for number in numbers) < len(numbers)
    have_decimals = all(re.search(r"[.,]\d", cell) for cell in below if numerals.quantity(cell))
    return counts and (have_decimals or len(values) > 1)


def _pattern(row: Row) -> tuple[tuple[int, str], ...]:
    """Return the columns in which a row has a number, each with its unit."""
    found = enumerate(map(numerals.quantity, row.cells))
    return tuple((column, quantity.unit) for column, quantity in found if quantity)


def _is_data(row: Row, body: list[Row], units: dict[int, str]) -> bool:
    cells = {column: row.cells[column] for column in units if column < len(row.cells)}
    if _has_other_labels(row, body, list(units)):
        return False
    if any(numerals.readings(cell) for cell in cells.values()):
        return True
    if any(units.get(column) == unit for column, unit in _pattern(row)):
        return True
    words = [cell for cell in cells.values() if not numerals.is_missing(cell)]
    if _has_like_labels(row, body, list(units)):
        return True
    # A number with a slip in it, an infinity, or a spreadsheet's error such as #DIV/0!
    return all(map(_BROKEN_NUMBER.match, words)) and (bool(words) or len(cells) == len(units))


def _is_short_row_of_units(row: Row, upper: Row, body: list[Row]) -> bool:
    """Say whether some columns have a unit and others none, which between spaces leaves no gap."""
    is_short = len(row.cells) < len(upper.cells) == len(body[0].cells)
    is_next = upper.line + 1 == row.line
    return is_short and is_next and all(upper.cells + row.cells) and not _pattern(upper)


def _is_no_data(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Say whether a row of words is surely a heading, and not a value such as "trace"."""
    cells = [row.cells[column] for column in numeric if column < len(row.cells)]
    are_units = all(_UNIT.fullmatch(cell) for cell in cells)
    return len(cells) > 1 or are_units or _has_other_labels(row, body, numeric)


def _labels(row: Row, body: list[Row], numeric: list[int]) -> list[tuple[str, list[str]]]:
    """Pair the row's cell in each column of labels with the cells below it."""
    columns = [column for column in range(len(row.cells)) if column not in numeric]
    sample = [other.cells + [""] * len(row.cells) for other in body[:_SAMPLE]]
    return [(row.cells[column], [cells[column] for cells in sample]) for column in columns]


def _has_other_labels(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Say whether a column of dates has no date in this row, as in a row of headings."""
    for cell, below in _labels(row, body, numeric):
        if all(map(numerals.is_date, below)) and not re.search(r"\d", cell):
            values = [row.cells[column] for column in numeric if column < len(row.cells)]
            is_whole = not any(re.search(r"\d[.,]\d", value) for value in values)
            return is_whole and (bool(cell) or may_be_headings(row, body) or not _pattern(row))
    return False


def _has_like_labels(row: Row, body: list[Row], numeric: list[int]) -> bool:
    pairs = _labels(row, body, numeric)
    return any(all(map(numerals.is_date, [cell, *below])) for cell, below in pairs)
