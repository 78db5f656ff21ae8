"""Printing expressions, with only the parentheses that they need. A target gives the spellings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from rpnc.backends.names import Names
from rpnc.backends.schedule import Schedule, Style, schedule
from rpnc.ir.graph import Graph, Node
from rpnc.ir.kinds import Type

# Precedences, loosest first.
ANY, CHOICE, OR, AND, NOT, COMPARE, BITS, SUM, PRODUCT, UNARY, POWER, ATOM = range(12)


class Spelling(NamedTuple):
    template: str  # `{0}` is the first operand
    precedence: int = ATOM
    operands: tuple[int, ...] = ()  # below these, operands get parentheses


def infix(symbol: str, precedence: int, both: int | None = None) -> Spelling:
    """It groups to the left, unless `both` gives the precedence that both sides need."""
    sides = (precedence, precedence + 1) if both is None else (both, both)
    return Spelling(f"{{0}} {symbol} {{1}}", precedence, sides)


def call(function: str, arity: int = 1) -> Spelling:
    return Spelling(f"{function}({', '.join(f'{{{i}}}' for i in range(arity))})")


ARITHMETIC = {
    "add": infix("+", SUM),
    "sub": infix("-", SUM),
    "mul": infix("*", PRODUCT),
    "div": infix("/", PRODUCT),
    "neg": Spelling("-{0}", UNARY, (POWER,)),
    "int_sub": infix("-", SUM),
    "int_mul": infix("*", PRODUCT),
    **{  # few readers know how these rank, so any mixture gets parentheses
        f"int_{op}": infix(symbol, BITS, both=UNARY)
        for op, symbol in {"and": "&", "or": "|", "xor": "^", "shl": "<<", "shr": ">>"}.items()
    },
    "bit_not": Spelling("-1.0 - {0}", SUM, (PRODUCT,)),
    **{
        op: infix(symbol, COMPARE, both=SUM)
        for op, symbol in {
            "lt": "<",
            "le": "<=",
            "gt": ">",
            "ge": ">=",
            "eq": "==",
            "ne": "!=",
        }.items()
    },
}


@cache
def _words(template: str) -> frozenset[str]:
    return frozenset(re.findall(r"(?<![\w.>])[A-Za-z_]\w*", template))


def clip_operands(node: Node, printer: Printer) -> tuple[Node, Node, Node] | None:
    """The value and the bounds, if the node is a `max` and a `min` with constants."""
    if node.op == "min" and node.args[0].op == "max" and not printer.is_variable(node.args[0]):
        (value, low), high = node.args[0].args, node.args[1]
        if low.is_constant and high.is_constant and low.value <= high.value:
            return value, low, high
    return None


class Printer:
    spellings: Mapping[str, Spelling] = {}

    def __init__(self, names: Names) -> None:
        self.names = names
        self.used: set[str] = set()  # the functions and modules that the text mentions
        self.variables: dict[Node, str] = {}
        self.plan: Schedule | None = None

    def spell(self, node: Node) -> tuple[Spelling, Sequence[Node]]:
        return self.spellings[node.op], node.args

    def constant(self, node: Node) -> Spelling:
        raise NotImplementedError

    def input(self, node: Node) -> str:
        raise NotImplementedError

    def stands_alone(self, node: Node) -> bool:
        return False

    def make_plan(self, graph: Graph, deepest: int, line: float = 66) -> Schedule:
        self.plan = None
        self.plan = schedule(
            graph, Style(self._width, line, deepest, self._repeats, self.stands_alone)
        )
        return self.plan

    def reuse_clipped_names(self) -> None:
        """`x = min(max(x, 0.0), 1.0)`, as a person writes it, where nothing needs the old x."""
        assert self.plan
        for node, owner in self.plan.owners.items():
            clip = clip_operands(node, self) if node is owner else None
            if (
                clip
                and clip[0].op == "input"
                and self.plan.uses[clip[0]] == 1
                and self.input(clip[0]).isidentifier()
                and not self.plan.graph.pads
            ):
                self.variables[node] = self.input(clip[0])

    def is_variable(self, node: Node) -> bool:
        return self.plan is None or node in self.plan.owners  # with no plan yet, it may become one

    def variable(self, node: Node) -> str:
        assert self.plan
        owner = self.plan.owners[node]
        if owner not in self.variables:
            self.variables[owner] = self.new_variable(owner)
        return self.variables[owner]

    def new_variable(self, node: Node) -> str:
        assert self.plan
        label = node.label or next((o.name for o in self.plan.graph.outputs if o.node is node), "")
        if not label and len(self.plan.graph.outputs) == 1:
            result = self.plan.graph.outputs[0].node
            label = "result" if result.op == "finite_or_nan" and result.args[0] is node else ""
        if label:
            return self.names.claim(label)
        return self.names.numbered("test" if node.type is Type.BOOL else "t")

    def text(self, node: Node, at_least: int = ANY, defining: bool = False) -> str:
        """The node's expression; when `defining`, its operation and not its variable."""
        operands: Sequence[Node] = ()
        if node.op == "input":
            return self.input(node)
        if node.is_constant:
            spelling = self.constant(node)
            text = spelling.template
            self.used |= _words(text) if node.type is not Type.TEXT else set()
        elif self.is_variable(node) and not defining:
            return self.variable(node)
        else:
            spelling, operands = self.spell(node)
            text = self.fill(spelling, operands)
        return f"({text})" if spelling.precedence < at_least else text

    def fill(self, spelling: Spelling, operands: Sequence[Node]) -> str:
        self.used |= _words(spelling.template)
        needs = (*spelling.operands, *[ANY] * len(operands))
        return spelling.template.format(*map(self.text, operands, needs))

    def _width(self, node: Node) -> int:
        if node.is_leaf:
            return len(self.input(node) if node.op == "input" else self.constant(node).template)
        spelling, operands = self.spell(node)
        brackets = sum(
            2 for a, need in zip(operands, spelling.operands, strict=False) if a.args and need > SUM
        )
        return len(spelling.template) - 3 * len(operands) + brackets

    def _repeats(self, node: Node) -> Iterable[Node]:
        if node.is_leaf:
            return ()
        spelling, operands = self.spell(node)
        return (arg for i, arg in enumerate(operands) if spelling.template.count(f"{{{i}}}") > 1)
