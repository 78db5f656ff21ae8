"""The caller-owned state that the functions of one generated file share."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, TypeVar

from rpnc.backends.names import Names

Detail = TypeVar("Detail", bound=Hashable)


class Fields(Generic[Detail]):
    """Two functions share a field if they give it the same name and the same details."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._fields: dict[tuple[str, Detail], str] = {}

    def field(self, name: str, detail: Detail) -> str:
        if (name, detail) not in self._fields:
            self._fields[name, detail] = self._names.claim(name)
        return self._fields[name, detail]

    def items(self) -> list[tuple[str, Detail]]:
        return [(field, detail) for (_, detail), field in self._fields.items()]
