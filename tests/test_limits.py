"""Past a limit comes a refusal, under a 2 GiB cap. Below it, nothing recurses or explodes."""

import resource

import pytest

import rpnc
from rpnc.backends.c.files import c_files
from rpnc.generation import unit_for
from rpnc.routine import make_routine
from tests.support.paths import STRICT_C, close, module_of, run

DOUBLING = "rpnfunction f0 1 +\n" + "".join(f"rpnfunction f{i + 1} f{i} f{i}\n" for i in range(60))
HOSTILE = {
    "braces": ("postscript", "{" * 100_000 + "}" * 100_000),
    "parentheses": ("wrspice", "(" * 100_000 + "1" + ")" * 100_000),
    "parentheses in python": ("python", "(" * 100_000 + "1" + ")" * 100_000),
    "minus signs in python": ("python", "-" * 100_000 + "1"),
    "elifs in python": ("python", "def f(a):\n if a: pass\n" + " elif a: pass\n" * 30_000),
    "loops in python": (
        "python",
        "def f():\n for i in range(9999):\n  for j in range(9999): pass\n return 1",
    ),
    "ifs": ("plotl", "1 if " * 100_000 + "endif " * 100_000),
    "choices": ("wrspice", "0 ? 1 : " * 40_000 + "1"),
    "doubling macros": ("gri", DOUBLING + "{rpn 1 f60}"),
    "empty doubling macros": ("gri", DOUBLING.replace("1 +", "") + "{rpn 1 f60}"),
    "doubling text": ("gri", '"x" ' + "dup strcat " * 60),
    "repeated copy": ("postscript", "1 " + " ".join(f"{2**i} copy" for i in range(30))),
    "repeated copy by an input": ("postscript", "dup 1 " + "1 index cvi copy " * 60),
    "rolls by an input": ("postscript", "dup " * 900 + "dup cvi 1 index cvi roll " * 50),
    "a huge vector": ("wrspice", "vector(1e12)"),
    "a backtracking pattern": ("gri", '"' + "a" * 3000 + r'" "s/\(a*\)*\(a*\)*\1\2b/x/" sed'),
    "a huge source": ("postscript", " " * 5_000_000),
    "many words": ("postscript", "1 " + "1 add " * 500_000),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))  # against a hang, and no measure of speed


@pytest.mark.parametrize("name", HOSTILE)
def test_a_refusal(name, process):
    dialect, source = HOSTILE[name]
    result = process("eval", "-f", dialect, "-", input=source.encode(), preexec_fn=capped)
    assert result.returncode == 1
    assert b"limit" in result.stderr or b"steps" in result.stderr
    assert len(result.stderr) < 500


def test_a_pattern_that_backtracks_elsewhere_is_answered():
    assert rpnc.compile('"' + "a" * 60 + r'" "s/\(a*\)*b/x/" sed', "gri")() == "a" * 60


def test_forty_uneven_branches():
    grow = "".join(f"dup {i} gt {{ dup 1 add exch }} if " for i in range(40))
    shrink = "".join(f"dup {i} gt {{ exch pop }} if " for i in range(40))
    for backend in ("python", "numpy", "native"):
        function = rpnc.compile(
            grow + shrink + "2 mul", "postscript", backend=backend, inputs=["a"]
        )
        assert list(function([-1, 7.5, 99])) == [-2, 15, 198]


@pytest.mark.parametrize("target", ["python", "numpy", "c", "plotl", "postscript", "wrspice"])
@pytest.mark.filterwarnings("ignore::rpnc.ConversionWarning")
def test_the_deepest_nesting(target, tmp_path):
    source = "".join(f"$a {i} lt if {i} $a div else " for i in range(250)) + "-1" + " endif" * 250
    text = rpnc.transpile(source, "plotl", target)
    if target == "c":
        run("gcc", *STRICT_C, "-fsyntax-only", "-x", "c", "-", input=text)
    else:
        function = (
            module_of(text)["f"] if target in ("python", "numpy") else rpnc.compile(text, target)
        )
        assert [function(a) for a in (0.5, 200.0, 999.0)] == [2, 201 / 200, -1]


CHAIN = "$a " + " ".join(
    f"{i % 9}.5 add $b div" if i % 2 else "$b sub 0.5 mul" for i in range(10_000)
)


@pytest.fixture(scope="module")
def chain_value():
    x = 1.0
    for i in range(10_000):
        x = (x + i % 9 + 0.5) / 3 if i % 2 else (x - 3) * 0.5
    return x


@pytest.mark.parametrize("target", ["python", "numpy", "plotl", "postscript", "wrspice"])
def test_a_40_000_word_chain(target, chain_value):
    text = rpnc.transpile(CHAIN, "plotl", target)
    function = module_of(text)["f"] if target in ("python", "numpy") else rpnc.compile(text, target)
    assert close(function(1.0, 3.0), chain_value)


def test_a_40_000_word_chain_in_c_and_on_the_command_line(chain_value, cli):
    source = c_files([unit_for(make_routine(CHAIN, "plotl"), "c", "f")], "f").source
    run("gcc", *STRICT_C, "-fsyntax-only", "-x", "c", "-", input=source)
    assert close(rpnc.compile(CHAIN, "plotl", backend="native")(1.0, 3.0), chain_value)
    assert close(
        float(cli("eval", "-f", "plotl", "-e", CHAIN, "--set", "a=1", "b=3").out), chain_value
    )
    with pytest.raises(rpnc.ConversionError, match="8,000 words"):
        rpnc.transpile(CHAIN, "plotl", "gri")
