"""Whitespace tables, CSV and TSV, as people save them.

A chunk of plain rows goes through pyarrow, if it is installed. Any other chunk is read line by
line, which is what defines the format and finds the place of an error.
"""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from rpnc import limits
from rpnc.errors import counted, quoted
from rpnc.formats import cells
from rpnc.formats.cells import WHITESPACE, BadCell
from rpnc.formats.data import Block, Counted, Data, Reading
from rpnc.formats.plain_rows import plain_rows
from rpnc.formats.sniffing import Layout, Line, sniff
from rpnc.textfiles import decode_narrow, wide_encoding

_CHUNK_BYTES = 1 << 21
_SNIFFED_LINES = 1_000
_CELL_LINES = 50
_FAST_FROM_BYTES = 200_000  # below this, importing pyarrow takes longer than reading the file

Chunk = tuple[int, bytes]  # whole lines, and the number of the first


def _before_open_quote(data: bytes, cut: int) -> int:
    """Where to cut so that a quoted cell of several lines stays whole."""
    if data.count(b'"', 0, cut) % 2 == 0:
        return cut
    start = data.rfind(b"\n", 0, data.rfind(b'"', 0, cut)) + 1
    return start if data.count(b"\n", start, cut) <= _CELL_LINES else cut


class TextData(Data):
    def __init__(self, stream: Counted, name: str, reading: Reading) -> None:
        super().__init__(name)
        self._decimal = reading.decimal
        self._groups = reading.decimal is not None
        self._empty_rows = 0
        self._sample: list[Line] = []
        self._chunks = self._read_chunks(stream)
        self._take_sample(reading.skip)
        try:
            self._layout = sniff(self._sample, reading.delimiter) or Layout(
                WHITESPACE, 0, [], 2**62, []
            )
        except BadCell as error:
            raise self.error(error.cause) from None
        self.width, self.names = self._layout.width, self._layout.names
        if titles := self._layout.titles:
            self.notes.append(
                f"{counted(len(titles), 'line')} from line {titles[0]} "
                f"taken as a title, and not as data"
            )

    def _take_sample(self, skip: int) -> None:
        """The first lines, with only the last of each run of comments."""
        head: list[Chunk] = []
        sample = self._sample
        for chunk in self._chunks:
            head = (
                [*head, chunk] if any(not cells.is_comment(text) for _, text in sample) else [chunk]
            )
            for line in self._lines(*chunk):
                if line[0] > skip and line[1].strip():
                    if sample and cells.is_comment(line[1]) and cells.is_comment(sample[-1][1]):
                        sample.pop()
                    sample.append(line)
                if len(sample) >= _SNIFFED_LINES:
                    break
            if len(sample) >= _SNIFFED_LINES or len(head) > 3:
                break
        self._chunks = chain(head, self._chunks)

    def _read_chunks(self, stream: Counted) -> Iterator[Chunk]:
        encoding = wide_encoding(stream.peek(4096))
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        if stream.peek(4).startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
            raise self.error(
                "this is a spreadsheet, a PDF or an archive, and no text", hint="save it as CSV"
            )
        if stream.peek(3) == codecs.BOM_UTF8:
            stream.read(3)
        line, rest, at_end = 1, b"", False
        while not at_end:
            data = stream.read(_CHUNK_BYTES)
            at_end = len(data) < _CHUNK_BYTES
            data = rest + (decoder.decode(data, at_end).encode() if decoder else data)
            held = (
                b"\r" if data.endswith(b"\r") and not at_end else b""
            )  # it may have its \n to come
            if b"\r" in data:
                data = data.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if at_end:
                data = data.removesuffix(b"\x1a")
                data += b"\n" * (data[-1:] not in (b"", b"\n"))
            cut = data.rfind(b"\n") + 1
            if not at_end and b'"' in data:
                cut = _before_open_quote(data, cut)
            data, rest = data[:cut], data[cut:] + held
            if len(rest) > limits.DATA_LINE_BYTES:
                raise self.error(
                    f"this line is past the limit of {limits.DATA_LINE_BYTES:,} bytes", line
                )
            if b"\0" in data:
                raise self.error("this is not text", line + data.count(b"\n", 0, data.index(b"\0")))
            if data:
                yield line, data
            line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10))

    def _lines(self, first: int, data: bytes) -> Iterator[Line]:
        """A line that opens a quoted cell takes the following ones, up to its end."""
        lines = decode_narrow(data).replace("\ufeff", "").split("\n")[:-1]
        at = 0
        while at < len(lines):
            text, stop = lines[at], at + 1
            if text.count('"') % 2 and cells.opens_quote(text):
                closer = next(
                    (
                        i
                        for i in range(stop, min(len(lines), stop + _CELL_LINES))
                        if '"' in lines[i]
                    ),
                    None,
                )
                if closer is None or lines[closer].count('"') % 2 == 0:
                    raise self.error("a quote is never closed", first + at)
                text, stop = " ".join(lines[at : closer + 1]), closer + 1
            yield first + at, text
            at = stop

    def blocks(self, columns: Sequence[int]) -> Iterator[Block]:
        layout = self._layout
        self._decimal = self._decimal or self._decimal_mark(columns)
        for first, data in self._chunks:
            if first < layout.first_line:
                data = b"".join(
                    data.split(b"\n", min(layout.first_line - first, len(data)))[
                        layout.first_line - first :
                    ]
                )
                first = layout.first_line
            arrays = None
            if len(data) >= _FAST_FROM_BYTES and columns:
                arrays = plain_rows(
                    data, layout.delimiter, layout.width, columns, self._decimal or "."
                )
            if arrays:
                self._decimal = self._decimal or ("." if b"." in data else None)
                yield Block(arrays, np.arange(first, first + len(arrays[0])))
            elif len((block := self._line_by_line(first, data, columns)).lines):
                yield block
        if self._empty_rows:
            self.notes.append(
                f"{counted(self._empty_rows, 'line')} with only delimiters taken as blank"
            )

    def _decimal_mark(self, columns: Sequence[int]) -> str | None:
        """From the first lines, or None if they have no mark at all."""
        layout, doubtful = self._layout, {}
        certain: dict[str, None] = {}
        for line, text in self._sample:
            row = (
                self._split(line, text)
                if line >= layout.first_line and not cells.is_comment(text)
                else []
            )
            for position, cell in enumerate(row):
                if mark := cells.certain_mark(cell):
                    certain[mark] = None
                    self._groups = self._groups or ("," in cell and "." in cell)
                elif position in columns and cells.looks_numeric(cell):
                    doubtful.update(
                        {
                            mark: (line, cell)
                            for mark in ".,"
                            if mark in cell and mark not in doubtful
                        }
                    )
        if certain:
            return next(iter(certain))
        if "," in doubtful and layout.delimiter != ";":
            raise self._doubt(*doubtful[","])
        return "," if "," in doubtful else "." if doubtful else None

    def _doubt(self, line: int, cell: str) -> Exception:
        cause = f"the comma in {quoted(cell)} may mark decimals or thousands"
        return self.error(cause, line, "say which mark is the decimal one with --decimal")

    def _split(self, line: int, text: str) -> list[str]:
        try:
            return cells.split(text, self._layout.delimiter)
        except BadCell as error:
            raise self.error(error.cause, line) from None

    def _line_by_line(self, first: int, data: bytes, columns: Sequence[int]) -> Block:
        width = self._layout.width
        values: list[float] = []
        lines: list[int] = []
        for line, text in self._lines(first, data):
            if not text.strip() or cells.is_comment(text):
                continue
            row = self._split(line, text)
            if not any(row) and width > 1:
                self._empty_rows += 1
                continue
            if len(row) < width or any(row[width:]):
                raise self.error(
                    f"this row has {counted(len(row), 'cell')}, and the "
                    f"table {counted(width, 'column')}",
                    line,
                )
            values += [self._number(row[column], line, column) for column in columns]
            lines.append(line)
        return Block(
            list(np.array(values).reshape(len(lines), len(columns)).T.copy()), np.array(lines)
        )

    def _number(self, cell: str, line: int, column: int) -> float:
        if not self._decimal and ("," in cell or "." in cell) and cells.looks_numeric(cell):
            mark = cells.certain_mark(cell)
            if not mark and "," in cell and self._layout.delimiter != ";":
                raise self._doubt(line, cell)
            self._decimal = mark or ("," if "," in cell else ".")
        try:
            return cells.number(cell, self._decimal or ".", self._groups)
        except BadCell as error:
            raise self.error(
                f"{quoted(cell)} in column {column + 1} {error.cause}", line, error.hint
            ) from None
