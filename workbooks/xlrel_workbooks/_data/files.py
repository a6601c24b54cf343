"""Data files as labs save them, read into rows of cells."""

import codecs
import csv
import io
import re
import statistics
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

from xlrel_udfs._for_workbooks import (
    PLAUSIBLE_DAYS,
    Cell,
    Grid,
    as_grid,
    number_in,
    reads_two_ways,
    shown,
    with_gaps_as_texts,
    with_numbers,
)
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._files import read_file
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package
from xlrel_workbooks._xlsx.styles import StyleKind, in_hours, in_percent, style_kinds

_MOST_CELLS = 2_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# In order of preference: a comma is the likeliest to be there for another reason.
_DELIMITERS = "\t;|, "
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_NUMERAL = re.compile(r"[-+.,]*\d[-+.,\deE%]*")
_CHINESE_WORD = re.compile(r"[\u4e00-\u9fff]{2}|[\u2103\uff08]")


def read_data_file(path: Path, sheet_name: str | None = None, of_limits: bool = False) -> Grid:
    """Return the rows of a text table or a workbook's sheet, numbered as in the file.

    In a table `of_limits`, 20% stays a text, since it differs from 0.2.
    """
    content = read_file(path)
    if content.startswith(_WORKBOOK_STARTS):
        grid = _sheet_rows(Book(Package(content, str(path))), sheet_name, of_limits)
    elif sheet_name:
        raise Refusal(f"{path} is a text file, so it has no sheet {sheet_name}")
    else:
        grid = _text_rows(path, _decode(path, content), of_limits)
    if all(cell is None for row in grid for cell in row):
        raise Refusal(f"{path} is empty")
    return with_gaps_as_texts(grid)


def _sheet_rows(book: Book, name: str | None, of_limits: bool) -> Grid:
    filled = [sheet for sheet in book.sheets.values() if sheet.values]
    chosen = [sheet for sheet in filled if name is None or sheet.name.casefold() == name.casefold()]
    if len(chosen) > 1:
        # A sheet of remarks has next to no numbers.
        chosen = [
            s for s in chosen if sum(isinstance(c, float) for c in s.values.values()) > 2
        ] or chosen
    if filled and len(chosen) != 1:
        names = ", ".join(sheet.name for sheet in filled)
        raise Refusal(f"name one sheet of {book.package.name} with --sheet: {names}")
    if not chosen:
        return [[None]]
    sheet = chosen[0]
    if empty := next((at for at in sheet.formulas if at not in sheet.values), None):
        raise Refusal(
            f"{sheet.address(empty)} of {book.package.name} is a formula without a stored value: "
            "run xlrel recalc on that file first"
        )
    height, width = map(max, zip(*sheet.values, strict=True))
    check_size(book.package.name, height, width)
    values = sheet.values
    kinds = style_kinds(book).items()
    if clocks := {style: kind for style, kind in kinds if of_limits or kind != "percent"}:
        day_zero = datetime(1904, 1, 1) if book.counts_from_1904 else datetime(1899, 12, 30)
        values = {
            at: _as_shown(cell, clocks.get(sheet.style(at)), day_zero)
            for at, cell in values.items()
        }
    return [[values.get((r + 1, c + 1)) for c in range(width)] for r in range(height)]


def _as_shown(cell: Cell, clock: StyleKind | None, day_zero: datetime) -> Cell:
    """Spell out dates and lengths of time, which Excel stores as bare numbers of days."""
    if not isinstance(cell, float):
        return cell
    if clock == "percent":
        return in_percent(cell)
    if clock == "duration" and abs(cell) < PLAUSIBLE_DAYS[0]:
        return in_hours(cell)
    if clock in ("date", "duration") and PLAUSIBLE_DAYS[0] < cell < PLAUSIBLE_DAYS[1]:
        return str(day_zero + timedelta(seconds=round(cell * 86_400)))
    return cell


def _decode(path: Path, content: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)][:1]
    if not encodings and content[:2000].count(0) > len(content[:2000]) / 4:
        encodings = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    # Code pages differ only in labels, never in a number, so a wrong guess changes no result.
    for encoding in encodings or ["utf-8", "gb18030", "cp1252", "latin-1"]:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if encoding != "gb18030" or _CHINESE_WORD.search(text):
            text = text.rstrip("\x1a\0").replace("\ufeff", "")
            if "\0" not in text:
                return re.sub(r"\r+\n|\r", "\n", text)
    raise Refusal(f"{path} is neither a text table nor a workbook, or is damaged")


