"""The front page and the rule for regressions, on made-up results. asv itself runs in CI."""

import json

import pytest
from browser import opened

from asv_benchmarks.charts import SECTIONS
from dashboard import explorer, front_page
from dashboard.compare import regressions
from dashboard.history import Measurement, Point, every_line, in_words

TYPICAL = {
    "seconds": 2e-4,
    "bytes": 1e8,
    "times as fast": 1500,
    "ratio": 1,
    "relative error": 1e-16,
}


def point(name="0.2.0", cpu="Some CPU", **factors):
    values = {}
    for chart, line in every_line():
        if (factor := factors.get(line.name, 1)) is not None:
            values[line.name] = Measurement(
                *(it * factor * TYPICAL[chart.unit] for it in (1, 0.9, 1.2, 0.8))
            )
    return Point(name * 8, name, cpu, values)


def test_the_front_page_in_a_browser(tmp_path):
    history = [
        point("0.1.0", "<b>old", exact=None, error=0),
        point(var=30),
        point("0.3.0", push=None),
    ]
    (tmp_path / "index.html").write_text(front_page.render(history), encoding="utf-8")
    with opened(tmp_path / "index.html") as page:
        widths = page.evaluate("[...document.images].map(it => it.naturalWidth)")
        text = page.inner_text("body")
    assert len(widths) == sum(map(len, SECTIONS.values()))
    assert min(widths) > 300
    for words in ("pkafast 0.3.0", "<b>old for 0.1.0", "higher is better", "1,500", "push none"):
        assert words in text


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"var": 1.2, "push": 0.5, "error": 5, "tau_measured": 9}, []),
        ({"var": 1.3, "exact": None}, ["var", "exact"]),
        ({"memory_int64": 1.2, "error": 50}, ["memory_int64", "error"]),
    ],
)
def test_what_counts_as_a_regression(change, expected):
    assert [line.name for _, line in regressions(point(), point(**change))] == expected


def test_a_new_feature_is_no_regression():
    assert regressions(point(exact=None), point()) == []


def test_the_explorer_names_releases_and_colours_no_fall_in_tau(tmp_path):
    summary = tmp_path / "graphs" / "machine" / "summary.json"
    summary.parent.mkdir(parents=True)
    rows = [{"name": f"series.track_{name}", "prev_value": 2} for name in ("tau_measured", "var")]
    summary.write_text(json.dumps(rows))
    (tmp_path / "index.json").write_text(json.dumps({"revision_to_hash": {"7": point().commit}}))
    (tmp_path / "graphdisplay.js").write_text('$("#title").text(bm_name);')
    explorer.make_readable(tmp_path, [point()])
    assert "pretty_name" in (tmp_path / "graphdisplay.js").read_text()
    assert json.loads((tmp_path / "index.json").read_text())["tags"] == {"0.2.0": 7}
    assert [row["prev_value"] for row in json.loads(summary.read_text())] == [None, 2]


def test_names_are_unique_and_figures_have_units():
    assert len({line.name for _, line in every_line()}) == len(every_line())
    figures = [(9.4e-10, "seconds"), (1e-3, "seconds"), (1.2e8, "bytes"), (1984.2, "ratio")]
    assert [in_words(*it) for it in figures] == ["0.94 ns", "1 ms", "120 MB", "1,984"]
