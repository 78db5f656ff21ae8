"""The source, as it stands in a docstring or a comment. It can't end either."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable

from rpnc.backends import Unit
from rpnc.errors import printable

_MOST_LINES = 60


def describe(unit: Unit, escape: Callable[[str], str], width: int) -> list[str]:
    """`escape` makes one line, which has only printable characters, safe where it will stand."""
    title = escape(printable(unit.title[:40]))
    source = unit.source[: _MOST_LINES * 200].strip("\n").expandtabs(4)
    lines = [escape(printable(line)).rstrip() for line in textwrap.dedent(source).split("\n")]
    if len(lines) == 1 and len(title) + len(lines[0]) + 2 <= width - 6:
        body = [f"{title}: {lines[0]}"]
    else:
        wrapped = [piece for line in lines for piece in _wrap(line, width - 4)]
        if len(wrapped) > _MOST_LINES or len(source) < len(unit.source.strip("\n")):
            wrapped = [*wrapped[:_MOST_LINES], "... and more"]
        body = [f"{title}:", "", *(f"    {line}".rstrip() for line in wrapped)]
    remarks = [line for text in unit.remarks for line in _wrap(escape(printable(text)), width)]
    return [*body, "", *remarks] if remarks else body


def _wrap(line: str, width: int) -> list[str]:
    """Lines break at spaces alone, so never inside an escape."""
    return textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False) or [""]


def docstring(unit: Unit, indent: str = "    ") -> str:
    def escape(line: str) -> str:
        return re.sub(r'"(?="|$)', r'\\"', line.replace("\\", "\\\\"))

    first, *rest = describe(unit, escape, 88 - len(indent))
    if not rest:
        return f'"""{first}"""'
    return (
        f'"""{first}\n'
        + "".join(f"{indent}{line}".rstrip() + "\n" for line in rest)
        + f'{indent}"""'
    )


def c_comment(unit: Unit) -> str:
    def escape(line: str) -> str:
        line = line.encode("ascii", "backslashreplace").decode()
        return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", line)

    # A backslash at the end would join two lines.
    first, *rest = (re.sub(r"[\\ ]+$", "", line) for line in describe(unit, escape, 85))
    if not rest:
        return f"/* {first} */"
    return f"/* {first}\n" + "".join(f" * {line}".rstrip() + "\n" for line in rest) + " */"
