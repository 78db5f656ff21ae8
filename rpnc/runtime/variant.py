"""One graph of a function, and the choice of an engine for each call of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rpnc.ir.graph import Graph
from rpnc.ir.kinds import FaultKind
from rpnc.runtime.engine import Engine
from rpnc.runtime.planar import planar

if TYPE_CHECKING:
    from rpnc.runtime.native_engine import NativeEngine

BACKENDS = ("auto", "python", "numpy", "native")
# `auto` compiles once numpy has been asked for this many rows, counting a small call as a block.
_ROWS_THAT_PAY = 100_000
_ROWS_A_CALL = 4_000
_WORK_A_THREAD = 2_000_000  # rows times values; less than this doesn't repay starting one
_LARGEST_FOR_AUTO = 5_000  # values; the C compiler takes seconds on more


class Variant:
    def __init__(self, graph: Graph, backend: str, expects_many: bool = False) -> None:
        self.source = graph
        self.graph, self.origins, self.outputs = planar(graph)
        self.faults = self.graph.faults
        self.on_vectors = graph.on_vectors
        self.independent = graph.rows_are_independent
        self.may_turn_complex = any(fault.kind is FaultKind.COMPLEX_RESULT for fault in self.faults)
        self.size = len(self.graph.nodes())
        self.rows_for_one_thread = max(1, _WORK_A_THREAD // max(self.size, 8))
        self.native: NativeEngine | None = None
        self._backend = backend
        self._engines: dict[str, Engine] = {}
        self._rows_so_far = _ROWS_THAT_PAY * expects_many
        self._may_compile = self.size <= _LARGEST_FOR_AUTO and not graph.host_words

    def engine(self, rows: int | None) -> Engine:
        """`rows` is None for a call on scalars."""
        backend = self._backend
        if backend == "auto":
            backend = "python" if rows is None else "native" if self._native_pays(rows) else "numpy"
        if backend not in self._engines:
            self._engines[backend] = self._make(backend)
        return self._engines[backend]

    def _make(self, backend: str) -> Engine:
        if backend == "native":
            from rpnc.runtime.native_engine import NativeEngine

            self.native = self.native or NativeEngine(self.graph)
            return self.native
        if backend == "numpy" and self.independent:
            from rpnc.runtime.numpy_engine import NumpyEngine

            return NumpyEngine(self.graph)
        from rpnc.runtime.python_engine import PythonEngine

        return PythonEngine(self.graph, with_numpy=backend == "numpy")

    def _native_pays(self, rows: int) -> bool:
        if self.native or not self._may_compile or self.on_vectors:
            return bool(self.native)
        from rpnc.runtime.native_engine import NativeEngine
        from rpnc.runtime.toolchain import NativeUnavailable

        is_first = not self._rows_so_far
        self._rows_so_far += max(rows, _ROWS_A_CALL)
        try:
            if self._rows_so_far >= _ROWS_THAT_PAY:
                self.native = NativeEngine(self.graph)
            elif is_first:
                self.native = NativeEngine.if_cached(self.graph)
        except NativeUnavailable:
            self._may_compile = False
        return bool(self.native)
