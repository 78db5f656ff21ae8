"""Reading text as people save it, and replacing a file without ever leaving half of one."""

from __future__ import annotations

import codecs
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from rpnc import limits
from rpnc.errors import DataError, printable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its byte-order mark or by the zeros that it puts beside ASCII."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 10:
            return encoding
    return None


def decode_narrow(data: bytes) -> str:
    """UTF-8 if it is valid, else the Windows code page that includes Latin-1."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    return data.decode("latin-1")


def decode(data: bytes) -> str:
    encoding = wide_encoding(data)
    if encoding:
        return tidy(data.decode(encoding, errors="replace"))
    return tidy(decode_narrow(data.removeprefix(codecs.BOM_UTF8)))


def tidy(text: str) -> str:
    """One kind of line end, and no byte-order mark or DOS end-of-file mark."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def file_error(verb: str, path: str, error: OSError) -> DataError:
    return DataError(f"can't {verb} {printable(path)}: {error.strerror or error}")


@contextmanager
def reading(path: str) -> Iterator[BinaryIO]:
    """A file's bytes, or for `-`, those of standard input."""
    if path == "-":
        yield sys.stdin.buffer
        return
    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise file_error("read", path, error) from None
    with file:
        yield file


def read_text(path: str) -> str:
    with reading(path) as file:
        data = file.read(limits.SOURCE_BYTES + 1)
    if len(data) > limits.SOURCE_BYTES:
        raise DataError(f"{printable(path)} is past the limit of {limits.SOURCE_BYTES:,} bytes")
    return decode(data)


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is written whole."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:  # a pipe or a terminal can't be replaced
                yield device
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".rpnc-{os.urandom(6).hex()}.tmp")
        try:
            with open(draft, "xb") as file:
                if os.path.exists(target):
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                os.unlink(draft)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("write", path, error) from None
