"""What the manual shows is what happens."""

import doctest
import re
import shutil
import subprocess
import tomllib

import pytest

import rpnc
from rpnc import limits
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def checkout(tmp_path, monkeypatch, installed_commands):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("console")
def test_commands(page, checkout):
    for step in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        pattern = ".*".join(map(re.escape, expected.split("...")))
        assert re.fullmatch(pattern, done.stdout + done.stderr, re.DOTALL), command


@pages_with("pycon")
def test_python(page, checkout):
    text = "".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_sample_table(tmp_path):
    (text,) = blocks(ROOT / "docs" / "own-dialect.md", "toml")
    assert tomllib.loads(text)["format"] == 1
    (path := tmp_path / "tiny.toml").write_text(text)
    assert rpnc.compile("a,3,x,1,MEAN", path)(5) == 8


def test_the_word_lists_are_the_tables(cli):
    assert cli("words", "--markdown").out == (ROOT / "docs" / "words.md").read_text()


def test_every_limit_is_listed():
    page = (ROOT / "docs" / "safety.md").read_text()
    for name, value in vars(limits).items():
        assert not name.isupper() or re.search(rf" {value:,}[ ;]", page), name


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+)\)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
