"""Taking NaN out of a graph, for a target that has none.

Inputs are taken to be finite. A NaN that the program itself makes becomes a flag beside its
value, and whatever would have noticed the NaN reads the flag.
"""

from __future__ import annotations

from rpnc.ir.builder import Builder, Term, rebuild
from rpnc.ir.graph import Graph, Node
from rpnc.ir.kinds import FaultKind, Type
from rpnc.ir.ops import COMPARISONS
from rpnc.ir.ranges import Facts

ORDINARY = Facts(-1e300, 1e300, nan=False)
_LOGIC = ("and_missing", "or_missing", "not_missing")


def _noticed_remainders(graph: Graph) -> set[Node]:
    """The remainders that are NaN, and no fault, for a zero divisor, and that some test reads."""
    zero_tests = {e.node for e in graph.effects if e.fault and e.fault.kind is FaultKind.UNDEFINED}
    divisors = {test.args[0] for test in zero_tests if test.op == "eq"}
    noticed: set[Node] = set()
    for node in reversed(graph._replace(effects=()).nodes()):
        if node in noticed or node.type is Type.BOOL or node.op in _LOGIC:
            noticed.update(node.args)
    return {node for node in noticed if node.op == "fmod" and node.args[1] in divisors}


def without_nan(graph: Graph, builder: Builder, keeps_nan_test: bool) -> tuple[Graph, list[Node]]:
    """The new graph, and for each output where the source's is NaN."""
    remainders = _noticed_remainders(graph)
    dropped = {node.args[1] for node in remainders}
    effects = (
        e
        for e in graph.effects
        if not (
            e.fault
            and e.fault.kind is FaultKind.UNDEFINED
            and e.node.op == "eq"
            and e.node.args[0] in dropped
        )
    )
    graph = graph._replace(effects=tuple(effects))
    never = builder.term(builder.false)
    flags: dict[Node, Term] = {}

    def replace(node: Node, args: list[Node]) -> Node | None:
        flag = never
        for arg in node.args:
            flag = flag | flags[arg]
        terms = [builder.term(arg) for arg in args]
        new: Term | None = None
        if node.op == "input":
            facts = ORDINARY._replace(nan=keeps_nan_test)
            new = builder.term(builder.input(node.value._replace(first=False), node.type, facts))
        elif node.is_constant and node.facts.nan:
            new, flag = builder.term(1.0), ~never
        elif node in remainders:
            new, flag = terms[0].fmod(terms[1].eq(0).select(1, terms[1])), flag | terms[1].eq(0)
        elif node.op == "select":
            flag = terms[0].select(flags[node.args[1]], flags[node.args[2]])
        elif node.op == "finite_or_nan":
            new = terms[0]
        elif node.op in _LOGIC:  # Gri takes a NaN that it has just computed as true
            truths = [term.ne(0) | flags[arg] for term, arg in zip(terms, node.args, strict=True)]
            new, flag = (
                truths[0].apply(node.op.removesuffix("_missing"), *truths[1:]).number(),
                never,
            )
        elif node.op in ("is_nan", "is_finite"):
            is_nan = flag | terms[0].is_nan() if keeps_nan_test else flag
            new = is_nan if node.op == "is_nan" else ~is_nan
        elif node.op == "is_inf":
            new = never
        elif node.op in COMPARISONS:
            test = terms[0].apply(node.op, terms[1])
            new = test | flag if node.op == "ne" else test & ~flag
        flags[node] = never if node.type is Type.BOOL else flag
        return None if new is None else new.node

    rebuilt = rebuild(graph, builder, replace)
    return rebuilt, [flags[output.node].node for output in graph.outputs]
