"""Running the numpy back end's code, a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from rpnc.backends import Unit
from rpnc.backends.numpy.function import LIBRARIES, BlockFunction
from rpnc.backends.numpy.helpers.rows import BLOCK_ROWS
from rpnc.backends.python.module import Module
from rpnc.ir.graph import Graph
from rpnc.runtime.arrays import one_row
from rpnc.runtime.engine import Array, Call, Kernel
from rpnc.runtime.python_engine import execute


class _Faults:
    def __init__(self, count: int) -> None:
        self._count = count
        self.numbers: Array | None = None

    def check(self, rows: Any, number: int) -> None:
        if np.count_nonzero(rows):
            if self.numbers is None:
                self.numbers = np.zeros(self._count, np.int32)
            self.numbers[(self.numbers == 0) & rows] = number


class NumpyEngine:
    block_rows = BLOCK_ROWS
    parallel = True

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        module = Module([Unit("f", graph)], LIBRARIES)
        module.add(BlockFunction(module, graph, numbered=True).build("f"))
        self._function = execute(module)

    def once(self, call: Call, row: Sequence[float]) -> Sequence[Any]:
        with self.rows(call) as kernel:
            return one_row(kernel, row, len(self._graph.outputs))

    @contextmanager
    def rows(self, call: Call) -> Iterator[Kernel]:
        block = self._function(*(call.fixed.get(item.name) for item in self._graph.inputs))

        def kernel(
            count: int, inputs: Sequence[Array], outputs: Sequence[Array], statuses: Array | None
        ) -> int:
            faults = _Faults(count)
            with np.errstate(all="ignore"):
                values = block(faults, *inputs)
            for output, value in zip(
                outputs, [values] if len(outputs) == 1 else values, strict=True
            ):
                output[:] = value
            if faults.numbers is None:
                return 0
            for output in outputs:
                output[faults.numbers != 0] = np.nan
            if statuses is not None:
                statuses[:] = faults.numbers
            return int(np.count_nonzero(faults.numbers))

        yield kernel
