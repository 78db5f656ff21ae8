"""Front ends: from a dialect's text to the stack IR.

Each module has `read`, which takes the whole source as one program, and may have `split`, which
takes it as a script with a program for each expression.
"""

from __future__ import annotations

from importlib import import_module

from rpnc import limits
from rpnc.errors import Source, past_limit
from rpnc.frontends.assembler import Entry
from rpnc.ir.stack import Program
from rpnc.tables import Settings, Table

__all__ = ["Entry", "read", "split"]


def read(source: Source, table: Table, settings: Settings) -> Program:
    _check_size(source)
    program: Program = import_module(f"{__name__}.{table.syntax.reader}").read(
        source, table, settings
    )
    return program


def split(source: Source, table: Table, settings: Settings) -> list[Entry] | None:
    """A script's programs, or None if the source is one program."""
    _check_size(source)
    reader = import_module(f"{__name__}.{table.syntax.reader}")
    entries: list[Entry] | None = None
    if hasattr(reader, "split"):
        entries = reader.split(source, table, settings)
    return entries


def _check_size(source: Source) -> None:
    if len(source.text) > limits.SOURCE_BYTES:
        raise past_limit("the size of the source", limits.SOURCE_BYTES, None)
