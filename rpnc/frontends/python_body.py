"""Python's statements, as stack IR."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import libcst as cst

from rpnc import limits
from rpnc.errors import CompileError, Source, Span, past_limit
from rpnc.frontends.python_expressions import Expressions
from rpnc.ir.stack import Program, Variable
from rpnc.tables import Settings, Table

_RETURNED = Variable("<returned>", "", role="local")


class _Step(NamedTuple):
    """The start of one turn of an unrolled loop."""

    target: cst.Name
    value: int


Statement = cst.CSTNode | _Step


def is_docstring(statement: cst.CSTNode) -> bool:
    first = _flatten([statement])[0]
    return isinstance(first, cst.Expr) and isinstance(first.value, cst.SimpleString)


def _flatten(statements: Sequence[cst.CSTNode]) -> list[cst.CSTNode]:
    return [
        small
        for item in statements
        for small in (item.body if isinstance(item, cst.SimpleStatementLine) else [item])
    ]


def _arms(node: cst.If) -> tuple[list[cst.CSTNode], list[cst.CSTNode]]:
    other = node.orelse.body.body if isinstance(node.orelse, cst.Else) else [node.orelse]
    return _flatten(node.body.body), _flatten([item for item in other if item])


def _returns(statements: Sequence[Statement], always: bool) -> bool:
    for item in statements:
        if isinstance(item, cst.Return):
            return True
        if isinstance(item, cst.If) and (all if always else any)(
            _returns(arm, always) for arm in _arms(item)
        ):
            return True
        if isinstance(item, cst.For) and not always and _returns(_flatten(item.body.body), False):
            return True
    return False


class Body(Expressions):
    def __init__(
        self, source: Source, table: Table, settings: Settings, span: Callable[[cst.CSTNode], Span]
    ) -> None:
        super().__init__(source, table, settings, span)
        self._results: list[Variable] | None = None

    def expression(self, statements: Sequence[cst.CSTNode]) -> Program:
        items, whole = _flatten(statements), self._out.source.whole()
        if not items or not isinstance(items[-1], cst.Expr):
            place = self._span(items[-1]) if items else whole
            raise CompileError("the source must be a function, or end in an expression", place)
        value, parameters = items[-1].value, None
        if isinstance(value, cst.Lambda):
            parameters, value = self._parameters(value.params), value.body
        if _returns(items, always=False):
            raise CompileError("'return' stands outside a function", whole)
        self._block(items[:-1])
        self._return(value, self._span(items[-1]))
        return self._finish(whole, parameters)

    def function(self, node: cst.FunctionDef, module: Sequence[cst.CSTNode]) -> Program:
        if node.decorators or node.asynchronous:
            raise self._refuse(node.decorators[0] if node.decorators else node, "a plain function")
        self._closed = True
        for item in _flatten(module):
            if not isinstance(item, cst.Import | cst.ImportFrom | cst.Assign | cst.AnnAssign):
                raise self._refuse(item, "imports, constants and functions at the top level")
            self._statement(item)
        parameters = self._parameters(node.params)
        self._set(_RETURNED, 0.0, self._span(node.name))
        body = _flatten(node.body.body)
        self._block(body)
        if self._results is None:
            raise CompileError("this function returns nothing", self._span(node.name))
        if not _returns(body, always=True):
            self._out.emit("load", _RETURNED, self._span(node.name))
            self._out.meaning('truth not "ends without a return" fault', self._span(node.name))
        return self._finish(self._span(node), parameters)

    def _parameters(self, node: cst.Parameters) -> tuple[Variable, ...]:
        if isinstance(node.star_arg, cst.Param) or node.star_kwarg:
            raise self._refuse(node, "named parameters")
        self._closed = True
        parameters = []
        for item in (*node.posonly_params, *node.params, *node.kwonly_params):
            name = item.name.value
            default = item.default and self._literal(item.default)
            self._integers.pop(name, None)
            self._names[name] = Variable(f"{name}=", name, default=default)
            parameters.append(self._names[name])
        return tuple(parameters)

    def _finish(self, span: Span, parameters: tuple[Variable, ...] | None) -> Program:
        for variable in self._results or []:
            self._out.emit("load", variable, span)
        self._out.end_command(span)
        return self._out.program(span, parameters=parameters)

    def _block(self, block: Sequence[Statement]) -> None:
        opened: list[Span] = []
        statements = list(reversed(block))
        while statements:
            item = statements.pop()
            span = self._span(item.target if isinstance(item, _Step) else item)
            self._out.count(span)
            if isinstance(item, cst.For):
                statements += self._unrolled(item)[::-1]
            elif isinstance(item, cst.If):
                then, other = _arms(item)
                if not _returns(then, always=True):
                    self._branch(item.test, then, other)
                    if statements and _returns([item], always=False):
                        self._out.emit("load", _RETURNED, span)
                        self._out.meaning("truth not if", span)
                        opened.append(span)
                    continue
                # The rest of the block is the other arm, so a chain of these takes no recursion.
                self._branch(item.test, then, None)
                opened.append(span)
                statements += other[::-1]
            else:
                self._statement(item)
                statements = [] if isinstance(item, cst.Return) else statements
        for span in reversed(opened):
            self._out.emit("end", None, span)

    def _branch(
        self, test: cst.BaseExpression, then: Sequence[Statement], other: Sequence[Statement] | None
    ) -> None:
        """With no `other`, the branch is left open in its second arm."""
        span, before = self._span(test), dict(self._integers)
        self._value(test)
        self._out.meaning("truth if", span)
        self._block(then)
        self._out.emit("else", None, span)
        after_then, self._integers = self._integers, before
        if other is not None:
            self._block(other)
            self._out.emit("end", None, span)
        if not _returns(then, always=True):
            self._integers = dict(self._integers.items() & after_then.items())

    def _unrolled(self, loop: cst.For) -> list[Statement]:
        call = loop.iter
        is_range = isinstance(call, cst.Call) and self._name(call.func) == "range"
        if (
            not (is_range and isinstance(call, cst.Call) and 1 <= len(call.args) <= 3)
            or loop.orelse
        ):
            raise self._refuse(call, "loops over a constant `range`")
        if not isinstance(loop.target, cst.Name) or any(a.keyword or a.star for a in call.args):
            raise self._refuse(loop, "loops of one name over a constant `range`")
        bounds = [self._integer(argument.value) for argument in call.args]
        if None in bounds or bounds[2:] == [0]:
            raise self._refuse(call, "loops over a constant `range`")
        steps, body = range(*(b for b in bounds if b is not None)), _flatten(loop.body.body)
        if len(steps[: limits.WORDS]) * (len(body) + 1) >= limits.WORDS:
            raise past_limit("the number of words, with loops", limits.WORDS, self._span(call))
        unrolled: list[Statement] = []
        for step in steps:
            unrolled += [_Step(loop.target, step), *body]
        return unrolled

    def _statement(self, item: Statement) -> None:
        if isinstance(item, _Step):
            self._out.emit("push", float(item.value), self._span(item.target))
            self._assign(item.target, item.value)
        elif isinstance(item, cst.Return) and item.value:
            self._return(item.value, self._span(item))
        elif isinstance(item, cst.Assign):
            self._assignment([target.target for target in item.targets], item.value)
        elif isinstance(item, cst.AnnAssign):
            if item.value:
                self._assignment([item.target], item.value)
        elif isinstance(item, cst.AugAssign):
            self._value(item.target)
            self._value(item.value)
            self._operator(item.operator, "infix", item)
            self._assign(item.target, None)
        elif isinstance(item, cst.Import | cst.ImportFrom):
            self._import(item)
        elif not (isinstance(item, cst.Pass) or is_docstring(item)):
            raise self._refuse(
                item, "assignments, `if`, `for` over a constant `range` and `return`"
            )

    def _import(self, item: cst.Import | cst.ImportFrom) -> None:
        module = self._name(item.module) if isinstance(item, cst.ImportFrom) and item.module else ""
        if module == "__future__":
            return
        if isinstance(item.names, cst.ImportStar):
            names = [
                name.split("/")[0] for word in self._out.table.words for name in word.spellings
            ]
            found = {name[5:]: name for name in names if name.startswith(f"{module}.")}
        else:
            prefix = f"{module}." if module else ""
            found = {
                a.evaluated_alias or a.evaluated_name: prefix + a.evaluated_name for a in item.names
            }
        if not found or any(name.partition(".")[0] != "math" for name in found.values()):
            raise self._refuse(item, "no module but `math`")
        self._imports.update(found)

    def _assignment(
        self, targets: list[cst.BaseAssignTargetExpression], value: cst.BaseExpression
    ) -> None:
        known, count = self._integer(value), self._values(value)
        for position, target in enumerate(targets):
            names = (
                [e.value for e in target.elements] if isinstance(target, cst.Tuple) else [target]
            )
            if len(names) != count:
                raise self._refuse(target, "assignments of one value to each name")
            if position < len(targets) - 1:
                self._out.meaning(f"{count} copy", self._span(target))
            for name in reversed(names):
                self._assign(name, known)

    def _assign(self, target: cst.CSTNode, known: int | None) -> None:
        if not isinstance(target, cst.Name):
            raise self._refuse(target, "assignments to names")
        name = target.value
        variable = self._names.setdefault(name, Variable(name, name, role="local"))
        self._out.emit("store", variable, self._span(target))
        self._integers.pop(name, None)
        self._integers.update({} if known is None else {name: known})

    def _set(self, variable: Variable, value: float, span: Span) -> None:
        self._out.emit("push", value, span)
        self._out.emit("store", variable, span)

    def _return(self, value: cst.BaseExpression, span: Span) -> None:
        count = self._values(value)
        if self._results is None:
            self._results = [Variable(f"<result {i}>", "", role="result") for i in range(count)]
        if count != len(self._results):
            raise CompileError(f"this gives {count} values, and an earlier `return` doesn't", span)
        for variable in reversed(self._results):
            self._out.emit("store", variable, span)
        self._set(_RETURNED, 1.0, span)
