"""The manual's examples do what they show. In shown output, `...` stands for anything."""

import doctest
import re
import shlex
import shutil

import pytest

import ftx
from conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(text):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if text in page.read_text()], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)


@pages_with(">>>")
def test_python_examples(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pages_with("```console")
def test_commands(page, cli):
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for example in re.split(r"^\$ ftx ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            command, _, status = command.partition("# exit status")
            output = cli(*shlex.split(command), status=int(status or 0)).output
            assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


@pages_with("```toml")
def test_model_examples(page):
    for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL):
        assert all(0 < result.probability < 1 for result in ftx.analyze(ftx.loads(block)))


@pages_with(".md")
def test_links(page):
    for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text()):
        assert (page.parent / target).exists(), target
