"""Tables of numbers as people and spreadsheets save them."""

from __future__ import annotations

import csv
import dataclasses
import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quakerose.errors import bad_input
from quakerose.text.numbers import number, parse_rows

_SAMPLE = 400  # lines from which the separator is chosen
_DAMAGED = re.compile(r"[-+]?(nan|inf(inity)?|n/?a|null)|#[a-z/0]+[!?]?|\*{4,}|[-+]?\.?\d\S*", re.I)
_LABEL = re.compile(r"$|(?!nan|inf)[^\W\d]|\d+([-/.])\d+\1\d+|\d+:\d\d", re.I)
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|!|//)")


@dataclass(frozen=True)
class Dialect:
    separator: str  # a space stands for any run of white space
    decimal: str
    skipped: frozenset[int] = frozenset()  # columns

    def split(self, line: str) -> list[str]:
        if self.separator == " ":
            return [word.strip("\"'") for word in line.split()]
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = line.split(self.separator)
        cells = [cell.strip().strip("'") for i, cell in enumerate(cells) if i not in self.skipped]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def numeric(self, cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        return bool(filled) and all(number(cell, self.decimal) is not None for cell in filled)


_DIALECTS = [Dialect(separator, decimal) for separator in "\t; |" for decimal in ".,"]
_DIALECTS += [Dialect(",", "."), Dialect(",", ",")]


@dataclass(frozen=True)
class NumberTable:
    """The lines above the numbers, and the numbers row by row. Rows may differ in length."""

    source: str
    preamble: list[str]
    dialect: Dialect
    lines: NDArray[np.int64]  # the line number of each row
    widths: NDArray[np.int64]
    values: NDArray[np.float64]  # all rows, end to end

    def columns(self) -> NDArray[np.float64]:
        """The values shaped (row, column)."""
        width = Counter(self.widths.tolist()).most_common(1)[0][0]
        if (odd := np.flatnonzero(self.widths != width)).size:
            cause = f"this row has {self.widths[odd[0]]} values where the others have {width}"
            remedy = "Complete the row, or get an undamaged copy"
            raise bad_input(self.source, cause, remedy, f"line {self.lines[odd[0]]}")
        return self.values.reshape(-1, width)

    def headings(self, width: int) -> list[str]:
        """What stands above each column: a row of names, a row of units, or both."""
        found: list[list[str]] = []
        for line in reversed([line for line in self.preamble if re.search(r"\w", line)]):
            cells = self._heading_cells(_COMMENT.sub("", line, count=1), width)
            if len(cells) != width or len(found) == 2:
                break
            found.insert(0, cells)
        return [" ".join(cells).strip() for cells in zip(*found, strict=True)] or [""] * width

    def _heading_cells(self, line: str, width: int) -> list[str]:
        cells = self.dialect.split(line)
        if len(cells) == width:
            return cells
        if width == 1:
            return [line]
        # Names may be parted otherwise than the numbers are; a bracket belongs to its name.
        for parting in (r"\s*[\t;,|]\s*", r"\s{2,}(?![\s(\[])", r"\s+(?![\s(\[])"):
            if len(cells := re.split(parting, line.strip())) == width:
                break
        return cells


def _with_labels(dialect: Dialect, sample: list[str]) -> Dialect:
    """The dialect, passing over columns that are empty or hold names or dates throughout."""
    rows = {line: dialect.split(line) for line in sample}
    rows = {line: row for line, row in rows.items() if any(dialect.numeric([c]) for c in row)}
    if dialect.separator == " " or not rows:
        return dialect
    trailing = [""] * (1 + min(line.count(dialect.separator) for line in rows))
    columns = itertools.zip_longest(*rows.values(), trailing, fillvalue="")
    skipped = [i for i, cells in enumerate(columns) if all(map(_LABEL.match, cells))]
    return dataclasses.replace(dialect, skipped=frozenset(skipped))


def _dialect(lines: list[str], source: str) -> Dialect:
    sample = lines[:30] + lines[:: max(1, len(lines) // _SAMPLE)] + lines[-5:]
    dialects = [_with_labels(dialect, sample) for dialect in _DIALECTS]
    scores = [sum(each.numeric(each.split(line)) for line in sample) for each in dialects]
    best = dialects[int(np.argmax(scores))]
    if best.decimal == "," != best.separator and max(scores) in scores[-2:]:
        # '0,25' is one number or two. No whole number is written as 025 or -0.
        text = "\n".join(line for line in lines if best.numeric(best.split(line)))
        if not re.search(r",0\d|-0,|\d[eE]", text):
            cause = "its commas could be decimal commas or could separate whole numbers"
            raise bad_input(source, cause, "Save it with decimal points")
    return best


def _is_row(cells: list[str], dialect: Dialect, width: int) -> bool:
    """Whether a line at the table's edge is one of its rows, if perhaps a damaged one."""
    filled = [cell for cell in cells if cell]
    if not filled or dialect.numeric(filled):
        return bool(filled)
    fraction = any(dialect.decimal in cell and dialect.numeric([cell]) for cell in filled)
    if fraction and len(cells) == width and dialect.separator != " ":
        return True
    return len(filled) <= width and _DAMAGED.fullmatch(filled[0]) is not None


def read_number_table(text: str, source: str) -> NumberTable:
    """Find the numbers between any titles and footers. Empty rows and comments are passed over."""
    lines = text.split("\n")
    kept = [
        (n, line)
        for n, line in enumerate(lines, 1)
        if line.strip(" \t;,|\"'") and not _COMMENT.match(line)
    ]
    dialect = _dialect([line for _, line in kept], source) if kept else _DIALECTS[0]
    rows = [(n, dialect.split(line)) for n, line in kept]
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
    first = next((i for i, (_, cells) in enumerate(rows) if _starts(rows, i, dialect)), None)
    if first is None:
        remedy = "Give a file in one of the formats that the manual lists"
        raise bad_input(source, "no table of numbers was found in it", remedy)
    while first and _is_row(rows[first - 1][1], dialect, width):
        first -= 1
    last = next(i for i in reversed(range(len(rows))) if _is_row(rows[i][1], dialect, width))
    rows = rows[first : last + 1]
    return NumberTable(
        source,
        lines[: rows[0][0] - 1],
        dialect,
        np.array([n for n, _ in rows]),
        np.array([len(cells) for _, cells in rows]),
        parse_rows(rows, source, dialect.decimal),
    )


def _starts(rows: list[tuple[int, list[str]]], index: int, dialect: Dialect) -> bool:
    """Two rows of numbers begin the table: a lone one is more likely a year in a title."""
    return index + 1 < len(rows) and all(dialect.numeric(c) for _, c in rows[index : index + 2])
