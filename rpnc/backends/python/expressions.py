"""Python's spelling of each operation.

Python raises where IEEE 754 gives an infinity or NaN. So an operation is spelled plainly where
the facts show that it can't raise, and by its helper from `rpnc.ir.values` elsewhere.
"""

from __future__ import annotations

import keyword
import math
from collections.abc import Callable, Sequence

from rpnc.backends.names import Names
from rpnc.backends.printer import (
    AND,
    ARITHMETIC,
    ATOM,
    CHOICE,
    COMPARE,
    NOT,
    OR,
    PRODUCT,
    SUM,
    UNARY,
    Printer,
    Spelling,
    call,
    infix,
)
from rpnc.backends.python.library import IMPORTED_NAMES
from rpnc.ir.graph import Node, Part
from rpnc.ir.kinds import Type
from rpnc.ir.known import Known
from rpnc.ir.ops import OPS
from rpnc.ir.ranges import Facts

_BUILT_INS = {
    "abs",
    "bool",
    "complex",
    "float",
    "int",
    "isinstance",
    "len",
    "list",
    "max",
    "min",
    "object",
    "str",
    "tuple",
    "type",
}
_BUILT_INS |= {"ArithmeticError", "OverflowError", "ZeroDivisionError"}
# Helpers share the module with its functions, and use more.
_HELPERS_BUILT_INS = {"all", "any", "chr", "enumerate", "getattr", "hasattr", "map"}
_HELPERS_BUILT_INS |= {
    "bytes",
    "print",
    "range",
    "repr",
    "reversed",
    "round",
    "set",
    "sorted",
    "sum",
    "zip",
}
_HELPERS_BUILT_INS |= {"PermissionError", "TypeError", "ValueError"}


def is_reserved(name: str) -> bool:
    return keyword.iskeyword(name) or name in _BUILT_INS or name in ("math", "np", "Any")


def is_reserved_in_module(name: str) -> bool:
    return is_reserved(name) or name in _HELPERS_BUILT_INS or name in IMPORTED_NAMES


def string_literal(text: str) -> str:
    """In double quotes, unless that takes more escapes."""
    literal = ascii(text)
    return f'"{literal[1:-1]}"' if '"' not in text else literal


_PLAIN = {
    **ARITHMETIC,
    **{
        op: call(f"math.{op}")
        for op in ("cbrt", "erf", "erfc", "radians", "degrees", "atan", "tanh", "asinh")
    },
    **{op: call(f"math.{op}", 2) for op in ("hypot", "atan2")},
    **{f"is_{test}": call(f"math.is{test}") for test in ("nan", "inf", "finite")},
    **dict.fromkeys(("atan_deg", "unit_atan_deg"), Spelling("math.degrees(math.atan({0}))")),
    **{f"{op}_deg": Spelling(f"math.degrees(_{op}({{0}}))") for op in ("asin", "acos")},
    **dict.fromkeys(("column_length", "grid_height"), Spelling("float(len({0}))")),
    "abs": call("abs"),
    "finite_or_nan": Spelling("math.nan if math.isinf({0}) else {0}", CHOICE, (OR,)),
    "is_fraction": Spelling("{0} % 1.0 > 0.0", COMPARE, (PRODUCT,)),
    "and": infix("and", AND, both=AND),
    "or": infix("or", OR, both=NOT),
    "xor": infix("!=", COMPARE, both=SUM),
    "not": Spelling("not {0}", NOT, (SUM,)),
    "number": call("float"),
    "from_int": call("float"),
    "select": Spelling("{1} if {0} else {2}", CHOICE, (OR, OR, CHOICE)),
    "text_eq": infix("==", COMPARE, both=SUM),
    "concat": infix("+", SUM),
    "singleton": Spelling("_as_vector({0})"),
}
del _PLAIN["div"]


def _power_is_safe(result: Facts, base: Facts, exponent: Facts) -> bool:
    shrinks = exponent.within(0, 1)
    has_root = base.low >= 0 or exponent.whole
    return (result.bounded or shrinks) and has_root and (exponent.low >= 0 or not base.may_be_zero)


