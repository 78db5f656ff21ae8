"""What the host words do unless the caller supplies a function of the same name."""

import os
import sys
import time

# Helvetica, in thousandths of the font size, from the space to the tilde.
GLYPH_WIDTHS = (
    *(
        278,
        278,
        355,
        556,
        556,
        889,
        667,
        222,
        333,
        333,
        389,
        584,
        278,
        333,
        278,
        278,
    ),
    *(
        556,
        556,
        556,
        556,
        556,
        556,
        556,
        556,
        556,
        556,
        278,
        278,
        584,
        584,
        584,
        556,
    ),
    *(
        1015,
        667,
        667,
        722,
        722,
        667,
        611,
        778,
        722,
        278,
        500,
        667,
        556,
        833,
        722,
        778,
    ),
    *(
        667,
        778,
        722,
        667,
        611,
        722,
        667,
        944,
        667,
        667,
        611,
        278,
        278,
        278,
        469,
        556,
    ),
    *(
        222,
        556,
        556,
        500,
        556,
        556,
        278,
        556,
        556,
        222,
        222,
        500,
        222,
        833,
        556,
        556,
    ),
    *(556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584),
)


def plain_text_cm(text: str, thousandths: float, points: float) -> float:
    if any(set(maths) & set("\\^_{}") for maths in text.split("$")[1::2]):
        raise ArithmeticError("the size of mathematical text needs a host function")
    return thousandths / 1000 * points / 72 * 2.54 if text else 0.0


def width(text: str, points: float) -> float:
    """The width of plain text in Gri's default font, in centimetres."""
    codes = text.replace("$", "").encode(errors="surrogateescape")
    widths = (GLYPH_WIDTHS[code - 32] if 32 <= code < 127 else 600 for code in codes)
    return plain_text_cm(text, sum(widths), points)


def ascent(text: str, points: float) -> float:
    return plain_text_cm(text, 718, points)


def descent(text: str, points: float) -> float:
    return plain_text_cm(text, 207, points)


def rand() -> float:
    return (int.from_bytes(os.urandom(7)) >> 3) / 2**53


def file_exists(path: str) -> float:
    return float(os.access(os.path.expanduser(path), os.R_OK))


def directory_exists(path: str) -> float:
    return float(os.path.isdir(os.path.expanduser(path)))


def age(path: str) -> float:
    """Whole seconds since the file changed, or since 1970 if there is no such file."""
    path = os.path.expanduser(path)
    changed = os.stat(path).st_ctime if os.path.exists(path) else 0
    return float(int(time.time()) - int(changed))


def argc() -> float:
    return float(len(sys.argv))


def argv(index: float) -> str:
    return sys.argv[int(index)] if index < len(sys.argv) else " "


def wordc() -> float:
    """Outside a Gri command there are no words."""
    return 0.0


def wordv(index: float) -> str:
    raise ArithmeticError(f"there is no Gri command to take word {index:.0f} from")


def system(command: str) -> str:
    raise PermissionError(
        f"'system' may not run {command!r} unless the caller allows it"
    )


def show_text(text: str) -> None:
    print(text, end="", file=sys.stderr)


def show_number(x: float) -> None:
    print(repr(x).removesuffix(".0"), end="", file=sys.stderr)
