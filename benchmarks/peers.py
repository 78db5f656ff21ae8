"""Each way to run a workload, as a function of its inputs."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

import rpnc
from benchmarks.workloads import Workload

Runner = Callable[..., Any]


def options(workload: Workload) -> dict[str, Any]:
    return {"inputs": list(workload.inputs), "domain": workload.domain, "range": workload.range}


def compiled(workload: Workload, backend: str) -> Runner:
    return rpnc.compile(workload.source, workload.dialect, backend=backend, **options(workload))


def generated(workload: Workload, language: str) -> Runner:
    namespace: dict[str, Runner] = {}
    exec(
        rpnc.transpile(workload.source, workload.dialect, language, **options(workload)), namespace
    )
    return namespace["f"]


def by_numexpr(workload: Workload) -> Runner:
    import numexpr

    steps = [re.fullmatch(r"(?:(\w+) = )?(.*)", line).groups() for line in workload.numexpr]  # type: ignore[union-attr]

    def run(*arrays: Any) -> Any:
        values, outputs = dict(zip(workload.inputs, arrays, strict=True)), []
        for name, expression in steps:
            if expression in values:
                values[name] = values[expression]
            elif expression.startswith("int("):  # numexpr has no cast
                values[name] = values[expression[4:-1]].astype(np.int32)
            elif name:
                values[name] = numexpr.evaluate(expression, values)
            else:
                outputs.append(numexpr.evaluate(expression, values))
        return outputs[0] if len(outputs) == 1 else tuple(outputs)

    return run


def by_numba(workload: Workload) -> Runner:
    """A `prange` loop over the hand-written function, as one writes for `parallel=True`."""
    import numba

    names = list(workload.inputs)
    outputs = [f"out{i}" for i in range(len(workload.range or [0, 1]) // 2)]
    source = f"""
def run({", ".join(names)}):
    {", ".join(outputs)} = {", ".join([f"np.empty(len({names[0]}))"] * len(outputs))}
    for i in numba.prange(len({names[0]})):
        {", ".join(f"{out}[i]" for out in outputs)} = row({", ".join(f"{x}[i]" for x in names)})
    return {", ".join(outputs)}
"""
    namespace = {
        "np": np,
        "numba": numba,
        "row": numba.njit(inline="always", error_model="numpy")(workload.python),
    }
    exec(source, namespace)
    runner: Runner = numba.njit(parallel=True, error_model="numpy")(namespace["run"])
    return runner


def by_copying(workload: Workload) -> Runner:
    """One thread copies as many bytes as the workload reads and writes, half in and half out."""
    moved = len(workload.inputs) + len(workload.range or [0, 1]) // 2

    def run(*arrays: Any) -> Any:
        halves = [arrays[i % len(arrays)] for i in range(moved // 2)]
        return [x.copy() for x in (*halves, arrays[-1][: len(arrays[-1]) // 2 * (moved % 2)])]

    return run


def inputs_for(workload: Workload, rows: int) -> list[Any]:
    generator = np.random.default_rng(0)
    arrays = [generator.uniform(low, high, rows) for low, high in workload.inputs.values()]
    return [np.floor(array) for array in arrays] if workload.whole else arrays
