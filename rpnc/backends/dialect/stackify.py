"""Keeping variables on the stack: each is copied to the top for a use, and moved for its last."""

from __future__ import annotations

from collections.abc import Hashable

from rpnc.backends.dialect.linear import Step
from rpnc.backends.dialect.vocabulary import Vocabulary
from rpnc.errors import ConversionError

Live = frozenset[Hashable]
_GARBAGE = object()


def _liveness(steps: list[Step]) -> tuple[dict[int, Live], set[int], Live]:
    """What is live as each arm starts, the uses that are last uses, and what is live at first."""
    live: set[Hashable] = set()
    at_arms: dict[int, Live] = {}
    last_uses: set[int] = set()
    pending: list[Live] = []
    for index in reversed(range(len(steps))):
        kind, variable = steps[index]
        if kind == "get" and variable not in live:
            last_uses.add(index)
            live.add(variable)
        elif kind == "set":
            if variable not in live:
                last_uses.add(index)
            live.discard(variable)
        elif kind == "end":
            pending.append(frozenset(live))
        elif kind == "else":
            at_arms[index] = frozenset(live)
            live, pending[-1] = set(pending[-1]), at_arms[index]
        elif kind == "if":
            at_arms[index] = frozenset(live)
            live |= pending.pop()
    return at_arms, last_uses, frozenset(live)


class Stackifier:
    """`layout` says what each entry of the stack is: a variable, or None for an operand."""

    def __init__(self, vocabulary: Vocabulary, inputs: list[str]) -> None:
        self._vocabulary = vocabulary
        self._words = vocabulary.stack_words
        self._layout: list[Hashable] = list(inputs)
        self._out: list[Step] = []
        self.deepest = len(inputs)

    def run(self, steps: list[Step]) -> list[Step]:
        at_arms, last_uses, live = _liveness(steps)
        self._drop_all_but(live)
        layouts: list[list[Hashable]] = []
        for index, step in enumerate(steps):
            kind, arg = step
            if kind == "get":
                self._fetch(self._depth(arg), moving=index in last_uses)
            elif kind == "set":
                self._layout[-1] = arg
                if index in last_uses:
                    self._discard(0)
            elif kind == "end":
                self._arrange(layouts.pop())
                self._out.append(step)
            elif kind == "store":
                self._layout.pop()
                self._out.append(step)
            elif kind in ("if", "else"):
                if kind == "if":
                    self._layout.pop()
                    layouts.append(list(self._layout))
                else:
                    layouts[-1], self._layout = self._layout, layouts[-1]
                self._out.append(step)
                self._drop_all_but(at_arms[index])
            else:
                taken = arg[1] if kind == "word" else 1 if kind == "swap" else 0
                self._layout[len(self._layout) - taken :] = [None]
                self._out.append(step)
            self.deepest = max(self.deepest, len(self._layout))
        while _GARBAGE in self._layout:
            if self._layout[-2] is not _GARBAGE:
                raise self._out_of_reach()
            self._out += [Step("swap"), Step("drop")]
            del self._layout[-2]
        return self._out

    def _depth(self, variable: Hashable) -> int:
        return self._layout[::-1].index(variable)

    def _drop_all_but(self, live: Live) -> None:
        dead = [
            entry
            for entry in self._layout
            if entry is not None and entry is not _GARBAGE and entry not in live
        ]
        for variable in reversed(dead):
            self._discard(self._depth(variable))

    def _discard(self, depth: int) -> None:
        self._fetch(depth, moving=True)
        self._layout.pop()
        self._out.append(Step("drop"))

    def _arrange(self, wanted: list[Hashable]) -> None:
        """Make the second arm end as the first did."""
        if self._layout == wanted:
            return
        if _GARBAGE in wanted or _GARBAGE in self._layout:
            raise self._out_of_reach()
        start = next(
            i for i, pair in enumerate(zip(wanted, self._layout, strict=True)) if pair[0] != pair[1]
        )
        for variable in wanted[start:]:
            self._fetch(len(self._layout) - 1 - self._layout.index(variable, start), moving=True)
            self._layout[-1] = variable

    def _fetch(self, depth: int, moving: bool) -> None:
        words, size = self._words, len(self._layout)
        dup, swap = Step("dup"), Step("swap")
        left, right = Step("rotate_left"), Step("rotate_right")
        if depth == 0 or (moving and depth == 1 and "swap" in words):
            steps = [swap] * depth if moving else [dup]
        elif moving and "roll" in words:
            steps = [Step("roll", (depth + 1, depth))]
            self.deepest = max(self.deepest, size + 2)
        elif "index" in words:
            steps = [Step("index", depth)]
            if moving:
                self._layout[-1 - depth], moving = _GARBAGE, False
        elif "rotate_left" in words and "rotate_right" in words:
            below, copy = size - 1 - depth, [] if moving else [dup]
            from_top = [right] * depth + copy + [left, swap] * depth
            from_bottom = [left] * (below + 1) + copy + [swap, right] * (below + len(copy))
            steps = min(from_top, from_bottom, key=len)
        else:
            raise self._out_of_reach()
        if moving:
            del self._layout[-1 - depth]
        self._layout.append(None)
        self._out += steps
        if len(self._out) > 2 * min(self._vocabulary.table.limits.words, 1_000_000):
            raise ConversionError(f"the program is too long for {self._vocabulary.table.title}")

    def _out_of_reach(self) -> ConversionError:
        return ConversionError(
            f"{self._vocabulary.table.title} has no word to reach a value deep in the stack"
        )
