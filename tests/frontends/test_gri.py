import math
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import rpnc
from rpnc.ir.values.sed import sed
from tests.support import oracles
from tests.support.paths import (
    BACKENDS,
    STRICT_C,
    assert_on_every_path,
    close,
    module_of,
    needs,
    run,
)

SCRIPTS = [
    *Path("/usr/share/doc/gri/examples").glob("*.gri"),
    *Path("/usr/share/gri").glob("*/gri.cmd"),
]
MISSING = [
    (".a. 1 +", -99),
    (".a. 0 /", -99),
    (".a. 0 <", 0),
    (".a. 0 >", 1),
    (".a. 0 &", 0),
    (".a. 1 &", -99),
    (".a. 1 |", 1),
    (".a. 0 |", -99),
    (".a. !", -99),
    (".a. 1 + ismissing", 1),
    (".a. pop 3", 3),
    (".a. 0 power", -99),
]


@pytest.mark.parametrize(("source", "result"), MISSING)
def test_missing_values(source, result, tmp_path):
    assert_on_every_path(source, "gri", {"a": -99.0}, [result], tmp_path, missing=-99)


@needs("gri")
@pytest.mark.parametrize("a", [-99.0, -99.009, -99.02])
def test_missing_values_in_the_real_gri(a, tmp_path):
    for source, _ in MISSING:
        ours = rpnc.compile(source, "gri", missing=-99).evaluate(a)
        theirs = oracles.gri(f"{{rpn {source}}}", {"a": a}, tmp_path, "set missing value -99")
        assert close(None if ours.faulted else [ours.values], theirs), source


def test_statistics_leave_missing_values_out(tmp_path):
    columns = {"x": [1, 2, 4, 7], "y": [5, -99, 1, 7]}
    assert_on_every_path(
        "y x area y size + y median +", "gri", columns, [20], tmp_path, missing=-99
    )
    assert_on_every_path("y mean", "gri", {"y": [1, math.nan, 3]}, [2], tmp_path)


@pytest.mark.parametrize(
    ("source", "result"), [(".a. exp", math.nan), ("1 .a. exp /", 0), (".a. 0 remainder", math.nan)]
)
def test_only_a_result_that_overflows_is_missing(source, result, tmp_path):
    assert_on_every_path(source, "gri", {"a": 1000.0}, [result], tmp_path)


def test_log_axes(tmp_path):
    values = {"a": 10.0, "xleft": 1.0, "xright": 100.0}
    assert_on_every_path(".a. xusertocm", "gri", values, [11], tmp_path, log_axes="x")
    assert_on_every_path(".a. 1 + xcmtouser", "gri", values, [10], tmp_path, log_axes="x")
    assert rpnc.compile("set x type log\nshow {rpn .a. xusertocm}", "gri")(**values) == 11


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_manuals_column_filling_loop(backend):
    fill_x = rpnc.compile('{rpn .i. .n. 1 - / .i. "x" =}', "gri", backend=backend)
    fill_y = rpnc.compile('{rpn x .i. @ 2 power .i. "y" =}', "gri", backend=backend)
    goes_on = rpnc.compile("{rpn .i. .n. >}", "gri", backend=backend)
    x, y, i = [], [], 0
    while goes_on(i=i, n=5):
        fill_x(i=i, n=5, x=x)
        fill_y(x=x, i=i, y=y)
        i += 1
    assert y == [0, 1 / 16, 1 / 4, 9 / 16, 1]
    with pytest.raises(rpnc.EvaluationError, match="only a list can grow"):
        fill_y(x=x, i=4, y=np.zeros(2))


def test_a_column_is_read_after_it_is_written(tmp_path):
    assert_on_every_path('x max 9 3 "x" = x max + x size +', "gri", {"x": [1, 2]}, [15], tmp_path)


@pytest.mark.parametrize("backend", BACKENDS)
def test_columns_and_text_beside_rows(backend):
    rows = np.array([0.0, 2.0, 7.0])
    found = rpnc.compile("x .i. @ x mean -", "gri", backend=backend)(x=[1, 2, 6], i=rows)
    assert close(found, [-2, 3, math.nan])
    assert list(rpnc.compile('"#" .a. dec2hex strcat', "gri", backend=backend)(rows * 8)) == [
        "#0",
        "#10",
        "#38",
    ]


