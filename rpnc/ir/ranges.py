"""What is certain about a value: interval arithmetic, with NaN tracked beside it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rpnc.ir.ops import INT_MAX, INT_MIN, OPS, ROUNDING_OPS
from rpnc.ir.values import numbers

INF = math.inf
LARGEST = math.nextafter(INF, 0)


class Facts(NamedTuple):
    """Unless it is NaN, the value lies from `low` to `high`. A boolean is 0 or 1."""

    low: float = -INF
    high: float = INF
    nan: bool = True
    whole: bool = False
    nonzero: bool = False

    @property
    def may_be_zero(self) -> bool:
        return self.low <= 0 <= self.high and not self.nonzero

    @property
    def bounded(self) -> bool:
        return self.low > -INF and self.high < INF

    @property
    def magnitude(self) -> float:
        return max(abs(self.low), abs(self.high))

    @property
    def truth(self) -> bool | None:
        """A boolean's value, if it is certain."""
        return True if self.low > 0 else False if self.high < 1 else None

    def within(self, low: float, high: float) -> bool:
        return low <= self.low and self.high <= high

    def meet(self, other: Facts) -> Facts:
        return Facts(
            max(self.low, other.low),
            min(self.high, other.high),
            self.nan and other.nan,
            self.whole or other.whole,
            self.nonzero or other.nonzero,
        )


ANY = Facts()
FINITE = Facts(-LARGEST, LARGEST, nan=False)
TRUE, FALSE, EITHER = Facts(1, 1, False, True), Facts(0, 0, False, True), Facts(0, 1, False, True)
_COUNT = Facts(0, 2.0**63, False, True)


def of_constant(x: float) -> Facts:
    return Facts(whole=True) if math.isnan(x) else Facts(x, x, False, not x % 1 > 0)


def _decided(true: bool, false: bool) -> Facts:
    return TRUE if true else FALSE if false else EITHER


def _add(a: Facts, b: Facts) -> Facts:
    low, high = a.low + b.low, a.high + b.high
    cancels = (a.high == INF and b.low == -INF) or (a.low == -INF and b.high == INF)
    return Facts(
        -INF if math.isnan(low) else low,
        INF if math.isnan(high) else high,
        a.nan or b.nan or cancels,
        a.whole and b.whole,
    )


def _neg(a: Facts) -> Facts:
    return Facts(-a.high, -a.low, a.nan, a.whole, a.nonzero)


def _abs(a: Facts) -> Facts:
    return Facts(max(a.low, -a.high, 0.0), a.magnitude, a.nan, a.whole, a.nonzero)


def _mul(a: Facts, b: Facts) -> Facts:
    corners = [x * y if x and y else 0.0 for x in (a.low, a.high) for y in (b.low, b.high)]
    undefined = (a.may_be_zero and not b.bounded) or (b.may_be_zero and not a.bounded)
    return Facts(min(corners), max(corners), a.nan or b.nan or undefined, a.whole and b.whole)


def _square(a: Facts) -> Facts:
    size = _abs(a)
    return Facts(size.low * size.low, size.high * size.high, a.nan, a.whole)


