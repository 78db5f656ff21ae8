"""Programs with their right results, from the real programs and the manuals, on every path."""

import json
from pathlib import Path

import pytest

import rpnc
from rpnc.routine import make_routine
from tests.support.paths import BACKENDS, CompiledC, close, module_of, outcome, through_c

GROUPS = [
    (dialect, part) for dialect in ("gri", "plotl", "postscript", "wrspice") for part in range(4)
]


def programs(dialect, part):
    """Each source that compiles, with its cases. One that doesn't must be meant to fail."""
    by_source = {}
    for line in (Path(__file__).parent / "cases" / f"{dialect}.jsonl").read_text().splitlines():
        case = json.loads(line)
        by_source.setdefault((case["source"], tuple(case["inputs"])), []).append(case)
    for (source, inputs), cases in list(by_source.items())[part::4]:
        try:
            rpnc.compile(source, dialect, inputs=inputs)
        except rpnc.CompileError:
            assert all(case["expect"] is None for case in cases), source
        else:
            yield source, inputs, cases


def check(cases, call):
    for case in cases:
        assert close(call(case["inputs"]), case["expect"], case["tolerance"]), case


@pytest.mark.parametrize("path", [*BACKENDS, "python module", "numpy module"])
@pytest.mark.parametrize(("dialect", "part"), GROUPS)
def test_cases_in_python(dialect, part, path):
    for source, inputs, cases in programs(dialect, part):
        if path in BACKENDS:
            function = rpnc.compile(source, dialect, backend=path, inputs=inputs)
        else:
            function = module_of(rpnc.transpile(source, dialect, path.split()[0], inputs=inputs))[
                "f"
            ]
        check(cases, lambda values, f=function: outcome(f, *values.values()))


@pytest.mark.parametrize(("dialect", "part"), GROUPS)
def test_cases_in_c(dialect, part, tmp_path):
    plain = []
    for source, inputs, cases in programs(dialect, part):
        routine = make_routine(source, dialect, inputs=inputs)
        graph = routine.graph()
        if graph.rows_are_independent and all(item.per_row for item in graph.inputs):
            plain.append((routine, cases))
        else:
            check(cases, lambda x, s=source: through_c(s, dialect, x, tmp_path, inputs=list(x)))
    compiled = CompiledC([routine for routine, _ in plain], tmp_path)
    for index, (_, cases) in enumerate(plain):
        check(cases, lambda values, i=index: compiled.row(i, values.values()))
