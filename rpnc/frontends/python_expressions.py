"""Python's expressions, as stack IR."""

from __future__ import annotations

import math
from collections.abc import Callable

import libcst as cst

from rpnc.errors import CompileError, Source, Span, quoted
from rpnc.frontends.assembler import Assembler
from rpnc.ir.stack import Variable
from rpnc.tables import Settings, Table

_EMPTY = cst.Module([])
_VARIADIC = ("min", "max", "math.hypot")
_INTEGER_OPERATORS: dict[type, Callable[[int, int], int]] = {
    cst.Add: lambda a, b: a + b,
    cst.Subtract: lambda a, b: a - b,
    cst.Multiply: lambda a, b: a * b,
    cst.FloorDivide: lambda a, b: a // b,
}


class Expressions:
    def __init__(
        self, source: Source, table: Table, settings: Settings, span: Callable[[cst.CSTNode], Span]
    ) -> None:
        self._out = Assembler(source, table, settings, lambda name: Variable(name, name))
        self._span = span
        self._imports = {"math": "math"}
        self._integers: dict[str, int] = {}  # names whose value is known, for `range`
        self._names: dict[str, Variable] = {}
        self._closed = False  # whether an unknown name is an error, rather than an input

    def _values(self, node: cst.BaseExpression) -> int:
        """Write a value or a tuple of them, and give how many there are."""
        if isinstance(node, cst.IfExp):
            span = self._span(node.test)
            self._value(node.test)
            self._out.meaning("truth if", span)
            count = self._values(node.body)
            self._out.emit("else", None, span)
            if self._values(node.orelse) != count:
                raise self._refuse(node, "conditionals whose arms have as many values")
            self._out.emit("end", None, span)
            return count
        if not isinstance(node, cst.Tuple):
            self._value(node)
            return 1
        for element in node.elements:
            self._value(element if isinstance(element, cst.StarredElement) else element.value)
        return len(node.elements)

    def _value(self, node: cst.CSTNode) -> None:
        out, span = self._out, self._span(node)
        out.count(span)
        if isinstance(node, cst.Integer | cst.Float):
            out.emit("push", self._literal(node), span)
        elif isinstance(node, cst.Name | cst.Attribute):
            self._load(node, span)
        elif isinstance(node, cst.UnaryOperation):
            self._value(node.expression)
            self._operator(node.operator, "prefix", node)
        elif isinstance(node, cst.BinaryOperation):
            self._value(node.left)
            self._value(node.right)
            self._operator(node.operator, "infix", node)
        elif isinstance(node, cst.BooleanOperation):
            self._value(node.left)
            out.meaning(f"dup truth {'not' * isinstance(node.operator, cst.Or)} if drop", span)
            self._value(node.right)
            out.emit("end", None, span)
        elif isinstance(node, cst.Comparison):
            self._comparison(node, span)
        elif isinstance(node, cst.Call):
            self._call(node)
        elif not isinstance(node, cst.IfExp) or self._values(node) != 1:
            raise self._refuse(node, "numbers, arithmetic, comparisons and calls of `math`")

    def _comparison(self, node: cst.Comparison, span: Span) -> None:
        self._value(node.left)
        for link in node.comparisons[:-1]:
            self._value(link.comparator)
            self._out.meaning("a b -> b a b", span)
            self._operator(link.operator, "infix", node)
            self._out.meaning("truth not if drop 0 else", span)
        self._value(node.comparisons[-1].comparator)
        self._operator(node.comparisons[-1].operator, "infix", node)
        self._out.meaning("end " * (len(node.comparisons) - 1), span)

    def _call(self, node: cst.Call) -> None:
        name, span, count = self._name(node.func), self._span(node.func), len(node.args)
        arity = 2 if name in _VARIADIC and count > 2 else count
        word = self._out.table.find(name if arity == 1 else f"{name}/{arity}")
        if not word or any(argument.keyword or argument.star for argument in node.args):
            message = f"rpnc doesn't compile this call of {quoted(span.text)}"
            raise CompileError(message, span, "`rpnc words -f python` lists the functions")
        for position, argument in enumerate(node.args):
            self._value(argument.value)
            if position >= arity - 1:
                self._out.meaning(word.means, span)

    def _load(self, node: cst.Name | cst.Attribute, span: Span) -> None:
        if constant := self._out.table.find(self._name(node), "constants"):
            self._out.meaning(constant.means, span)
            return
        if isinstance(node, cst.Attribute) or node.value == "None":
            raise self._refuse(node, "numbers, and the constants of `math`")
        if node.value not in self._names and self._closed:
            raise CompileError(f"{quoted(node.value)} has no value here", span)
        variable = self._names.setdefault(node.value, Variable(node.value, node.value))
        self._out.emit("load", variable, span)

    def _operator(self, node: cst.CSTNode, form: str, whole: cst.CSTNode) -> None:
        spelling = _EMPTY.code_for_node(node)
        spelling = "".join(line.partition("#")[0] for line in spelling.split("\n")).strip(" \t\\")
        spelling = spelling[:-1] if isinstance(node, cst.BaseAugOp) else spelling
        span = self._span(whole)
        start = span.source.text.find(spelling, self._span(node).start, span.end)
        span = Span(span.source, start, start + len(spelling)) if start >= 0 else span
        if not self._out.table.find(spelling, form):
            raise CompileError(f"rpnc doesn't compile Python's {quoted(spelling)}", span)
        self._out.word(span, form, spelling)

    def _name(self, node: cst.CSTNode) -> str:
        """A function's or constant's full name, or nothing if a variable hides it."""
        if isinstance(node, cst.Attribute):
            return f"{self._name(node.value)}.{node.attr.value}"
        if isinstance(node, cst.Name) and node.value not in self._names:
            return self._imports.get(node.value, node.value)
        return ""

    def _literal(self, node: cst.CSTNode) -> float:
        if isinstance(node, cst.UnaryOperation) and isinstance(node.operator, cst.Minus):
            return -self._literal(node.expression)
        if not isinstance(node, cst.Integer | cst.Float):
            raise self._refuse(node, "defaults that are numbers")
        if len(node.value) > 250 or math.isinf(value := float(node.evaluated_value)):
            raise CompileError("this number is too large", self._span(node))
        return value

    def _integer(self, node: cst.CSTNode) -> int | None:
        if isinstance(node, cst.Integer):
            return int(self._literal(node))
        if isinstance(node, cst.Name):
            return self._integers.get(node.value)
        if isinstance(node, cst.UnaryOperation) and isinstance(node.operator, cst.Minus):
            value = self._integer(node.expression)
            return value and -value
        if isinstance(node, cst.BinaryOperation) and type(node.operator) in _INTEGER_OPERATORS:
            left, right = self._integer(node.left), self._integer(node.right)
            if left is None or right is None or max(abs(left), abs(right)) > 2**26:
                return None
            if right or not isinstance(node.operator, cst.FloorDivide):
                return _INTEGER_OPERATORS[type(node.operator)](left, right)
        return None

    def _refuse(self, node: cst.CSTNode, readable: str) -> CompileError:
        span = self._span(node)
        text = quoted(span.text.partition("\n")[0])
        return CompileError(f"rpnc doesn't compile {text}", span, f"it reads {readable}")
