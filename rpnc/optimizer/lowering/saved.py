"""plotl's permanent stack. It exists at run time only if it outlasts a row."""

from __future__ import annotations

from rpnc import limits
from rpnc.ir.kinds import FaultKind, Type
from rpnc.optimizer.lowering.context import Context, Slot
from rpnc.optimizer.lowering.stack import Stack


class NeedsRuntimeStack(Exception):
    pass


class Saved:
    def __init__(self, context: Context, start: tuple[float, ...], at_run_time: bool) -> None:
        self.start = start
        self.at_run_time = at_run_time
        self.stack = Stack(context)
        self._context = context
        if not at_run_time:
            self.stack.push(*(Slot(context.builder.constant(value)) for value in start))

    def save(self, slot: Slot) -> None:
        context = self._context
        node = context.operand(slot, Type.REAL)
        if not self.at_run_time:
            self.stack.push(Slot(node))
            return
        full = context.term(context.perform("saved_count")) >= limits.SAVED_VALUES
        cause = f"fills the permanent stack past the limit of {limits.SAVED_VALUES:,}"
        context.guard(full, FaultKind.PAST_LIMIT, cause)
        context.perform("push_saved", node)

    def recall(self) -> Slot:
        context = self._context
        if not self.at_run_time:
            if not self.stack.slots or context.settled(self.stack.slots[-1]).present:
                raise NeedsRuntimeStack
            return self.stack.pop()
        empty = context.term(context.perform("saved_count")).eq(0)
        context.guard(empty, FaultKind.STACK_ERROR, "finds the permanent stack empty")
        return Slot(context.perform("pop_saved"))

    def end_row(self) -> None:
        """What was saved before the first row and is saved again is a running value."""
        if self.start and self.stack.slots:
            raise NeedsRuntimeStack
