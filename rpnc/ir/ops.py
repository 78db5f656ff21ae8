"""Every operation, defined once: its operand types, its fault conditions and its value."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from rpnc import limits
from rpnc.ir.kinds import FaultKind, Type
from rpnc.ir.values import columns, host, numbers, sed, text, vectors

if TYPE_CHECKING:
    from rpnc.ir.builder import Term

INT_MIN, INT_MAX = -(2.0**31), 2.0**31 - 1
_TYPES = dict(zip("rbtcgvi-", Type, strict=True))


class Check(NamedTuple):
    """When an operation faults. `cause` follows the word and its place in the message."""

    fires: Callable[..., Term]
    kind: FaultKind
    cause: str


class Op(NamedTuple):
    name: str
    operands: tuple[Type, ...]
    result: Type
    value: Callable[..., Any]
    checks: tuple[Check, ...]


OPS: dict[str, Op] = {}


def _define(name: str, signature: str, value: Callable[..., Any], *checks: Check) -> None:
    """A signature has a letter for each operand's type, a colon, and one for the result's."""
    operands, result = signature.split(":")
    OPS[name] = Op(
        name, tuple(_TYPES[letter] for letter in operands), _TYPES[result], value, checks
    )


def _domain(fires: Callable[..., Term], cause: str) -> Check:
    return Check(fires, FaultKind.DOMAIN_ERROR, cause)


def _index(fires: Callable[..., Term], cause: str) -> Check:
    return Check(fires, FaultKind.INDEX_ERROR, cause)


def integer_checks(position: int) -> tuple[Check, Check]:
    """An integer operator takes a whole real, and nothing else."""
    return (
        Check(lambda *x: x[position].is_fraction(), FaultKind.TYPE_ERROR, "needs an integer"),
        Check(
            lambda *x: (x[position] < INT_MIN) | (x[position] > INT_MAX),
            FaultKind.DOMAIN_ERROR,
            "needs a number that fits 32 bits",
        ),
    )


def _needs_callers_state(*_: Any) -> Any:
    raise NotImplementedError("whoever runs a graph gives this operation its value")


_BY_ZERO = Check(lambda a, b: b.eq(0), FaultKind.DIVISION_BY_ZERO, "divides by zero")
_POSITIVE = _domain(lambda x: x <= 0, "needs a number above zero")
_UNIT = _domain(lambda x: abs(x) > 1, "needs a number from -1 to 1")
_ROOT = _domain(lambda a, b: (a < 0) & b.is_fraction(), "takes a root of a negative number")
_POLE = Check(lambda a, b: a.eq(0) & (b < 0), _BY_ZERO.kind, "raises zero to a negative power")
_INTEGERS = (*integer_checks(0), *integer_checks(1))
_FROM_ZERO = _index(lambda i: ~(i > -1), "needs an index of zero or more")

_define("add", "rr:r", operator.add)
_define("sub", "rr:r", operator.sub)
_define("mul", "rr:r", operator.mul)
_define("div", "rr:r", numbers.divide, _BY_ZERO)
_define("fmod", "rr:r", numbers.fmod, _BY_ZERO)
_define("floor_mod", "rr:r", numbers.floor_mod, _BY_ZERO)
_define("floor_div", "rr:r", numbers.floor_div, _BY_ZERO)
_define("neg", "r:r", operator.neg)
_define("abs", "r:r", abs)
_define("sign", "r:r", numbers.sign)
_define("min", "rr:r", numbers.minimum)
_define("max", "rr:r", numbers.maximum)
_define("finite_or_nan", "r:r", numbers.finite_or_nan)

_define("floor", "r:r", numbers.floor)
_define("ceil", "r:r", numbers.ceil)
_define("trunc", "r:r", numbers.trunc)
_define("round_half_up", "r:r", numbers.round_half_up)
_define("round_half_away", "r:r", numbers.round_half_away)
_define("round_half_even", "r:r", numbers.round_half_even)

_define("sqrt", "r:r", numbers.sqrt, _domain(lambda x: x < 0, "needs a number of zero or more"))
_define("cbrt", "r:r", math.cbrt)
_define("hypot", "rr:r", math.hypot)
_define("pow", "rr:r", numbers.power, _ROOT, _POLE)
_define("pow_or_zero", "rr:r", numbers.power_or_zero, _ROOT)
_define("exp", "r:r", numbers.exp)
_define("ln", "r:r", numbers.ln, _POSITIVE)
_define("log10", "r:r", numbers.log10, _POSITIVE)
_define("log2", "r:r", numbers.log2, _POSITIVE)
_define("erf", "r:r", math.erf)
_define("erfc", "r:r", math.erfc)
_define("gamma", "r:r", numbers.gamma, _domain(lambda x: (x <= 0) & ~x.is_fraction(), "has a pole"))

_define("radians", "r:r", math.radians)
_define("degrees", "r:r", math.degrees)
_define("sin", "r:r", numbers.sin)
_define("cos", "r:r", numbers.cos)
_define("tan", "r:r", numbers.tan)
_define("asin", "r:r", numbers.asin, _UNIT)
_define("acos", "r:r", numbers.acos, _UNIT)
_define("atan", "r:r", math.atan)
_define("atan2", "rr:r", math.atan2)
_define("sin_deg", "r:r", numbers.sin_degrees)
_define("cos_deg", "r:r", numbers.cos_degrees)
_define("tan_deg", "r:r", numbers.tan_degrees)
_define("asin_deg", "r:r", lambda x: math.degrees(numbers.asin(x)), _UNIT)
_define("acos_deg", "r:r", lambda x: math.degrees(numbers.acos(x)), _UNIT)
_define("atan_deg", "r:r", lambda x: math.degrees(math.atan(x)))
_define("unit_atan_deg", "r:r", OPS["atan_deg"].value, _UNIT)
_define("bearing", "rr:r", numbers.bearing, _domain(lambda y, x: y.eq(0) & x.eq(0), "has no angle"))
_define("sinh", "r:r", numbers.sinh)
_define("cosh", "r:r", numbers.cosh)
_define("tanh", "r:r", math.tanh)
_define("asinh", "r:r", math.asinh)
_define("acosh", "r:r", numbers.acosh, _domain(lambda x: x < 1, "needs a number of 1 or more"))
_define("atanh", "r:r", numbers.atanh, _UNIT)

_define("int_div", "rr:r", numbers.int_div, *_INTEGERS, _BY_ZERO)
_define("int_mod", "rr:r", numbers.fmod, *_INTEGERS, _BY_ZERO)
_define("wrap32", "r:r", numbers.wrap32)
_define("bit_not", "r:r", lambda x: -1.0 - x, *integer_checks(0))
_define("bit_and", "rr:r", numbers.bit_and, *_INTEGERS)
_define("bit_or", "rr:r", numbers.bit_or, *_INTEGERS)
_define("bit_xor", "rr:r", numbers.bit_xor, *_INTEGERS)
_define("bit_shift", "rr:r", numbers.bit_shift, *_INTEGERS)
_define("to_int", "r:i", numbers.to_int)
_define("from_int", "i:r", float)
for _name, _value in {
    "and": "and_",
    "or": "or_",
    "xor": "xor",
    "shl": "lshift",
    "shr": "rshift",
    "sub": "sub",
    "mul": "mul",
}.items():
    _define(f"int_{_name}", "ii:i", getattr(operator, _value))

COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
for _name in COMPARISONS:
    _define(_name, "rr:b", getattr(operator, _name))
_define("is_nan", "r:b", math.isnan)
_define("is_inf", "r:b", math.isinf)
_define("is_finite", "r:b", math.isfinite)
_define("is_fraction", "r:b", lambda x: x % 1 > 0)
_define("and", "bb:b", operator.and_)
_define("or", "bb:b", operator.or_)
_define("xor", "bb:b", operator.xor)
_define("not", "b:b", operator.not_)
_define("number", "b:r", float)
_define("and_missing", "rr:r", numbers.and_missing)
_define("or_missing", "rr:r", numbers.or_missing)
_define("not_missing", "r:r", numbers.not_missing)
_define("select", "brr:r", lambda condition, a, b: a if condition else b)  # of any one type

_define("text_length", "t:r", text.text_length)
_define("text_eq", "tt:b", operator.eq)
_define(
    "concat",
    "tt:t",
    operator.add,
    Check(
        lambda a, b: a.text_length() + b.text_length() > limits.TEXT_BYTES,
        FaultKind.PAST_LIMIT,
        f"makes text past the limit of {limits.TEXT_BYTES:,} bytes",
    ),
)
_define(
    "substring",
    "rrt:t",
    text.substring,
    _index(
        lambda start, count, t: ~((start > -1) & (count > -1) & (start < t.text_length() + 1)),
        "needs a start within the text, and a count of zero or more",
    ),
)
_define("parse_number", "t:r", text.parse_number)
_define(
    "parse_hex",
    "t:r",
    text.parse_hex,
    _domain(lambda t: t.parse_hex().is_nan(), "needs hexadecimal digits"),
)
_define(
    "format_hex",
    "r:t",
    text.format_hex,
    _domain(lambda x: ~((x >= -0.5) & (x < 2**32 - 0.5)), "needs a number from 0 to 4294967295"),
)

_define("column_length", "c:r", lambda column: float(len(column)))
_define(
    "element",
    "cr:r",
    columns.element,
    _index(lambda c, i: (i < 0) | (i >= c.column_length()), "indexes outside the column"),
)
_define(
    "put",
    "crr:-",
    columns.put,
    _index(
        lambda c, i, _: ~((i >= 0) & (i < c.column_length().max(limits.VECTOR_LENGTH))),
        f"needs an index from 0 to {limits.VECTOR_LENGTH - 1:,}",
    ),
)
_define("blank", "crr:c", columns.blank)
for _name in ("size", "min", "max", "mean", "median", "stddev"):
    _define(f"column_{_name}", "c:r", getattr(columns, f"column_{_name}"))
_define("column_moment", "cr:r", columns.column_moment)
_define(
    "area",
    "cc:r",
    columns.area,
    _index(lambda y, x: y.column_length().ne(x.column_length()), "needs columns of one length"),
)
_define("nearest", "cr:r", columns.nearest)
_define("interval", "cr:r", columns.interval)
_define("cells", "g:c", columns.cells)
_define("grid_width", "g:r", columns.grid_width)
_define("grid_height", "g:r", lambda grid: float(len(grid)))
_define(
    "cell",
    "grr:r",
    columns.cell,
    _index(
        lambda g, i, j: (i < 0) | (j < 0) | (i >= g.grid_width()) | (j >= g.grid_height()),
        "indexes outside the array",
    ),
)

_define("lane", "v:r", _needs_callers_state)  # an element, inside the formula of an `each`
_define("each", ":v", _needs_callers_state)  # takes the inputs of the graph that it holds
_define("singleton", "r:v", lambda x: [x])
_define("vector_length", "v:r", vectors.vector_length)
_define("first", "v:r", vectors.first)
_define("last", "v:r", vectors.last)
_define("total", "v:r", vectors.total)
_define("largest", "v:r", vectors.largest)
_define("count_up", "r:v", vectors.count_up)
_define("axis_length", "vr:r", vectors.axis_length)
_define("item", "vrr:v", vectors.item)
_define("items", "vrrr:v", vectors.items)
_define("within", "vvrr:v", vectors.within)
_define("integral", "vv:v", vectors.integral)
_define("derivative", "vv:v", vectors.derivative)

_define("set_state", "r:-", _needs_callers_state)
_define("saved_count", ":r", _needs_callers_state)
_define("push_saved", "r:-", _needs_callers_state)
_define("pop_saved", ":r", _needs_callers_state)
STATE_OPS = frozenset({"set_state", "saved_count", "push_saved", "pop_saved"})

_before_host = set(OPS)
for _name in ("width", "ascent", "descent"):
    _define(_name, "tr:r", getattr(host, _name))
for _name in ("file_exists", "directory_exists", "age"):
    _define(_name, "t:r", getattr(host, _name))
for _name in ("rand", "argc", "wordc"):
    _define(_name, ":r", getattr(host, _name))
_define("argv", "r:t", host.argv, _FROM_ZERO)
_define("wordv", "r:t", host.wordv, _FROM_ZERO)
_define("system", "t:t", host.system)
_define("sed", "tt:t", sed.sed)
_define("show_text", "t:-", host.show_text)
_define("show_number", "r:-", host.show_number)
HOST_OPS = frozenset(OPS) - _before_host

# These run in the program's order, once each, and only where the program reaches them.
EFFECT_OPS = HOST_OPS | STATE_OPS | {"put"}
COMMUTATIVE_OPS = frozenset(
    {"add", "mul", "eq", "ne", "and", "or", "xor", "bit_and", "bit_or", "bit_xor", "text_eq"}
)
MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
ROUNDING_OPS = frozenset(
    {"floor", "ceil", "trunc", "round_half_up", "round_half_away", "round_half_even"}
)
# PostScript's typing: these take and give integers, and those give one if they are given them.
INTEGER_OPS = frozenset(
    {"int_div", "int_mod", "bit_not", "bit_and", "bit_or", "bit_xor", "bit_shift"}
)
INTEGER_KEEPING_OPS = ROUNDING_OPS | {"add", "sub", "mul", "neg", "abs"}
