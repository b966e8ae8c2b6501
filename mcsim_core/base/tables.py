"""The one reader of tables, for files as people and spreadsheets really save them.

It never guesses which column is meant: where a file can be read in two ways, it asks.
"""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mcsim_core.base import checks, headings, numerals, rows
from mcsim_core.base.rows import Row
from mcsim_core.base.textfiles import FilePath, fault, read_lines
from mcsim_core.base.warnings import warn

__all__ = ["Row", "Table", "parse_table", "read_table"]
_SUMS = {"total", "totals", "grandtotal", "sum", "average", "mean", "合计", "总计"}


@dataclass(frozen=True)
class Table:
    """Rows of equal width, under a header if the file has one. Empty rows are left out."""

    path: FilePath
    header: Row | None  # the first of `heading_rows`
    rows: list[Row]
    numeric: list[int]  # the columns that hold numbers
    delimiter: str
    heading_rows: list[Row] = field(default_factory=list)
    empty_lines: list[int] = field(default_factory=list)  # among the data
    is_under_title: bool = False
    decimal: str | None = field(default=None, kw_only=True)  # the mark, if the user has stated it

    def find(self, *names: str) -> int | None:
        """Return the column with one of these names, in any case and with any unit in brackets.

        A unit that is part of a name must be the column's own.
        """
        tests: list[Callable[[str], bool]] = [
            lambda cell: any(_folded(cell) == _folded(name) for name in names),
            lambda cell: any(_fits(cell, name) for name in names),
        ]
        for test, (line, cells) in itertools.product(tests, self._names()):
            found = [column for column, cell in enumerate(cells) if cell and test(cell)]
            if len(found) > 1:
                cause = f"{len(found)} columns could be {names[0]!r}, among {self.names}"
                raise fault(self.path, line, cause)
            if found:
                return found[0]
        return None

    @property
    def names(self) -> list[str]:
        """The whole heading of each column, with its rows joined."""
        levels = [row.cells for row in self.heading_rows]
        if len(levels) > 1:
            levels[0] = _unmerged(levels[0])
        return [" ".join(filter(None, column)) for column in zip(*levels)]

    def numbers(self, *columns: int) -> np.ndarray:
        """Return those columns as floats, with shape (rows, columns). None may be missing."""
        cells = [(row.line, row.cells[column]) for row in self.rows for column in columns]
        # Spreadsheets turn to semicolons in the countries where the comma is the decimal mark.
        likely = "," if self.delimiter == ";" else "."
        shown = numerals.mark_shown(cell for row in self.rows[:200] for cell in row.cells)
        mark = shown or likely
        values = numerals.parse(cells, self.path, mark, is_sure=bool(shown), decimal=self.decimal)
        return np.reshape(values, (len(self.rows), len(columns)))

    def _names(self) -> list[Row]:
        if len(self.heading_rows) < 2:
            return self.heading_rows
        top, *others = self.heading_rows
        return [Row(top.line, self.names), *reversed(others), Row(top.line, _unmerged(top.cells))]


