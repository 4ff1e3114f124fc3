"""Builds the site from the Markdown pages, the README and the docstrings. `make docs` runs it."""

import importlib
import inspect
import re
import shutil
from pathlib import Path

import pkafast

DOCS = Path(__file__).parent
MODULES = ["pkafast", *re.findall(r"\[`(pkafast\.\w+)`\]", (DOCS / "api.md").read_text("utf-8"))]
# The methods that lead the page of an accumulator.
FIRST = ("update", "push")

project, release = "pkafast", pkafast.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", f"pkafast {release}"
html_show_copyright = html_show_sourcelink = False
# A page that is opened from disk cannot fetch excerpts for its search results.
html_show_search_summary = False
smartquotes = False
myst_heading_anchors = 3
default_role = "literal"
# The docstrings say the types in words, which read better than the annotations.
autodoc_typehints = "none"
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]


def reference_page(module, name):
    thing, title = getattr(importlib.import_module(module), name), f"{module}.{name}"
    heading = title.removeprefix("pkafast.")
    text = f"{heading}\n{'=' * len(heading)}\n\n"
    if not inspect.isclass(thing):
        return f"{text}.. autofunction:: {title}\n"
    text += f".. autoclass:: {title}\n\n"
    # Fields are described by the class itself, and scikit-learn's methods by scikit-learn.
    members = {it: getattr(thing, it) for it in dir(thing) if not it.startswith("_")}
    own = [it for it, member in members.items() if "pk" in examples_of(member)]
    for it in sorted(own, key=lambda it: (*FIRST, it).index(it)):
        kind = "method" if callable(members[it]) else "attribute"
        text += f"   .. auto{kind}:: {it}\n" + "      :no-value:\n" * (kind == "attribute")
    return text


def examples_of(member):
    return (inspect.getdoc(member) or "").partition(">>>")[2]


def write_reference(app):
    """Write a page for each public name."""
    folder = DOCS / "reference"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for module in MODULES:
        for name in set(importlib.import_module(module).__all__) - {"__version__"}:
            (folder / f"{module}.{name}.rst").write_text(reference_page(module, name), "utf-8")


def linked(row):
    """Return a line of the API index, with a link on each name that has a page."""
    module = re.search(r"`(pkafast\.\w+)`|$", row)[1] or "pkafast"

    def link(found):
        page = f"reference/{module}.{found[1]}.rst"
        return f"[{found[0]}]({page})" if (DOCS / page).exists() else found[0]

    return re.sub(r"`(\w+)`", link, row)


def adapt(app, page, source):
    """The pages are written to be read as plain files too, so what only the site needs is here."""
    text = source[0]
    if page == "index":
        readme = (DOCS.parent / "README.md").read_text("utf-8")
        text = re.sub(r"\]\((?!https:)", "](../", readme).replace("](../docs/", "](") + text
    elif page == "api":
        text = "\n".join(map(linked, text.splitlines()))
        text += "\n\n```{toctree}\n:hidden:\n:glob:\n\nreference/*\n```\n"
    text = text.replace("```python\n>>>", "```pycon\n>>>").replace("\n\n```\n", "\n```\n")
    source[0] = re.sub(r" *# doctest:.*", "", text)


def setup(app):
    app.connect("builder-inited", write_reference)
    app.connect("source-read", adapt)
