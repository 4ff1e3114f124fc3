"""The README and docs/: their Python runs, their links lead somewhere, and no name is left out."""

import doctest
import re
from pathlib import Path

import pytest
from test_docstrings import THINGS

ROOT = Path(__file__).parents[2]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


@pytest.mark.parametrize("name", PAGES)
def test_page(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PAGES[name].read_text(encoding="utf-8")
    assert text.count("```python\n") == text.count("```python\n>>> "), "Python that is not run"
    assert doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8").failed == 0
    for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (PAGES[name].parent / target).exists(), target


def test_the_reference_names_everything_public():
    words = set(re.findall(r"\w+", PAGES["api.md"].read_text(encoding="utf-8")))
    assert {name.rpartition(".")[2] for name in THINGS} - words == set()