def read_table(
    path: FilePath,
    encoding: str | None = None,
    *,
    header: bool | None = None,
    sheet: str | None = None,
    headed: Sequence[str] = (),
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Table:
    """Read a workbook, or a table with commas, semicolons, tabs or spaces between its cells.

    `header` says whether a first row of numbers holds the headings, where that is in doubt. A
    table of text has no numbers to tell its data by: `headed` lists headings, and the first row
    that has one of them is its header. See `series.load_series` for the last three arguments.
    """
    if not rows.is_workbook(path):
        if sheet is not None:
            raise fault(path, None, "it is not an .xlsx workbook, so it has no sheets")
        lines = read_lines(path, encoding)
        marks = {"delimiter": delimiter, "decimal": decimal, "comment": comment}
        return parse_table(lines, path, header=header, headed=headed, **marks)
    if delimiter or comment or decimal not in (None, "."):
        raise fault(path, None, "it is a workbook: delimiter, decimal and comment are for text")
    source = rows.from_workbook(path, sheet)
    table = _text_table(source, path, headed) if headed else _table(source, path, header)
    return replace(table, decimal=decimal)


def parse_table(
    lines: list[str],
    path: FilePath,
    *,
    header: bool | None = None,
    headed: Sequence[str] = (),
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Table:
    """Find the table in a file's lines, below any title."""
    checks.one_of("decimal", decimal, [None, ".", ","])
    source = rows.from_lines(lines, path, delimiter=delimiter, decimal=decimal, comment=comment)
    table = _text_table(source, path, headed) if headed else _table(source, path, header)
    if comment is None:
        _warn_of_lost_rows(source, table)
    return replace(table, decimal=decimal)


def _table(source: rows.Rows, path: FilePath, header: bool | None) -> Table:
    filled = [row for row in source.rows if any(row.cells)]
    first = headings.first_of_data(filled, path)
    heads = headings.above(filled, first)
    top = filled[first]
    rest = filled[first + 1 :]
    has_words = headings.has_words(top, rest)
    is_in_doubt = has_words or headings.may_be_headings(top, rest)
    if heads and is_in_doubt and headings.stands_apart(heads[-1], top):
        heads = []  # a title, over headings that are partly numbers
    if header is not None and not checks.flag("header", header):
        if heads and any(map(numerals.quantity, heads[-1].cells)):
            first -= 1
        heads = []
    elif not heads:
        heads = [] if has_words else headings.in_comments(source, filled[first:], path)
        if header and not heads:
            heads = [top]
            first += 1
        elif not heads and is_in_doubt:
            cause = "this row could be headings or data: pass header=True or header=False"
            raise fault(path, filled[first].line, cause)
    if not (body := filled[first:]):
        raise fault(path, None, headings.NO_NUMBERS)

    heads = _evened(heads, body, source.delimiter, path)
    if _SUMS & {_key(cell) for cell in body[-1].cells}:
        raise fault(path, body[-1].line, "this row sums up the others: delete it")
    lines = range(heads[-1].line + 1 if heads else body[0].line, body[-1].line)
    empty = [row.line for row in source.rows if row.line in lines and not any(row.cells)]
    is_under_title = bool(heads) and any(
        row.line < heads[0].line and not row.cells[0].startswith("sep=") for row in filled[:first]
    )
    upper = heads[0] if heads else None
    return Table(path, upper, body, _numeric(body), source.delimiter, heads, empty, is_under_title)


def _text_table(source: rows.Rows, path: FilePath, headed: Sequence[str]) -> Table:
    filled = [row for row in source.rows if any(row.cells)]
    for place, row in enumerate(filled):
        if any(_fits(cell, name) for cell in row.cells for name in headed):
            if not (body := filled[place + 1 :]):
                raise fault(path, row.line, "there is nothing under these headings")
            if not _evened([row], body, source.delimiter, path):
                raise fault(path, row.line, "put commas or tabs between the columns")
            return Table(path, row, body, _numeric(body), source.delimiter, [row])
    raise fault(path, None, f"it needs a row of headings, with one such as {headed[0]!r}")


def _warn_of_lost_rows(source: rows.Rows, table: Table) -> None:
    """Warn of the comments below the headings that could as well be rows of the table."""
    body = table.rows
    path = table.path
    after = table.heading_rows[-1].line if table.heading_rows else 0
    numeric = _numeric(body) if source.delimiter == " " or len(body[0].cells) == 1 else []
    lost = []
    for line, text in source.comments.items():
        cells = rows.split([text.replace('"', ""), ""], source.delimiter, path)[0].cells
        is_wide = len(cells) >= len(body[0].cells)
        is_label = source.delimiter == "\t" and " " not in text  # its empty cells were stripped
        if line <= after or not (is_wide or is_label) or not re.search(r"\d", text):
            continue
        # Any words have the width of a row where spaces divide it, or nothing does.
        if all(numerals.quantity(cells[column].lstrip("#")) for column in numeric):
            lost.append(line)
    if lost:
        cause = f"this looks like a row, but begins as a comment does ({len(lost)} such in all)"
        advice = "to keep it, quote its first cell or pass comment=''; or else pass comment='#'"
        warn(f"{fault(path, lost[0], cause)}; it was left out: {advice}")


def _evened(heads: list[Row], body: list[Row], delimiter: str, path: FilePath) -> list[Row]:
    """Give every row the same width, and return the headings if they stand over their columns."""
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    if heads and delimiter == " " and len(heads[-1].cells) != usual:
        heads = []  # a heading of two words would put the later ones over the wrong columns
    width = len(heads[-1].cells) if heads else usual
    # Between spaces a gap leaves no trace, and the cells after it move to the left.
    needed = width if delimiter == " " else min(max(_numeric(body), default=0) + 1, width)
    for row in body:
        if any(row.cells[width:]):
            advice = f"put a cell that holds {delimiter!r} in quotes, or pass another delimiter="
            cause = f"there are more than {width} cells: {advice}"
            raise fault(path, row.line, cause)
        if len(row.cells) < needed:
            cause = f"the row stops after {len(row.cells)} of {width} cells"
            raise fault(path, row.line, f"{cause}: fill it in, or pass delimiter= or comment=")
        row.cells[:] = [*row.cells, *[""] * width][:width]
    return heads


def _numeric(body: list[Row]) -> list[int]:
    """Return the columns in which at least half of the values that are not missing are numbers."""
    sample = [row.cells for row in body[:: 1 + len(body) // 2000]]
    found = []
    for column, cells in enumerate(itertools.zip_longest(*sample, fillvalue="")):
        given = [cell for cell in cells if not numerals.is_missing(cell)]
        if given and 2 * sum(bool(numerals.quantity(cell)) for cell in given) >= len(given):
            found.append(column)
    return found


def _unmerged(cells: list[str]) -> list[str]:
    """Repeat each merged cell, which is saved only once, at its left end."""
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _key(name: str) -> str:
    """Drop a name's unit and punctuation, but not the point of PM2.5 or the sign of t-1."""
    return re.sub(r"\(.*\)|\[.*\]|[\s_:#]|[.-](?!\d)", "", _folded(name))


def _fits(cell: str, name: str) -> bool:
    units = [re.findall(r"[(\[]\s*(.*?)\s*[)\]]", _folded(text)) for text in (cell, name)]
    return bool(_key(name)) and _key(cell) == _key(name) and units[1] in ([], units[0])
