import pytest

from tests.support.paths import module_of

MODULE = (
    '#!/usr/bin/env python\n# -*- coding: latin-1 -*-\n"""Caf\xe9."""\n'
    'import os  # keep\n\n\ndef _floor(x):\n    return "mine"\n\n\n# about g\n'
    "def g( a ):\n    return 0\n\n\nLAST  =  1\n"
)


def into(cli, source="{rpn .a. floor}", name="g", *more):
    return cli("compile", "-e", source, "-t", "python", "--name", name, "--into", "m.py", *more)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_replacing_leaves_every_other_byte(cli, tmp_path, newline):
    path = tmp_path / "m.py"
    path.write_bytes(MODULE.replace("\n", newline).encode("latin-1"))
    assert into(cli, "{rpn .a. floor}", "g", "--check").status == 1
    assert into(cli).status == 0
    after = path.read_bytes()
    lines = iter(after.decode("latin-1").split(newline))
    kept = [line for line in MODULE.split("\n") if line not in ("def g( a ):", "    return 0")]
    assert all(line in lines for line in kept), "each old line is there, in its order"
    assert after.count(b"\n") == after.count(newline.encode())
    module = module_of(after)
    assert (module["g"](2.5), module["_floor"](1)) == (2, "mine")
    assert into(cli).status == into(cli, "{rpn .a. floor}", "g", "--check").status == 0
    assert path.read_bytes() == after


@pytest.mark.parametrize("start", ["", "x = 1", "# only a comment\n", "from typing import Any\n"])
def test_adding(cli, tmp_path, start):
    path = tmp_path / "m.py"
    path.write_text(start)
    for _ in range(2):
        assert (
            into(cli, "{rpn x mean floor}", "one").status
            == into(cli, '{rpn "M" width floor}', "two").status
            == 0
        )
        assert (
            cli(
                "compile",
                "-f",
                "plotl",
                "-e",
                "$a inv",
                "-t",
                "numpy",
                "--name",
                "three",
                "--into",
                "m.py",
            ).status
            == 0
        )
    text = path.read_text()
    assert start.strip() in text
    assert text.count("def _floor(") == text.count("import math") == text.count("def three(") == 1
    module = module_of(text)
    assert (module["one"]([1, 4]), module["two"](), module["three"](4.0)) == (2, 0, 0.25)


@pytest.mark.parametrize(
    ("text", "says"),
    [("def (", "not Python"), ("math = 3\n", "its own 'math'"), ("g = 3\n", "another kind")],
)
def test_a_module_that_cant_take_it_is_left_alone(cli, tmp_path, text, says):
    (tmp_path / "m.py").write_text(text)
    result = into(cli)
    assert (result.status, says in result.err) == (1, True)
    assert (tmp_path / "m.py").read_text() == text
