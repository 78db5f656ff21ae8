"""numpy's spelling of each operation on a block of rows."""

from __future__ import annotations

from collections.abc import Sequence

from rpnc.backends.names import Names
from rpnc.backends.printer import (
    ARITHMETIC,
    ATOM,
    BITS,
    COMPARE,
    POWER,
    PRODUCT,
    SUM,
    UNARY,
    Spelling,
    call,
    clip_operands,
    infix,
)
from rpnc.backends.python.expressions import PythonPrinter, number_literal
from rpnc.ir.graph import Node, Part
from rpnc.ir.kinds import Type

_SAME_NAME = (
    "abs",
    "sign",
    "floor",
    "ceil",
    "trunc",
    "sqrt",
    "cbrt",
    "exp",
    "log10",
    "log2",
    "radians",
    "degrees",
)
_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_UNARY = {
    **{op: f"np.{op}" for op in (*_SAME_NAME, *_TRIGONOMETRIC)},
    **{f"a{op}": f"np.arc{op}" for op in _TRIGONOMETRIC},
    **{f"is_{test}": f"np.is{test}" for test in ("nan", "inf", "finite")},
    "ln": "np.log",
    "round_half_even": "np.rint",
    "round_half_up": "_halves_up",
    "round_half_away": "_halves_away",
    "sin_deg": "_sind",
    "cos_deg": "_cosd",
    "finite_or_nan": "_overflow_to_nan",
    "wrap32": "_low_32_bits",
}
_BINARY = {
    "fmod": "np.fmod",
    "floor_mod": "np.mod",
    "floor_div": "np.floor_divide",
    "min": "np.minimum",
    "max": "np.maximum",
    "hypot": "_modulus",
    "atan2": "np.arctan2",
    "pow": "np.power",
    "pow_or_zero": "_powers_or_zero",
    "bearing": "_bearings",
    "int_mod": "_int_remainder",
    "and_missing": "_both_true",
    "or_missing": "_either_true",
    "element": "_elements",
}
_SPELLINGS = {
    **ARITHMETIC,
    **{op: call(function) for op, function in _UNARY.items()},
    **{op: call(function, 2) for op, function in _BINARY.items()},
    **{f"a{op}_deg": Spelling(f"np.degrees(np.arc{op}({{0}}))") for op in ("sin", "cos", "tan")},
    **{op: Spelling(f"_elementwise(math.{op}, {{0}})") for op in ("erf", "erfc")},
    **{op: Spelling(f"_lookups(_{op}, {{0}}, {{1}})") for op in ("nearest", "interval")},
    **{
        op: infix(symbol, BITS, both=SUM)
        for op, symbol in (("and", "&"), ("or", "|"), ("xor", "^"))
    },
    "unit_atan_deg": Spelling("np.degrees(np.arctan({0}))"),
    "gamma": Spelling("_elementwise(_gamma, {0})"),
    "tan_deg": Spelling("_sind({0}) / _cosd({0})", PRODUCT),
    "int_div": Spelling("np.trunc({0} / {1})", ATOM, (PRODUCT, UNARY)),
    "bit_shift": call("_shifted", 2),
    "is_fraction": Spelling("{0} > np.floor({0})", COMPARE, (SUM,)),
    "not": Spelling("~{0}", UNARY, (POWER,)),
    "not_missing": Spelling("np.where(np.isnan({0}), np.nan, {0} == 0)", ATOM, (SUM,)),
    "number": Spelling("{0}.astype(float)", ATOM, (ATOM,)),
    "from_int": Spelling("{0}.astype(float)", ATOM, (ATOM,)),
    "to_int": Spelling("{0}.astype(np.int32)", ATOM, (ATOM,)),
    "select": call("np.where", 3),
    "cell": call("_grid_cells", 3),
}


class NumpyPrinter(PythonPrinter):
    """What doesn't depend on the row is `fixed`: plain Python, computed once before the blocks."""

    def __init__(self, names: Names) -> None:
        super().__init__(names)
        self.fixed: set[Node] = set()
        self.hoisted: set[Node] = set()
        self.firsts: dict[Part, str] = {}
        self.spare_names: dict[Type, list[str]] = {}
        self.temporaries: set[str] = set()

    def spell(self, node: Node) -> tuple[Spelling, Sequence[Node]]:
        if node in self.fixed:
            return super().spell(node)
        if clip := clip_operands(node, self):
            return call("np.clip", 3), clip
        if node.op in ("and", "or") and node.args[0].op == node.op:
            return _SPELLINGS[node.op]._replace(operands=(BITS, SUM)), node.args
        return _SPELLINGS[node.op], node.args

    def stands_alone(self, node: Node) -> bool:
        return node in self.hoisted

    def constant(self, node: Node) -> Spelling:
        spelling = super().constant(node)
        if node.type is Type.REAL:
            return spelling._replace(template=number_literal(node.value, "np"))
        return spelling

    def input(self, node: Node) -> str:
        return self.firsts[node.value] if node.value.first else super().input(node)

    def new_variable(self, node: Node) -> str:
        """A temporary takes the name of a dead one, which frees that array for the next."""
        assert self.plan
        if node in self.fixed or node.label or any(o.node is node for o in self.plan.graph.outputs):
            return super().new_variable(node)
        spare = self.spare_names.get(node.type)
        name = spare.pop() if spare else super().new_variable(node)
        self.temporaries.add(name)
        return name