# When each is safe, from the facts of the result and of the operands.
_IF_SAFE: dict[str, list[tuple[Spelling, Callable[..., bool]]]] = {
    "div": [(ARITHMETIC["div"], lambda _, a, b: not b.may_be_zero)],
    "floor_mod": [(infix("%", PRODUCT), lambda _, a, b: not b.may_be_zero)],
    "floor_div": [(infix("//", PRODUCT), lambda _, a, b: not b.may_be_zero)],
    **{
        op: [(call("math.fmod", 2), lambda _, a, b: a.bounded and not b.may_be_zero)]
        for op in ("fmod", "int_mod")
    },
    "floor": [(Spelling("{0} // 1.0", PRODUCT, (PRODUCT,)), lambda _, x: x.bounded)],
    "to_int": [(call("int"), lambda _, x: x.bounded and not x.nan)],
    "pow": [(call("math.pow", 2), _power_is_safe)],
    "sqrt": [(call("math.sqrt"), lambda _, x: x.low >= 0)],
    "exp": [(call("math.exp"), lambda _, x: x.high < 709)],
    "ln": [(call("math.log"), lambda _, x: x.low > 0)],
    **{op: [(call(f"math.{op}"), lambda _, x: x.low > 0)] for op in ("log10", "log2")},
    **{op: [(call(f"math.{op}"), lambda _, x: x.bounded)] for op in ("sin", "cos", "tan")},
    **{op: [(call(f"math.{op}"), lambda _, x: x.magnitude < 709)] for op in ("sinh", "cosh")},
    **{op: [(call(f"math.{op}"), lambda _, x: x.within(-1, 1))] for op in ("asin", "acos")},
    **{
        f"{op}_deg": [(Spelling(f"math.degrees(math.{op}({{0}}))"), lambda _, x: x.within(-1, 1))]
        for op in ("asin", "acos")
    },
    "acosh": [(call("math.acosh"), lambda _, x: x.low >= 1)],
    **{  # the built-in keeps a NaN only as its first argument
        op: [
            (call(op, 2), lambda _, a, b: not b.nan),
            (Spelling(f"{op}({{1}}, {{0}})"), lambda _, a, b: not a.nan),
        ]
        for op in ("min", "max")
    },
}
_NAMED_CONSTANTS = {
    math.pi: "math.pi",
    math.e: "math.e",
    math.inf: "math.inf",
    -math.inf: "-math.inf",
}


def number_literal(x: float, module: str = "math") -> str:
    text = "math.nan" if math.isnan(x) else _NAMED_CONSTANTS.get(x, repr(x))
    return text.replace("math.", f"{module}.").replace("e+", "e")


class PythonPrinter(Printer):
    spellings = _PLAIN

    def __init__(self, names: Names) -> None:
        super().__init__(names)
        self.known = Known()
        self.leaves: dict[Part, str] = {}
        self.special: dict[Node, Spelling] = {}  # calls of the host, the state or a formula

    def spell(self, node: Node) -> tuple[Spelling, Sequence[Node]]:
        if node in self.special:
            return self.special[node], node.args
        if node.op in ("eq", "ne") and node.args[1].equals(0):
            plain = self.spellings[node.op]
            return plain._replace(template=plain.template.replace("{1}", "0")), node.args[:1]
        if node.op == "not" and (opposite := self.opposite(node.args[0])):
            return opposite, node.args[0].args
        if node.op == "or" and node.args[0].op == "or":
            return Spelling("{0} or {1}", OR, (OR, NOT)), node.args
        if node.op == "select" and (extreme := self._extreme(*node.args)):
            return extreme
        for spelling, is_safe in _IF_SAFE.get(node.op, ()):
            if is_safe(*map(self.known.facts, (node, *node.args))):
                return spelling, node.args
        helper = f"_{OPS[node.op].value.__name__}"
        return self.spellings.get(node.op) or call(helper, len(node.args)), node.args

    def opposite(self, test: Node) -> Spelling | None:
        """How to deny an equality or inequality without `not`."""
        if test.op not in ("eq", "ne", "text_eq", "xor") or self.is_variable(test):
            return None
        return self.spellings["eq" if test.op in ("ne", "xor") else "ne"]

    def _extreme(self, test: Node, a: Node, b: Node) -> tuple[Spelling, Sequence[Node]] | None:
        """`min(b, a)` is defined as `a if a < b else b`, NaN included."""
        if test.op not in ("lt", "gt") or {a, b} != set(test.args) or self.is_variable(test):
            return None
        return call("min" if (test.op == "lt") == (test.args[0] is a) else "max", 2), (b, a)

    def fill(self, spelling: Spelling, operands: Sequence[Node]) -> str:
        if spelling is not self.spellings["select"]:
            return super().fill(spelling, operands)
        outer, (test, *arms) = self.known, operands
        texts = [self.text(test, OR)]
        for value, taken in zip(arms, (True, False), strict=True):
            self.known = outer.given(test, taken)
            texts.append(self.text(value, OR if taken else CHOICE))
        self.known = outer
        return spelling.template.format(*texts)

    def constant(self, node: Node) -> Spelling:
        if node.type is Type.TEXT:
            return Spelling(string_literal(node.value))
        text = str(node.value) if node.type is not Type.REAL else number_literal(node.value)
        return Spelling(text, UNARY if text[0] == "-" else ATOM)

    def input(self, node: Node) -> str:
        return self.leaves[node.value._replace(first=False)]
