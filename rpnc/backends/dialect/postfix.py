"""Writing a postfix dialect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from rpnc import limits
from rpnc.backends.dialect.linear import Linearizer, Step
from rpnc.backends.dialect.literals import Variables
from rpnc.backends.dialect.stackify import Stackifier
from rpnc.backends.dialect.vocabulary import Vocabulary
from rpnc.errors import ConversionError
from rpnc.ir.graph import Graph

_CANCELLING = {
    ("swap", "swap"),
    ("dup", "drop"),
    ("rotate_left", "rotate_right"),
    ("rotate_right", "rotate_left"),
}


def write_postfix(graph: Graph, vocabulary: Vocabulary, variables: Variables, deepest: int) -> str:
    table, syntax = vocabulary.table, vocabulary.table.syntax

    def past(what: str, limit: float) -> ConversionError:
        return ConversionError(
            f"the program needs more than {table.title}'s {limit:,.0f} {what}",
            graph.outputs[0].node.span if graph.outputs else None,
        )

    most_words = int(min(table.limits.words, 10 * limits.WORDS))
    steps = Linearizer(graph, vocabulary, variables, deepest).steps(2 * most_words)
    if steps is None:
        raise past("words", most_words)
    if syntax.store and syntax.inputs == "named":
        steps = _with_variables(steps, variables, syntax.store)
    stackifier = Stackifier(
        vocabulary, [item.name for item in graph.inputs] if syntax.inputs == "stack" else []
    )
    words = _words(_tidied(stackifier.run(steps), "copy" in vocabulary.stack_words), vocabulary)
    text = syntax.open + syntax.separator.join(words) + syntax.close
    for what, size, limit in (
        ("stack entries", stackifier.deepest, table.limits.stack),
        ("words", len(words), most_words),
        ("characters", len(text), table.limits.characters),
    ):
        if size > limit:
            raise past(what, limit)
    return text


def _with_variables(steps: list[Step], variables: Variables, store: str) -> list[Step]:
    """For a dialect that can name a value. One that is used only at once stays on the stack."""
    reads = Counter(step.arg for step in steps if step.kind == "get")
    kept: list[Step] = []
    else_at: list[int] = []
    for step in steps:
        if step.kind == "else":
            else_at.append(len(kept))
        kept.append(step)
        if step.kind == "end":
            at = else_at.pop()
            if kept[at - 1].kind == "set" and kept[at - 1] == kept[-2]:
                kept.append(kept.pop(-2))
                del kept[at - 1]
    sets = Counter(step.arg for step in kept if step.kind == "set")
    names: dict[Hashable, str] = {}
    named: list[Step] = []
    for index, step in enumerate(kept):
        pair = [Step("set", step.arg), Step("get", step.arg)]
        if step.kind not in ("set", "get"):
            named.append(step)
        elif not (
            reads[step.arg] == sets[step.arg] == 1
            and pair in (kept[index : index + 2], kept[index - 1 : index + 1])
        ):
            name = names.get(step.arg) or names.setdefault(step.arg, variables.temporary())
            named.append(
                Step("push", name)
                if step.kind == "get"
                else Step("store", store.replace("{variable}", name))
            )
    return named


def _tidied(steps: list[Step], has_copy: bool) -> list[Step]:
    """Without shuffles that undo each other or change nothing."""
    out: list[Step] = []
    for step in steps:
        last = out[-1] if out else Step("")
        if step.kind == last.kind == "roll" and step.arg[0] == last.arg[0]:
            size, turn = step.arg[0], (step.arg[1] + out.pop().arg[1]) % step.arg[0]
            out += [Step("roll", (size, turn))] if turn else []
        elif (last.kind, step.kind) in _CANCELLING:
            out.pop()
        elif step.kind == "word" and step.arg[2] and last.kind == "swap":
            out[-1] = step
        elif has_copy and step == last == Step("index", 1):
            out[-1] = Step("copy", 2)
        elif (last.kind, step.kind) != ("dup", "swap"):
            out.append(step)
    return out


def _words(steps: list[Step], vocabulary: Vocabulary) -> list[str]:
    names, words = vocabulary.stack_words, []
    has_else: list[bool] = []
    for index, (kind, arg) in enumerate(steps):
        if kind == "if":
            has_else.append(False)
        elif kind == "else":
            has_else[-1] = steps[index + 1].kind != "end"
        if kind in ("push", "store", "word"):
            words.append(arg[0] if kind == "word" else arg)
        elif kind == "else" and not has_else[-1]:
            continue
        elif kind in ("if", "else", "end") and vocabulary.has_braces:
            closer = ["}", "ifelse" if kind == "end" and has_else.pop() else "if"]
            words += {"if": ["{"], "else": ["}", "{"], "end": closer}[kind]
        elif kind not in names:
            raise ConversionError(f"{vocabulary.table.title} has no word that means '{kind}'")
        elif kind == "roll":
            size, turn = arg
            words += [str(size), str(turn if turn <= size // 2 else turn - size), names[kind]]
        else:
            count = [str(arg + vocabulary.index_offset * (kind == "index"))] if arg else []
            words += [*count, names[kind]]
            has_else = has_else[: -1 if kind == "end" else None]
    return words
