"""A result as text, in the shortest form that reads back exactly."""

from typing import Any


def short_number(x: float) -> str:
    return repr(x + 0.0).removesuffix(".0")


def shown(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, complex):
        return f"{short_number(value.real)}{'+' * (not value.imag < 0)}{short_number(value.imag)}j"
    if isinstance(value, list | tuple) or hasattr(value, "tolist"):
        value = value.tolist() if hasattr(value, "tolist") else value
        return " ".join(map(shown, value)) if isinstance(value, list | tuple) else shown(value)
    return short_number(float(value))
