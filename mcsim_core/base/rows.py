"""From a file to rows of cells: text with any of the usual delimiters, or a workbook's sheet."""

import csv
import re
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from mcsim_core.base import numerals
from mcsim_core.base.textfiles import MOST_BYTES, FilePath, fault

__all__ = ["MOST_CELLS", "Row", "Rows", "from_lines", "split", "is_workbook", "from_workbook"]

MOST_CELLS = 10_000_000
_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")  # a spreadsheet's, which is no comment


class Row(NamedTuple):
    """The cells of a row, and its line in the file."""

    line: int
    cells: list[str]


class Rows(NamedTuple):
    """A file's rows, empty ones included, and its comment lines with their numbers."""

    rows: list[Row]
    comments: dict[int, str]
    delimiter: str


def from_lines(
    lines: list[str],
    path: FilePath,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Rows:
    """Split lines at `delimiter`, or at whichever of the usual ones the file uses."""
    is_one_character = isinstance(delimiter, str) and len(delimiter) == 1
    if delimiter is not None and (not is_one_character or delimiter in '"\r\n'):
        raise ValueError(f"delimiter must be one character, such as ';' or ' ', got {delimiter!r}")
    if not isinstance(comment, str | None):
        raise TypeError(f"comment must be text such as '#', or '' for none, got {comment!r}")
    comments = _comments(lines, comment)
    kept = ["" if line in comments else text for line, text in enumerate(lines, start=1)]
    if delimiter == " ":
        kept = [text.replace("\t", " ") for text in kept]
    delimiter = delimiter or _delimiter(kept, path, decimal)
    rows = [row for row in split(kept, delimiter, path) if row.line not in comments]
    return Rows(rows, comments, delimiter)


def split(lines: list[str], delimiter: str, path: FilePath) -> list[Row]:
    """Split lines at one delimiter, with the quoting of a CSV file."""
    texts = (f"{line.strip(' ')}\n" for line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and reader.line_num == len(lines):
                raise csv.Error("a quotation mark is never closed")
            rows.append(Row(line, [cell.strip().strip("\u200b\ufeff") for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise fault(path, line, str(error)) from None
    return rows


def is_workbook(path: FilePath) -> bool:
    """Say whether a file is an .xlsx workbook, by its contents."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def from_workbook(path: FilePath, sheet: str | None = None) -> Rows:
    """Read the named sheet, or the only one that is in use. A formula gives its saved value."""
    try:
        import openpyxl
    except ImportError:
        raise fault(path, None, "`pip install openpyxl`, or save the sheet as CSV") from None
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 4 * MOST_BYTES:
            raise fault(path, None, f"it unpacks to more than {4 * MOST_BYTES:,} bytes")
    with Path(path).open("rb") as file:  # given a name, openpyxl would insist on its ending
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {s.title: _sheet_rows(s) for s in book.worksheets if sheet in (None, s.title)}
        except Exception as error:  # a damaged workbook can raise nearly anything
            raise fault(path, None, f"the workbook cannot be read: {error}") from None
    used = [rows for rows in sheets.values() if any(row.cells for row in rows)]
    if len(used) > 1 or not sheets:
        raise fault(path, None, f"pass one of {book.sheetnames} as sheet=")
    return Rows(used[0] if used else [], {}, "")


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    rows = []
    count = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if (count := count + 1 + len(values)) > MOST_CELLS:
            raise ValueError(f"it has more than {MOST_CELLS:,} cells")
        cells = ["" if value is None else str(value).strip() for value in values]
        rows.append(Row(line, cells if any(cells) else []))
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows:  # a sheet does not store the empty cells at the end of a row
        row.cells.extend([""] * (width - len(row.cells)) if row.cells else [])
    return rows


def _comments(lines: list[str], comment: str | None) -> dict[int, str]:
    """Return the lines that begin with `comment`. By default that is #, unless all the data do."""
    marks = ("#", "//", "% ") if comment is None else (comment,)
    marked = {}
    has_data = False
    for line, text in enumerate(lines, start=1):
        text = text.strip()
        if comment != "" and text.startswith(marks) and not _ERROR.match(text):
            marked[line] = text
        elif re.search(r"\d", text):
            has_data = True
    like_data = [line for line, text in marked.items() if re.match(r"#\w*\d\w*[,;\t| ]", text)]
    if comment is None and len(like_data) > 1 and not has_data:
        return {line: text for line, text in marked.items() if line not in like_data}
    return marked


def _delimiter(lines: list[str], path: FilePath, decimal: str | None) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return declared[1]
    sample = [line.strip(" ") for line in lines if line.strip()][:400]
    if _is_one_column(sample):
        return ";"  # so a comma is a decimal mark
    bare = [re.sub(r'"[^"]*"', "q", line) for line in sample]
    with_digits = [line for line, whole in zip(bare, sample) if re.search(r"\d", whole)]
    # Decimal commas in a table with commas between its cells are in quotes.
    are_decimal = decimal == "," and not any(re.search(r'"[^"]*\d,\d', line) for line in sample)
    for delimiter in "\t;| " if are_decimal or _commas_group_digits(bare, path) else "\t;|, ":
        if 2 * sum(delimiter in line for line in with_digits) > len(with_digits):
            return delimiter
    return ";" if are_decimal else ","


def _commas_group_digits(lines: list[str], path: FilePath) -> bool:
    """Say whether the commas stand within numbers that have spaces between them, as in 7 1,250."""

    def are_grouped(line: str) -> bool:
        found = [numerals.quantity(word) for word in line.split() if "," in word]
        return " " in line and all(each and "." in each.readings for each in found)

    data = [line for line in lines[-50:][1:] if re.search(r"\d", line)]
    counts = {line.count(",") for line in data}
    if counts <= {0} or re.search(r"[;\t|]", "".join(data)) or not all(map(are_grouped, data)):
        return False
    if len(counts) == 1 and all(are_grouped(line) for line in lines if "," in line):
        cause = "its commas could divide cells or thousands: pass delimiter=',' or delimiter=' '"
        raise fault(path, None, cause)
    return len(counts) > 1


def _is_one_column(lines: list[str]) -> bool:
    """Say whether the lines are single values under a single heading, though they hold commas."""
    if len(lines) < 2 or numerals.quantity(lines[0]) or re.search(r"[,;\t|]", lines[0]):
        return False
    words = len(lines[0].split())
    if re.fullmatch(r"[\d\s.eE+-]+", lines[0]) or all(len(x.split()) == words > 1 for x in lines):
        return False
    return all(numerals.quantity(line) or numerals.is_missing(line) for line in lines[1:])
