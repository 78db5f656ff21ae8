"""From a graph to statements: which values get a variable, and where each is computed.

A value stays inside the expression that uses it unless it is shared or the line would be too
long. It is computed in the innermost branch that holds all of its uses.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rpnc.ir.builder import Builder, rebuild
from rpnc.ir.graph import Effect, Graph, Node, Region, operands_first
from rpnc.ir.ops import EFFECT_OPS
from rpnc.ir.placement import arm, cut, place

Place = tuple[int, ...]  # statement, arm, statement, arm... from the outermost block


class Let(NamedTuple):
    """Set a node's variable: to the node's own operation, or to one arm of its select."""

    node: Node
    value: Node


class Declare(NamedTuple):
    """A variable that is set inside the branches that follow and read outside them."""

    node: Node
    needs_default: bool  # some path doesn't set it


class Branch(NamedTuple):
    condition: Node
    arms: tuple[list[Statement], list[Statement]]


Statement = Let | Declare | Branch | Effect


class Style(NamedTuple):
    """What the scheduler has to know of a target."""

    width: Callable[[Node], int]  # of a leaf, or of an operation without its operands
    line: float = 66
    deepest: int = 16  # branches nest no further; deeper arms are computed before the choice
    repeats: Callable[[Node], Iterable[Node]] = lambda _: ()  # operands that are printed twice
    stands_alone: Callable[[Node], bool] = lambda _: False
    groups_selects: bool = True  # several choices on one condition become one `if`
    recomputes: Callable[[int, int], bool] = lambda width, uses: False  # if that is shorter
    duplicates: bool = False  # an operand that is both sides of an operator counts once


class Schedule(NamedTuple):
    graph: Graph
    body: list[Statement]
    owners: dict[Node, Node]  # each node that has a variable, and the node that it is named for
    uses: Counter[Node]

    def reads(self, node: Node, defining: bool = False) -> Iterator[Node]:
        """The variables and leaves in a node's expression."""
        pending = list(node.args[::-1]) if defining else [node]
        while pending:
            node = pending.pop()
            if node in self.owners or node.is_leaf:
                yield node
            else:
                pending += node.args[::-1]


def flatten(graph: Graph, deepest: int) -> Graph:
    """Join the conditions of regions that nest too deeply. At 0, guards get masks."""
    if all(effect.region.depth <= deepest for effect in graph.effects):
        return graph
    builder = Builder()
    graph = rebuild(graph, builder)
    masks: dict[Region, Node] = {}

    def flattened(effect: Effect) -> Effect:
        if effect.region.depth <= deepest:
            return effect
        outer = cut(effect.region, max(deepest - 1, 0))
        if effect.region not in masks:
            masks[effect.region] = builder.holds(effect.region.steps()[outer.depth :])
        mask = masks[effect.region]
        if not effect.fault:
            return effect._replace(region=outer.child(mask, True))
        both = mask if effect.node is builder.true else builder.apply("and", mask, effect.node)
        return Effect(outer, both, effect.fault)

    return graph._replace(effects=tuple(map(flattened, graph.effects)))


def schedule(graph: Graph, style: Style) -> Schedule:
    return _Scheduler(flatten(graph, style.deepest), style).run()


def until_certain_fault(graph: Graph) -> Graph:
    """Nothing after a fault that always happens is worth printing."""
    for count, effect in enumerate(graph.effects, 1):
        if effect.fault and effect.region is graph.root and effect.node.is_constant:
            return graph._replace(effects=graph.effects[:count], outputs=())
    return graph