def test_assignments_are_outputs():
    function = rpnc.compile('{rpn 10 ".ten." = "hello" "\\\\greeting" =}', "gri")
    assert (function.outputs, function()) == (("ten", "greeting"), (10, "hello"))
    assert rpnc.compile(".b. = {rpn .a. 1 +}\n.c. = {rpn .b. dup *}", "gri")(2) == (3, 9)


def test_a_host_words_error_shows_its_place_once(cli):
    assert cli("eval", "-e", '{rpn "ls" system}').err.count("-->") == 1


@pytest.mark.parametrize("backend", BACKENDS)
def test_system_runs_only_if_allowed(backend, tmp_path):
    source, trace = f'"touch {tmp_path}/ran; echo hi" system', tmp_path / "ran"
    for target in ("python", "numpy", "c"):
        rpnc.transpile(source, "gri", target)
    with pytest.raises(rpnc.EvaluationError, match="allow"):
        rpnc.compile(source, "gri", backend=backend)()
    with pytest.raises(PermissionError):
        module_of(rpnc.transpile(source, "gri", "python"))["f"]()
    allowed = rpnc.compile(source, "gri", backend=backend, allow_system=True)
    assert not trace.exists()
    assert allowed() == "hi"
    assert trace.exists()


@pytest.mark.parametrize("backend", BACKENDS)
def test_host_words_run_in_order_once_a_row(backend):
    counter = iter(range(100))
    function = rpnc.compile(
        "rand rand 10 * + .a. +", "gri", backend=backend, host={"rand": lambda: next(counter)}
    )
    assert list(function(np.zeros(2))) == [10, 32]


@needs("sed")
@pytest.mark.parametrize(
    "script",
    [r"s/\(a\)\(b*\)/\2\1/g", "s/a*/x/g", "s/b$/&&/", "s/^a/[&]/", "y/ab/ba/",
     r"s/[[:digit:]]\{2,3\}/N/g", "s/a/x/2",
     r"s|/|\||g", r"s/\(.\)\1/=/g", r"s/a\|ab/!/", "s/[^a-c]/_/g", "s/A/z/gI",
     r"s/\./+?/;s/b\+/B/", "s/*/x/", "s/a+/x/"],
)  # fmt: skip
def test_sed_is_the_real_sed(script):
    for text in ("abba cab", "a+a*a", "1234/5.aab", ""):
        assert sed(text, script) + "\n" == run("sed", "-e", script, input=text + "\n"), text


@needs("gri")
def test_text_widths_are_gris(tmp_path):
    text = "".join(chr(code) for code in range(32, 127) if chr(code) not in '"\\$')
    pieces = [f'{{rpn "a{text[i : i + 7]}" width}}' for i in range(0, len(text), 7)]
    ours = [rpnc.compile(piece, "gri")() for piece in pieces]
    assert close(ours, oracles.gri("\n".join(pieces), {}, tmp_path), 1e-5)  # its table has 5 digits


def test_a_script(tmp_path):
    path = tmp_path / "cast.gri"
    path.write_text(
        "# {rpn not this}\nrpnfunction twice 2 *\n"
        ".rho. = {rpn .t. twice \\\n  1 +} // {rpn nor this}\n"
        'draw label "{rpn #}" at {rpn .rho. 1 -} {rpn 3}\n'
        ".rho. = {rpn .rho. sqrt}\n.bad. = {rpn oops}\n"
    )
    with pytest.warns(UserWarning, match="bad is left out"):
        functions = rpnc.load(path)
    assert list(functions) == ["rho", "line5", "line5_2", "rho_line6"]
    assert (functions["rho"](t=4), functions["line5"](9), functions["rho_line6"](9)) == (9, 8, 3)


@pytest.mark.skipif(len(SCRIPTS) < 2, reason="gri and gri-html-doc are not installed")
def test_gris_own_scripts(cli, tmp_path):
    with warnings.catch_warnings(action="error"):
        assert sum(len(rpnc.load(path)) for path in SCRIPTS) > 150
    for name, target in (("all.py", "python"), ("all_numpy.py", "numpy"), ("all.c", "c")):
        assert cli("compile", *SCRIPTS, "-t", target, "-o", name) == (0, "", "")
    for name in ("all.py", "all_numpy.py"):
        assert len(module_of((tmp_path / name).read_text())) > 150
    assert subprocess.run(["gcc", *STRICT_C, "-c", "all.c"], check=False).returncode == 0
