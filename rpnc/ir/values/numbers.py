"""Operations on real numbers."""

import math


def divide(a: float, b: float) -> float:
    """a / b, with an infinity or NaN where Python raises."""
    return a / b if b else a * math.copysign(math.inf, b)


def fmod(a: float, b: float) -> float:
    """C's fmod, with NaN where Python raises."""
    return math.fmod(a, b) if b and math.isfinite(a) else math.nan


def floor_mod(a: float, b: float) -> float:
    return a % b if b else math.nan


def floor_div(a: float, b: float) -> float:
    return a // b if b else math.nan


def int_div(a: float, b: float) -> float:
    return trunc(divide(a, b))


def power(base: float, exponent: float) -> float:
    """C's pow, with an infinity or NaN where Python raises."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def power_or_zero(base: float, exponent: float) -> float:
    """Gri's power: zero to any power is zero."""
    if math.isnan(base) or math.isnan(exponent):
        return math.nan
    return power(base, exponent) if base else 0.0


def sqrt(x: float) -> float:
    return math.nan if x < 0 else math.sqrt(x)


def exp(x: float) -> float:
    """math.exp, with infinity on overflow."""
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


def ln(x: float) -> float:
    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan


def log10(x: float) -> float:
    return math.log10(x) if x > 0 else -math.inf if x == 0 else math.nan


def log2(x: float) -> float:
    return math.log2(x) if x > 0 else -math.inf if x == 0 else math.nan


def sin(x: float) -> float:
    """math.sin, with NaN for an infinite angle."""
    try:
        return math.sin(x)
    except ValueError:
        return math.nan


def cos(x: float) -> float:
    """math.cos, with NaN for an infinite angle."""
    try:
        return math.cos(x)
    except ValueError:
        return math.nan


def tan(x: float) -> float:
    """math.tan, with NaN for an infinite angle."""
    try:
        return math.tan(x)
    except ValueError:
        return math.nan


def asin(x: float) -> float:
    return math.nan if abs(x) > 1 else math.asin(x)


def acos(x: float) -> float:
    return math.nan if abs(x) > 1 else math.acos(x)


def sin_degrees(angle: float) -> float:
    """The sine of an angle in degrees, exact at multiples of 90."""
    try:
        angle = math.remainder(angle, 360.0)
    except ValueError:
        return math.nan
    if angle > 90.0:
        angle = 180.0 - angle
    elif angle < -90.0:
        angle = -180.0 - angle
    return math.sin(math.radians(angle))


def cos_degrees(angle: float) -> float:
    """The cosine of an angle in degrees, exact at multiples of 90."""
    try:
        return math.sin(math.radians(90.0 - abs(math.remainder(angle, 360.0))))
    except ValueError:
        return math.nan


def tan_degrees(angle: float) -> float:
    return divide(sin_degrees(angle), cos_degrees(angle))


def bearing(y: float, x: float) -> float:
    """The angle of the point (x, y), in degrees from 0 to 360."""
    angle = math.degrees(math.atan2(y, x))
    return angle + 360.0 if angle < 0 else angle


def sinh(x: float) -> float:
    """math.sinh, with an infinity on overflow."""
    try:
        return math.sinh(x)
    except OverflowError:
        return math.copysign(math.inf, x)


def cosh(x: float) -> float:
    """math.cosh, with infinity on overflow."""
    try:
        return math.cosh(x)
    except OverflowError:
        return math.inf


def acosh(x: float) -> float:
    return math.nan if x < 1 else math.acosh(x)


def atanh(x: float) -> float:
    """math.atanh, with an infinity at -1 and 1."""
    if abs(x) < 1:
        return math.atanh(x)
    return math.copysign(math.inf, x) if abs(x) == 1 else math.nan


def gamma(x: float) -> float:
    """C's tgamma, with an infinity or NaN where Python raises."""
    try:
        return math.gamma(x)
    except (OverflowError, ValueError):
        return math.nan if x <= -1 else math.copysign(math.inf, x)


def floor(x: float) -> float:
    """C's floor: a float, and NaN and the infinities pass through."""
    return math.copysign(math.floor(x), x) if math.isfinite(x) else x


def ceil(x: float) -> float:
    """C's ceil: a float, and NaN and the infinities pass through."""
    return math.copysign(math.ceil(x), x) if math.isfinite(x) else x


def trunc(x: float) -> float:
    """C's trunc: a float, and NaN and the infinities pass through."""
    return math.modf(x)[1]


def round_half_up(x: float) -> float:
    below = floor(x)
    return below + 1.0 if x - below >= 0.5 else below


def round_half_away(x: float) -> float:
    fraction, whole = math.modf(x)
    return whole + math.copysign(1.0, x) if abs(fraction) >= 0.5 else whole


def round_half_even(x: float) -> float:
    return round(x, 0)


def minimum(a: float, b: float) -> float:
    """The smaller, or NaN if either is."""
    return b if b < a or math.isnan(b) else a


def maximum(a: float, b: float) -> float:
    """The larger, or NaN if either is."""
    return b if b > a or math.isnan(b) else a


def sign(x: float) -> float:
    return 1.0 if x > 0 else -1.0 if x < 0 else x


def finite_or_nan(x: float) -> float:
    return math.nan if math.isinf(x) else x


def and_missing(a: float, b: float) -> float:
    """Logical and. A missing operand (NaN) matters unless the other is false."""
    if a == 0 or b == 0:
        return 0.0
    return math.nan if math.isnan(a) or math.isnan(b) else 1.0


def or_missing(a: float, b: float) -> float:
    """Logical or. A missing operand (NaN) matters unless the other is true."""
    if abs(a) > 0 or abs(b) > 0:
        return 1.0
    return math.nan if math.isnan(a) or math.isnan(b) else 0.0


def not_missing(x: float) -> float:
    """Logical not. A missing operand (NaN) stays missing."""
    return x if math.isnan(x) else float(x == 0)


def wrap32(x: float) -> float:
    """The low 32 bits of x's whole part, as a signed integer."""
    return float((int(x) + 2**31) % 2**32 - 2**31) if math.isfinite(x) else math.nan


def to_int(x: float) -> int:
    return int(x) if math.isfinite(x) else 0


def bit_and(a: float, b: float) -> float:
    return float(int(a) & int(b)) if math.isfinite(a + b) else math.nan


def bit_or(a: float, b: float) -> float:
    return float(int(a) | int(b)) if math.isfinite(a + b) else math.nan


def bit_xor(a: float, b: float) -> float:
    return float(int(a) ^ int(b)) if math.isfinite(a + b) else math.nan


def bit_shift(a: float, count: float) -> float:
    """Shift 32 bits left, or right for a negative count. Zeros come in at both ends."""
    if not math.isfinite(a + count):
        return math.nan
    if abs(count) >= 32:
        return 0.0
    bits = int(a) % 2**32
    bits = bits << int(count) if count > 0 else bits >> int(-count)
    return float((bits + 2**31) % 2**32 - 2**31)