def _text_rows(path: Path, text: str, of_limits: bool) -> Grid:
    text = _CODE_FENCE.sub("", text)
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = "\n".join(text.lstrip("\n").split("\n", 200)[:200])
        delimiter = max(_DELIMITERS, key=lambda candidate: _splits_most_lines(sample, candidate))
    # Counted before anything is built, so that a huge file is refused in little memory.
    gaps = sum(1 for _ in re.finditer(" +", text)) if delimiter == " " else text.count(delimiter)
    check_size(str(path), text.count("\n") + gaps, 1)
    reader = _reader(text, delimiter, strict=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise Refusal(f"{path}, line {reader.line_num}: a quote is misplaced ({error})") from None
    check_size(str(path), len(rows), max(map(len, rows), default=0))
    if delimiter == " ":
        rows = _with_whole_titles(text, rows)
        _check_no_gaps(path, rows)
    cells = as_grid([[field.strip() for field in row] for row in rows])
    return cells if of_limits else _settle_numbers(path, with_numbers(cells), delimiter)


def _reader(text: str, delimiter: str, strict: bool = False) -> Any:
    lines = io.StringIO(text)
    trimmed = (
        (line.strip() for line in lines)
        if delimiter == " "
        else (re.sub(rf'" +(?=[{re.escape(delimiter)}\n])', '"', line) for line in lines)
    )
    return csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _splits_most_lines(sample: str, delimiter: str) -> bool:
    try:
        counts = Counter(len(row) > 1 for row in _reader(sample, delimiter) if any(row))
    except csv.Error:
        return False
    return counts[True] > counts[False]


def _with_whole_titles(text: str, rows: list[list[str]]) -> list[list[str]]:
    """A space within a title, as in `I (mA)`, would move all titles after it to other columns."""
    lines, mended = text.split("\n"), list(rows)
    for index, (row, below) in enumerate(pairwise(rows)):
        if len(row) > len(below) > 1 and any(map(_NUMERAL.fullmatch, below)):
            line = lines[index].lstrip("#% ").strip()
            for gap in (r" {2,}", r" +(?![ (\[])"):
                titles = re.split(gap, line)
                if len(titles) == len(below) and not any(map(_NUMERAL.fullmatch, titles)):
                    mended[index] = [title.strip('"') for title in titles]
                    break
    return mended


def _check_no_gaps(path: Path, rows: list[list[str]]) -> None:
    """With spaces between fields, a missing value would move its neighbours to other columns."""
    filled = [(number, row) for number, row in enumerate(rows, 1) if row]
    numeric = [(n, row) for n, row in filled if any(map(_NUMERAL.fullmatch, row))]
    if not numeric:
        return
    usual = statistics.median_high(len(row) for _, row in numeric)
    first_full = next(number for number, row in numeric if len(row) >= usual)
    with_numbers_in = {number for number, _ in numeric}
    wordy = [n for n, _ in filled if n < first_full and n not in with_numbers_in]
    header = max(wordy, default=filled[0][0])
    below = [(number, row) for number, row in numeric if number > header]
    widest = max((len(row) for _, row in below), default=0)
    for number, row in below:
        if len(row) < widest:
            raise Refusal(
                f"{path}, line {number}: a value is missing between spaces; write N/A in its place"
            )


def _settle_numbers(path: Path, grid: Grid, delimiter: str) -> Grid:
    """Decide on numbers like 1.250 where nothing in the file has shown the decimal mark."""
    beside_hundreds = {at for at, own in enumerate(zip(*grid, strict=True)) if _are_grouped(own)}
    for row_number, row in enumerate(grid, 1):
        for index, cell in enumerate(row):
            if isinstance(cell, str) and reads_two_ways(cell):
                is_unclear = "," in cell or delimiter == ";"
                if (delimiter != "," and is_unclear) or index in beside_hundreds:
                    raise Refusal(
                        f"{path}, row {row_number}, column {index + 1}: in {shown(cell)} the mark "
                        "may be for decimals or for thousands; save it without thousands separators"
                    )
                if "," not in cell:
                    row[index] = number_in(cell)
    return grid


def _are_grouped(column: tuple[Cell, ...]) -> bool:
    """Beside 168 and 500, and no other decimals, 1.000 is more likely a thousand."""
    numbers = [cell for cell in column if isinstance(cell, float)]
    dotted = [cell for cell in column if isinstance(cell, str) and re.fullmatch(r"\d\.\d00", cell)]
    return (
        bool(dotted and numbers) and all(n % 1 == 0 for n in numbers) and 100 <= max(numbers) < 1000
    )


def check_size(name: str, height: int, width: int) -> None:
    if height * width > _MOST_CELLS:
        raise Refusal(f"{name} has over the limit of {_MOST_CELLS:,} cells")
