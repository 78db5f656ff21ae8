"""C's literals."""

import math

from rpnc.ir.values.text import encoded


def number_literal(x: float) -> str:
    if math.isnan(x):
        return "NAN"
    return repr(x).replace("inf", "HUGE_VAL").replace("e+", "e")


def string_literal(text: str) -> str:
    """Only plain ASCII stands as itself. A `?` is escaped, since two may start a trigraph."""
    escapes = {'"': '\\"', "\\": "\\\\", "?": "\\?", "\n": "\\n", "\t": "\\t"}
    chars = (chr(byte) for byte in encoded(text))
    return (
        '"'
        + "".join(escapes.get(c) or (c if " " <= c <= "~" else f"\\{ord(c):03o}") for c in chars)
        + '"'
    )
