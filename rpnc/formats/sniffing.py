"""Telling a text table's layout from its first lines."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from rpnc.formats import cells
from rpnc.formats.cells import WHITESPACE

Line = tuple[int, str]
_TYPICAL_LINES = 40


class Layout(NamedTuple):
    delimiter: str
    width: int
    names: list[list[str]]
    first_line: int  # of the data
    titles: list[int]  # lines above the data that are neither header nor comment


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0)]


def _delimiter(lines: list[str], heads: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    for mark in ("\t", ";", "|", ","):
        if sum(mark in line for line in bare) * 2 <= len(lines):
            continue
        rows = [cells.split(line, mark) for line in lines]
        # Numbers with blanks between them, in one cell, show that blanks are what parts them.
        runs_on = any(
            len(words := cell.split()) > 1
            and all(map(cells.looks_numeric, words))
            and not (mark != "," and cells.looks_numeric(cell))
            for row in rows
            for cell in row
        )
        lengths = {len(row) for row in rows}
        is_aligned = (
            mark == "\t"
            and len({len(line.split()) for line in lines}) == 1
            and (
                len(lengths) > 1
                or (not heads and all("" in _trimmed(row) for row in rows))
                or bool(
                    heads
                    and len(heads[-1].split()) == len(lines[-1].split())
                    and "" in heads[-1].split("\t")[1:-1]
                )
            )
        )
        if (
            mark == ","
            and heads
            and not any("," in head for head in heads)
            and len(heads[-1].split()) == 1
        ) and all(cells.looks_numeric(line.strip()) for line in lines):
            continue  # one column, with decimal commas
        if not (runs_on or is_aligned):
            return mark
    return WHITESPACE


def sniff(lines: list[Line], delimiter: str | None) -> Layout | None:
    """None if the lines hold no row of data."""
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):
        delimiter, lines = delimiter or hint[1], lines[1:]
    content = [line for line in lines if line[1].strip(' \t,;|"') and not cells.is_comment(line[1])]
    if not content:
        return None
    has_number = re.compile(r'(?:^|[\s,;|"])[-+\u2212]?[.,]?[0-9]')
    start = next(
        (i for i, (_, text) in enumerate(content) if has_number.search(text)), len(content) - 1
    )
    numbered = content[start:]
    typical = [
        text for _, text in numbered[max(len(numbered) // 2, len(numbered) - _TYPICAL_LINES) :]
    ]
    delimiter = delimiter or _delimiter(typical, [text for _, text in content[:start]])
    rows = [cells.split(text, delimiter) for text in typical]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    numeric = {i for row in rows for i, cell in enumerate(row[:width]) if cells.looks_numeric(cell)}

    split = [(number, cells.split(text, delimiter)) for number, text in content]

    def fits(row: list[str]) -> bool:
        found = [row[i] for i in numeric if i < len(row)]
        return bool(found) and all(
            cells.looks_numeric(cell) or cell in cells.MISSING for cell in found
        )

    def is_mostly_numbers(row: list[str]) -> bool:
        count = sum(map(cells.looks_numeric, row))
        return cells.looks_numeric(row[0] if row else "") or (
            len(row) == width and 2 * count >= len(numeric) > 0
        )

    first = next(
        (
            i
            for i, (_, row) in enumerate(split)
            if fits(row) and (len(row) >= width or is_mostly_numbers(row))
        ),
        len(split),
    )
    # A line of mostly numbers just above the data is a damaged row, and no title or header.
    while first and is_mostly_numbers(split[first - 1][1]):
        first -= 1
    if first < len(split) and len(split) - first <= 2:
        width = len(split[first][1])
    headers = [
        (n, row)
        for n, row in split[:first]
        if len(row) == width or len(_trimmed(row)) == width or _spaced(row, width)
    ]
    if first and not headers and delimiter != WHITESPACE and len(_trimmed(split[first - 1][1])) > 1:
        headers, width = [split[first - 1]], len(split[first - 1][1])  # and the rows don't match it
    first_line = split[first][0] if first < len(split) else lines[-1][0] + 1
    names = [_spaced(row, width) or row[:width] for _, row in headers[::-1]]
    comments = [text for number, text in lines if number < first_line and cells.is_comment(text)]
    if comments and not names:
        row = cells.split(comments[-1].lstrip("#%!/ \t"), delimiter)
        names = [row] if len(row) == width else []
    titles = [number for number, _ in split[:first] if number not in dict(headers)]
    return Layout(delimiter, width, names, first_line, titles)


def _spaced(row: list[str], width: int) -> list[str] | None:
    """A header whose units, in brackets, were split from their names by blanks."""
    names = [
        cell
        for cell in row
        if not re.fullmatch(r"[(\[].*|.*[)\]]", cell) or re.match(r"\w+[(\[]", cell)
    ]
    return names if len(names) == width < len(row) else None
