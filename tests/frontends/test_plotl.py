import calendar
import datetime
import math

import numpy as np
import pytest

import rpnc
from tests.support.paths import BACKENDS, STRICT_C, close, module_of, run

ROWS = np.array([1.0, 2.0, -3.0, 4.0])
RUNNING = [
    ("$sum = 10  y={$sum c1 add dup set($sum)}", [11, 13, 10, 14]),
    ("$sum = 10  $sum = {$sum c1 add}  y={$sum}", [11, 13, 10, 14]),
    ("$sum = {$sum c1 add}  y={$sum}", [1, 3, 0, 4]),
    ("$last = 9  y={$last}  $last = {c1}", [9, 1, 2, -3]),
    ("$last = {3 3 mul}  y={$last}  $last = c1", [9, 1, 2, -3]),
    ("{0 sav} y={rec c1 add dup sav}", [1, 3, 0, 4]),
    ("y={ exists($last) if c1 $last sub else 0 endif c1 set($last) }", [0, 1, -5, 7]),
    ("$n = 0 y={ c1 0 9 inc pop $n 1 add dup set($n) }", [1, 2, math.nan, 3]),
    ("y={ c1 0 gt if c1 dup sav else rec endif }", [1, 2, 2, 4]),
    ("y={ c1 2 gt if rec else c1 0 lt if rec else c1 endif endif }", [1, 2, math.nan, math.nan]),
]


def test_a_sequence():
    function = rpnc.compile("$a = 3.6  x={c1} y={c2 $A mul} c7 = 2", "plotl")
    assert (function.inputs, function.outputs) == (("c1", "c2"), ("x", "y", "c7"))
    assert function(1, 10) == (1, 36, 2)
    assert rpnc.compile("x={x 1 add} y={x y mul}", "plotl")(x=1, y=5) == (2, 10)
    assert rpnc.compile("{ c1 sav } x={ rec 2 mul }", "plotl")(4) == 8


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("source", "expected"), RUNNING)
def test_state_gives_the_row_by_row_answer(source, expected, backend):
    function = rpnc.compile(source, "plotl", backend=backend)
    assert close(function(c1=ROWS), expected)
    assert close(function(c1=ROWS), expected), "a call without a state starts afresh"
    state = rpnc.State()
    assert close(
        [*function(c1=ROWS[:1], state=state), *function(c1=ROWS[1:], state=state)], expected
    )


@pytest.mark.parametrize(("source", "expected"), RUNNING)
def test_state_in_generated_code(source, expected, tmp_path):
    assert close(module_of(rpnc.transpile(source, "plotl", "numpy"))["f"](ROWS), expected)
    main = """#include <stdio.h>
        int main(void) {
            const double rows[] = {1, 2, -3, 4}, *in[1]; double y[4], *out[1]; f_context context;
            in[0] = rows; out[0] = y; f_init(&context); f_batch(&context, 4, in, out);
            for (int i = 0; i < 4; i++) printf("%g ", y[i]);
        }"""
    (tmp_path / "main.c").write_text(rpnc.transpile(source, "plotl", "c") + main + "\n")
    run("gcc", *STRICT_C, "main.c", "-lm", cwd=tmp_path)
    assert close([float(x) for x in run(tmp_path / "a.out").split()], expected)


def test_a_variable_given_for_each_row_is_no_state():
    function = rpnc.compile("{ $a 2 mul set($a) $a c1 add }", "plotl")
    assert list(function(np.array([1.0, 5.0]), 0)) == [2, 10]
    assert list(function(1, np.zeros(2))) == [2, 4]


def test_the_calendar():
    days = [
        datetime.date(year, 1, 1) + datetime.timedelta(i)
        for year in (1900, 2000, 2023, 2024)
        for i in range(365 + calendar.isleap(year))
    ]
    year, month, day, count = np.array(
        [(d.year, d.month, d.day, d.timetuple().tm_yday) for d in days]
    ).T
    found = rpnc.compile("x={c1 c2 c3 doy} y={c1 c4 mon} z={c1 c4 dom}", "plotl")(
        year, month, day, count
    )
    assert np.array_equal(found, [count, month, day])


def test_a_command_file(tmp_path):
    path = tmp_path / "cast.plotl"
    path.write_text(
        "# a cast\n$k = 2\nread cast.dat x={c1 dup sav} y={c2 $k mul}\nplot\n$z = {rec 1 add}\n"
    )
    functions, state = rpnc.load(path), rpnc.State()
    assert list(functions) == ["x", "y", "z"]
    assert (functions["x"](4, state=state), functions["y"](3, 2), functions["z"](state=state)) == (
        4,
        6,
        5,
    )


def test_dump_and_debug_print_the_stack(capfd):
    assert rpnc.compile("{ 7 sav 1 $a dump debug add }", "plotl")(2) == 3
    assert (
        capfd.readouterr().err
        == "math stack: (1, 2)\npermanent stack: (7)\ndebug: (1, 2)\nadd: (3)\n"
    )
