"""The README and docs/: their Python runs, their links lead somewhere, and no name is left out."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
from browser import opened
from test_docstrings import THINGS

import pkafast as pk
from benchmarks.excerpts import cells_of, divide
from benchmarks.timing import table

ROOT = Path(__file__).parents[2]
SITE = ROOT / "build" / "docs"
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


@pytest.mark.parametrize("name", PAGES)
def test_page(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PAGES[name].read_text(encoding="utf-8")
    assert text.count("```python\n") == text.count("```python\n>>> "), "Python that is not run"
    assert doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8").failed == 0
    for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (PAGES[name].parent / target).exists(), target


def test_the_index_names_everything_public():
    listed = set()
    for row in PAGES["api.md"].read_text(encoding="utf-8").splitlines():
        module = re.search(r"`(pkafast\.\w+)`|$", row)[1] or "pkafast"
        listed |= {module, *(f"{module}.{it}" for it in re.findall(r"[,|] `(\w+)`", row))}
    public = {it for it in THINGS if not inspect.isclass(THINGS.get(it.rpartition(".")[0]))}
    assert listed - {"pkafast.__version__"} == public


def test_the_table_of_accumulators_is_true():
    text = PAGES["accumulators.md"].read_text(encoding="utf-8")
    common = set(re.findall(r"`(\w+)`", re.search("All of them also have.*", text)[0]))
    rows = dict(re.findall(r"^\| `(\w+)` (.*)", text, re.M))
    assert set(rows) == {it for it in pk.__all__ if hasattr(getattr(pk, it), "merge")}
    for name, row in rows.items():
        members = {it for it in dir(getattr(pk, name)) if not it.startswith("_")}
        assert set(re.findall(r"`(\w+)`", row)) | common == members, name


def test_the_manual_gets_the_chosen_jobs_and_every_loss():
    def row(work, peer, one, every):
        return [7, work, "1 ms", "2.0", f"{peer}, 3 ms", "2x", one, every]

    rows = [
        row("Sum", "NumPy", "3.00x", "1,200x"),
        row("The same, against unstable sums", "numbagg", "*1.10x, missed*", "*0.90x, missed*"),
        row("A cliff", "pkafast, flat", "0.50x", "0.50x"),
    ]
    text = table(range(8), rows)
    parts = {name: cells_of(it)[1] for name, it in divide(text, ["Sum"]).items()}
    assert parts["jobs"] == [["Sum", "1 ms", "NumPy, 3 ms", "3.00x", "1,200x"]]
    assert parts["losses"] == [
        ["Sum, against unstable sums", "1 ms", "numbagg, 3 ms", "1.10x", "0.90x"]
    ]
    assert [it[-1] for it in parts["speed"]] == ["met", "*missed*", "0.50x"]
    with pytest.raises(SystemExit, match="Renamed"):
        divide(text, ["Renamed"])


@pytest.mark.pages
@pytest.mark.skipif(not SITE.exists(), reason="`make docs` builds the site")
def test_the_site_describes_every_public_name():
    pages = "".join(it.read_text(encoding="utf-8") for it in SITE.glob("reference/*.html"))
    names = {name for name, thing in THINGS.items() if not inspect.ismodule(thing)}
    assert set(re.findall(r'<dt class="sig[^>]* id="([\w.]+)"', pages)) == names


@pytest.mark.pages
@pytest.mark.skipif(not SITE.exists(), reason="`make docs` builds the site")
def test_the_site_can_be_searched_with_no_network():
    with opened(SITE / "index.html", within=SITE) as page:
        page.locator("input[name=q]").first.fill("CUPED")
        page.keyboard.press("Enter")
        page.locator("ul.search a", has_text="Recipes").first.click()
        page.get_by_text("pooled").first.wait_for()
        page.goto((SITE / "api.html").as_uri())
        page.locator("article a", has_text="Grouped").first.click()
        page.wait_for_url("**/pkafast.Grouped.html")
        text = page.inner_text("article")
    assert all(
        it in text for it in ("nan_policy", "anova()", "assumes that the values are independent")
    )