def _div(a: Facts, b: Facts) -> Facts:
    nan = a.nan or b.nan or b.may_be_zero or not (a.bounded or b.bounded)
    if b.low > 0 or b.high < 0:
        corners = [numbers.divide(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
        if not any(map(math.isnan, corners)):
            return Facts(min(corners), max(corners), nan)
    return Facts(0.0 if a.low >= 0 and b.low >= 0 and not b.may_be_zero else -INF, INF, nan)


def _fmod(a: Facts, b: Facts) -> Facts:
    size = min(a.magnitude, b.magnitude - (a.whole and b.whole and b.magnitude >= 1))
    nan = a.nan or b.nan or b.may_be_zero or not a.bounded
    return Facts(-size if a.low < 0 else 0.0, size if a.high > 0 else 0.0, nan, a.whole and b.whole)


def _floor_mod(a: Facts, b: Facts) -> Facts:
    return _fmod(a, b)._replace(low=min(b.low, 0.0), high=max(b.high, 0.0))


def _padded(low: float, high: float, nan: bool) -> Facts:
    """Maths libraries differ in the last digits, so their results get a margin."""
    shrink, grow = 1 - 1e-14, 1 + 1e-14
    return Facts(low * (shrink if low > 0 else grow), high * (grow if high > 0 else shrink), nan)


def _pow(a: Facts, b: Facts) -> Facts:
    nan = a.nan or b.nan or (a.low < 0 and not b.whole)
    even = b.low == b.high and b.low % 2 == 0
    fractional = b.low == b.high and b.low % 1 > 0
    signed = not (even or fractional) and (a.low < 0 or (a.may_be_zero and b.low < 0))
    size = _abs(a)
    corners = [numbers.power(x, y) for x in (size.low, size.high) for y in (b.low, b.high)]
    if b.nan or b.may_be_zero:
        corners.append(1.0)
    return _padded(-max(corners) if signed else min(corners), max(corners), nan)


def _pow_or_zero(a: Facts, b: Facts) -> Facts:
    power = _pow(a, b)
    return power._replace(low=min(power.low, 0.0))


def _rising(name: str, start: float = -INF, stop: float = INF) -> Callable[[Facts], Facts]:
    """The rule for a function that never falls, and is defined from `start` to `stop`."""
    function = OPS[name].value
    exact = name in ROUNDING_OPS or name in ("sqrt", "sign", "radians", "degrees")
    extent = Facts(function(start), function(stop))

    def rule(a: Facts) -> Facts:
        low, high = (function(min(max(float(x), start), stop)) for x in (a.low, a.high))
        nan = a.nan or not a.within(start, stop)
        if exact:
            return Facts(low, high, nan, name in ROUNDING_OPS or name == "sign")
        return _padded(low, high, nan).meet(extent)

    return rule


def _between(low: float, high: float, domain: float = INF) -> Callable[..., Facts]:
    return lambda *args: Facts(low, high, any(a.nan or a.magnitude > domain for a in args))


def _bits(*args: Facts) -> Facts:
    return Facts(INT_MIN, INT_MAX, any(a.nan or not a.bounded for a in args), True)


def _bit_and(a: Facts, b: Facts) -> Facts:
    masks = [x.high for x in (a, b) if x.low >= 0]
    return _bits(a, b).meet(Facts(0, min(masks)) if masks else ANY)


def _bit_or(a: Facts, b: Facts) -> Facts:
    if a.within(0, INT_MAX) and b.within(0, INT_MAX):
        return _bits(a, b).meet(Facts(0, a.high + b.high))
    return _bits(a, b)


def _bit_shift(a: Facts, count: Facts) -> Facts:
    if count.high <= -1:
        return _bits(a, count).meet(Facts(0, INT_MAX))
    fits = count.high < 32 and a.within(0, INT_MAX / 2 ** max(count.high, 0))
    return _bits(a, count).meet(Facts(0, a.high * 2 ** max(count.high, 0)) if fits else ANY)


def _select(condition: Facts, a: Facts, b: Facts) -> Facts:
    if condition.truth is not None:
        return a if condition.truth else b
    return Facts(
        min(a.low, b.low),
        max(a.high, b.high),
        a.nan or b.nan,
        a.whole and b.whole,
        not (a.may_be_zero or b.may_be_zero),
    )


def _extreme(pick: Callable[[float, float], float]) -> Callable[[Facts, Facts], Facts]:
    return lambda a, b: Facts(
        pick(a.low, b.low), pick(a.high, b.high), a.nan or b.nan, a.whole and b.whole
    )


def _lt(a: Facts, b: Facts) -> Facts:
    return _decided(a.high < b.low and not (a.nan or b.nan), a.low >= b.high)


def _le(a: Facts, b: Facts) -> Facts:
    return _decided(a.high <= b.low and not (a.nan or b.nan), a.low > b.high)


def _eq(a: Facts, b: Facts) -> Facts:
    apart = a.high < b.low or b.high < a.low
    zero_and_not = (a.nonzero and b.within(0, 0)) or (b.nonzero and a.within(0, 0))
    same = a.low == a.high == b.low == b.high and not (a.nan or b.nan)
    return _decided(same, apart or zero_and_not)


def _not(a: Facts) -> Facts:
    return _decided(a.truth is False, a.truth is True)


def _logic(*args: Facts) -> Facts:
    return Facts(0, 1, any(a.nan for a in args), True)


def _cosh(a: Facts) -> Facts:
    return _padded(1.0, numbers.cosh(a.magnitude), a.nan)._replace(low=1.0)


_RULES: dict[str, Callable[..., Facts]] = {
    "add": _add,
    "sub": lambda a, b: _add(a, _neg(b)),
    "mul": _mul,
    "div": _div,
    "fmod": _fmod,
    "int_mod": _fmod,
    "floor_mod": _floor_mod,
    "floor_div": lambda a, b: Facts(whole=True),
    "int_div": lambda a, b: Facts(-a.magnitude, a.magnitude, a.nan or b.nan or b.may_be_zero, True),
    "neg": _neg,
    "abs": _abs,
    "min": _extreme(min),
    "max": _extreme(max),
    "pow": _pow,
    "pow_or_zero": _pow_or_zero,
    "hypot": lambda a, b: Facts(0.0, INF if a.nan or b.nan else 2 * (a.magnitude + b.magnitude)),
    "finite_or_nan": lambda a: a.meet(Facts(-LARGEST, LARGEST))._replace(nan=True),
    **{name: _rising(name) for name in (*ROUNDING_OPS, "sign", "radians", "degrees", "cbrt")},
    **{name: _rising(name) for name in ("exp", "erf", "atan", "atan_deg", "sinh", "tanh", "asinh")},
    **{name: _rising(name, 0.0) for name in ("sqrt", "ln", "log10", "log2")},
    **{name: _rising(name, -1.0, 1.0) for name in ("asin", "asin_deg", "atanh")},
    "unit_atan_deg": _rising("atan_deg"),
    "acosh": _rising("acosh", 1.0),
    "cosh": _cosh,
    **dict.fromkeys(("sin", "cos", "sin_deg", "cos_deg"), _between(-1.0, 1.0, LARGEST)),
    "tan": _between(-1e19, 1e19, LARGEST),
    "acos": _between(0.0, 3.1416, 1.0),
    "acos_deg": _between(0.0, 180.001, 1.0),
    "atan2": _between(-3.1416, 3.1416),
    "bearing": _between(0.0, 360.0),
    "erfc": _between(0.0, 2.0),
    "wrap32": _bits,
    "bit_shift": _bit_shift,
    "from_int": lambda _: _bits(),
    "bit_not": lambda a: _add(of_constant(-1.0), _neg(a)),
    "bit_and": _bit_and,
    "bit_or": _bit_or,
    "bit_xor": _bit_or,
    "lt": _lt,
    "le": _le,
    "gt": lambda a, b: _lt(b, a),
    "ge": lambda a, b: _le(b, a),
    "eq": _eq,
    "ne": lambda a, b: _not(_eq(a, b)),
    "is_nan": lambda a: _decided(False, not a.nan),
    "is_inf": lambda a: _decided(False, a.bounded),
    "is_finite": lambda a: _decided(a.bounded and not a.nan, False),
    "is_fraction": lambda a: _decided(False, a.whole),
    "and": _extreme(min),
    "or": _extreme(max),
    "not": _not,
    "number": lambda a: a,
    **dict.fromkeys(("and_missing", "or_missing", "not_missing"), _logic),
    "select": _select,
    "xor": lambda a, b: EITHER,
    "text_eq": lambda a, b: EITHER,
    **dict.fromkeys(
        ("text_length", "column_length", "column_size", "vector_length", "axis_length"),
        lambda *_: _COUNT,
    ),
    **dict.fromkeys(("grid_width", "grid_height", "saved_count"), lambda *_: _COUNT),
    "largest": lambda _: Facts(0.0, INF, nan=False),
}


def infer(op: str, operands: Sequence[Facts], same_operands: bool = False) -> Facts:
    """The facts of an operation's result, from those of its operands."""
    if op == "mul" and same_operands:
        return _square(operands[0])
    rule = _RULES.get(op)
    return rule(*operands) if rule else ANY