class _Scheduler:
    def __init__(self, graph: Graph, style: Style) -> None:
        used = set(
            operands_first(e.node for e in graph.effects if e.fault or e.node.op in EFFECT_OPS)
        )
        used.update(operands_first(graph._replace(effects=()).roots()))
        used.update(operands_first(test for e in graph.effects for test, _ in e.region.steps()))
        self._graph = graph._replace(effects=tuple(e for e in graph.effects if e.node in used))
        self._style = style
        self._homes = place(self._graph, style.deepest)
        self._nodes = self._graph.nodes()
        self._result = Schedule(self._graph, [], {}, Counter())
        self._forks: set[Node] = set()  # selects that become an `if` statement
        self._places: dict[Node, Place] = {}
        self._latest: dict[tuple[Place, Node], int] = {}
        self._scopes: dict[Node, Place] = {}  # the block that holds all mentions of a variable
        self._first_set: dict[Node, Place] = {}

    def run(self) -> Schedule:
        self._choose_variables()
        seen: set[Node] = set()
        for effect in self._graph.effects:
            self._compute([test for test, _ in effect.region.steps()], seen)
            self._compute(effect.node.args if effect.node.pinned else [effect.node], seen)
            seen.add(effect.node)
            named = effect.node.pinned and effect.node in self._result.owners
            block, at = self._block(effect.region, None)
            self._append(Let(effect.node, effect.node) if named else effect, block, at)
        results = list(self._graph._replace(effects=()).roots())
        self._compute(results, seen)
        for node in results:
            self._mention(self._result.reads(node), ())
        self._declare()
        return self._result

    def _choose_variables(self) -> None:
        style, uses, owners = self._style, self._result.uses, self._result.owners
        choices = Counter((self._homes[n], n.args[0]) for n in self._nodes if n.op == "select")
        tests = set(choices)
        busy: set[Region] = set()  # regions with a statement in them

        def occupy(region: Region) -> None:
            while region.parent and region.condition and region not in busy:
                busy.add(region)
                tests.add((region.parent, region.condition))
                region = region.parent

        for effect in self._graph.effects:
            occupy(effect.region)
            uses[effect.node] += bool(effect.fault)
        uses.update(self._graph._replace(effects=()).roots())
        uses.update(condition for _, condition in tests)
        for node in self._nodes:
            branches = node.op == "select" and style.groups_selects and style.deepest > 0
            operands = node.args[1:] if node.op == "select" else node.args
            uses.update(set(operands) if style.duplicates else operands)
            if (
                node.op == "select"
                and not branches
                and choices[self._homes[node], node.args[0]] > 1
            ):
                uses[node.args[0]] += 1
            uses.update(style.repeats(node))

        widths: dict[Node, int] = {}

        def name(node: Node) -> None:
            owners[node], widths[node] = node, max(4, len(node.label))
            occupy(self._homes[node])

        for node in self._nodes:
            home = self._homes[node]
            room = style.line - 4 * min(home.depth, 6)
            operands = tuple(set(node.args)) if style.duplicates else node.args
            width = style.width(node) + sum(widths[arg] for arg in operands)
            if node.op == "select" and home.depth < style.deepest:
                arms = (arm(home, node, taken, style.deepest) for taken in (True, False))
                grouped = style.groups_selects and choices[home, node.args[0]] > 1
                chained = style.groups_selects and any(
                    a.op == "select" and a not in owners for a in node.args[1:]
                )
                if grouped or chained or width > room or any(region in busy for region in arms):
                    self._forks.add(node)
                    name(node)
                    self._fork_inner_selects(node, name)
                    continue
            while width > room and (inline := [a for a in node.args if a.args and a not in owners]):
                name(max(inline, key=widths.__getitem__))
                width = style.width(node) + sum(widths[arg] for arg in node.args)
            widths[node] = width
            needed = uses[node] > 1 and not style.recomputes(width, uses[node])
            needed = needed or style.stands_alone(node) or (node.pinned and uses[node] > 0)
            needed = needed or (node.op == "select" and 0 < style.deepest <= home.depth)
            if needed and not node.is_leaf:
                name(node)
        for node in reversed(self._nodes):  # an arm's own variable may as well be the select's
            for value in node.args[1:] if node in self._forks else ():
                if value in owners and uses[value] == 1 and not value.pinned:
                    owners[value] = owners[node]

    def _fork_inner_selects(self, node: Node, name: Callable[[Node], None]) -> None:
        """A choice in the second arm of an `if` reads best as its `elif`."""
        inner = node.args[2]
        is_inline = inner.op == "select" and inner not in self._result.owners
        if (
            is_inline
            and self._style.groups_selects
            and self._homes[inner].depth < self._style.deepest
        ):
            self._forks.add(inner)
            name(inner)

    def _compute(self, roots: Iterable[Node], seen: set[Node]) -> None:
        result = self._result
        for node in operands_first(roots, seen):
            if node not in result.owners:
                continue
            reads = [
                self._places[n] for n in result.reads(node, defining=True) if n in self._places
            ]
            ready = max(reads, default=())
            block, at = self._block(self._homes[node], ready)
            if node not in self._forks:
                self._append(Let(node, node), block, at)
                continue
            index = self._branch(block, at, node.args[0], ready)
            branch = block[index]
            assert isinstance(branch, Branch)
            for side, value in enumerate(node.args[1:]):
                if result.owners.get(value) is not result.owners[node]:
                    self._append(Let(node, value), branch.arms[side], (*at, index, side))
            self._places[node] = (*at, index, 2)

    def _block(self, region: Region, ready: Place | None) -> tuple[list[Statement], Place]:
        block = self._result.body
        at: Place = ()
        for condition, taken in region.steps():
            index = self._branch(block, at, condition, ready)
            branch = block[index]
            assert isinstance(branch, Branch)
            block, at = branch.arms[not taken], (*at, index, int(not taken))
        return block, at

    def _branch(
        self, block: list[Statement], at: Place, condition: Node, ready: Place | None
    ) -> int:
        """An `if` on this condition. An earlier one serves a value that needs nothing after it."""
        index = self._latest.get((at, condition))
        if index is not None and (
            index == len(block) - 1 or (ready is not None and ready < (*at, index, 3))
        ):
            return index
        self._latest[at, condition] = len(block)
        self._mention(self._result.reads(condition), at)
        block.append(Branch(condition, ([], [])))
        return len(block) - 1

    def _append(self, statement: Let | Effect, block: list[Statement], at: Place) -> None:
        node = statement.node
        if isinstance(statement, Let):
            owner, here = self._result.owners[node], (*at, len(block))
            self._places[node] = here
            self._first_set[owner] = min(self._first_set.get(owner, here), here)
            self._mention([node, *self._result.reads(statement.value, statement.value is node)], at)
        else:
            self._mention(self._result.reads(node, defining=not statement.fault), at)
        block.append(statement)

    def _mention(self, nodes: Iterable[Node], at: Place) -> None:
        for node in nodes:
            if owner := self._result.owners.get(node):
                scope = self._scopes.get(owner, at)
                while scope != at[: len(scope)]:
                    scope = scope[:-2]
                self._scopes[owner] = scope

    def _declare(self) -> None:
        declarations: dict[Place, list[Statement]] = {}
        for owner, first in self._first_set.items():
            depth = len(self._scopes[owner]) + 1
            if len(first) > depth:
                always_set = owner in self._forks and len(self._places[owner]) == depth + 1
                declarations.setdefault(first[:depth], []).append(Declare(owner, not always_set))

        def insert(block: list[Statement], at: Place) -> None:
            statements, block[:] = list(block), []
            for index, statement in enumerate(statements):
                block += [*declarations.get((*at, index), []), statement]
                for side, inner in enumerate(
                    statement.arms if isinstance(statement, Branch) else ()
                ):
                    insert(inner, (*at, index, side))

        insert(self._result.body, ())


def lone_guard(branch: Branch) -> tuple[list[tuple[Node, bool]], Effect] | None:
    """If all that a branch holds is one guard: the conditions that lead to it, and the guard."""
    statements = [*branch.arms[0], *branch.arms[1]]
    if len(statements) != 1:
        return None
    step, (only,) = (branch.condition, bool(branch.arms[0])), statements
    if isinstance(only, Effect) and only.fault:
        return [step], only
    inner = lone_guard(only) if isinstance(only, Branch) else None
    return inner and ([step, *inner[0]], inner[1])
