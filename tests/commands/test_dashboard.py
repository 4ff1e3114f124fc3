"""The front page and the rule for regressions, on made-up results. asv itself runs in CI."""

import json
import shlex
import subprocess
import urllib.request
from types import SimpleNamespace

import pytest
from browser import opened

from asv_benchmarks.charts import SECTIONS, every_line
from asv_benchmarks.samplers import Figure, Unavailable, library, read_together, seconds
from dashboard import explorer, front_page
from dashboard.__main__ import measure_and_publish
from dashboard.changes import doubt
from dashboard.compare import regressions
from dashboard.history import Measurement, Point, in_words

TYPICAL = {
    "seconds": 2e-4,
    "instructions": 2000,
    "bytes": 1e8,
    "times as fast": 1500,
    "ratio": 1,
    "relative error": 1e-16,
    "cores": 0.05,
}


def point(name="0.2.0", cpu="Some CPU", noise=0.02, **factors):
    values = {}
    for chart, line in every_line():
        if (factor := factors.get(line.name, 1)) is not None:
            values[line.name] = Measurement(
                *(it * factor * TYPICAL[chart.unit] for it in (1, 1, 1 + noise))
            )
    return Point(name * 8, name, cpu, values)


@pytest.mark.pages
def test_the_front_page_in_a_browser(tmp_path):
    history = [
        point("0.1.0", "<b>old", exact=None, error=0),
        point(var=30),
        point("0.3.0", push=None, tau_paper=0.002, tau_measured=1.28, noise=0.04),
    ]
    (tmp_path / "index.html").write_text(front_page.render(history), encoding="utf-8")
    with opened(tmp_path / "index.html") as page:
        widths = page.evaluate("[...document.images].map(it => it.naturalWidth)")
        text, headline = page.inner_text("body"), page.inner_text(".headline")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    for words in ("+28%: better, beyond the noise of 10%", "+0%, within", "differ by 4%"):
        assert words in headline
    assert text.count("off the chart") == 1
    assert len(widths) == sum(map(len, SECTIONS.values()))
    assert min(widths) > 300
    for words in ("pkafast 0.3.0", "<b>old for 0.1.0", "higher is better", "1,500", "push none"):
        assert words in text


@pytest.mark.parametrize(
    ("history", "words"),
    [
        ([point()], "0.2.0 has no earlier release"),
        ([point(cpu="other"), point(var=2)], "cannot be compared"),
        ([point(), point(var=1.09, error=5, tau_calibrated=3)], "Nothing has changed"),
        ([point(), point(var=1.3, tau_measured=1.28)], "1 got better and 1 got worse since 0.2.0"),
        ([point(), point(var=1.3, noise=0.4)], "Nothing has changed"),
        ([point(), point(var=1.3, host_memory=1.25)], "Nothing has changed"),
        ([point(), point(memory_int64=1.2, host_memory=1.25)], "figures, 1 got worse"),
        ([point(other_load=20), point(var=2)], "0.2.0 was measured on a busy host"),
        ([point(), point(var=None, push=None)], "2 stopped running"),
        ([point()], "the paper model holds"),
        (
            [point(tau_paper=0.002)],
            "does not hold: it predicts a τ_a of 3 where 1,500 was measured",
        ),
        ([point(tau_measured=None)], "τ_a was not measured"),
    ],
)
def test_the_verdict(history, words):
    assert words in front_page.verdict(history)


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([point("0.1.0", var=1.2), point("0.2.0"), point(var=2), point(var=2)], {"var": "0.2.0"}),
        (
            [point("0.1.0", tau_measured=2, tau_paper=2), point(), point()],
            {"tau_measured": "0.1.0"},
        ),
        ([point("0.1.0"), *(point(count_push=1.02**k) for k in (1, 2))], {"count_push": "0.1.0"}),
        ([point(), point(var=2), point(var=1.05)], {}),
        ([point(cpu="other"), point(var=2), point(var=2)], {}),
        ([point(), point(var=2), point(var=2, other_load=20)], {}),
        ([point(), point(var=2)], {}),
    ],
)
def test_a_loss_is_remembered_until_it_is_made_up(history, expected):
    behind = front_page.past_their_best(history)
    assert [line.name for _, line in behind] == list(expected)
    assert ("1 figure is worse than at its best" in front_page.verdict(history)) == bool(expected)
    for name, best in expected.items():
        assert f"since its best, in {best}" in front_page.old_losses(history), name


def test_doubts_are_about_times_alone():
    def doubts(point):
        return [doubt(point, *front_page.LINES[it]) for it in ("var", "tau_measured", "error")]

    assert doubts(point()) == [None] * 3
    assert doubts(point(noise=0.05)) == ["not confirmed: repeats differ by 5%", None, None]
    assert doubts(point(other_load=20)) == ["the host was busy"] * 2 + [None]


def test_one_series_that_fails_leaves_the_others():
    figures = {
        "good": seconds(lambda: lambda: 2.0),
        "new": seconds(lambda: library("99.0")),
        "broken": Figure(lambda: [1 / 0]),
    }
    found = read_together(figures, 0)
    assert found["good"] == [2, 2]
    assert (type(found["new"]), type(found["broken"])) == (Unavailable, ZeroDivisionError)


def test_a_stopped_run_leaves_a_page_and_a_command_that_serves_it(tmp_path, monkeypatch, capsys):
    measured, site = [], tmp_path / "a b"

    def run(commits, series):
        if measured:
            raise KeyboardInterrupt
        measured.append(point(*commits))

    runner = SimpleNamespace(run=run, history=lambda: measured, asv=lambda *_: None, status=0)
    monkeypatch.setattr(explorer, "make_readable", lambda *_: None)
    monkeypatch.setattr(front_page, "plot", lambda *_: b"")
    measure_and_publish(runner, ["0.9.0", "0.8.0"], site, [])
    assert runner.status == 130
    command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().partition("(")[2].partition(")")[0]
            assert address.startswith("http://127.0.0.1:")
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
                assert b"<h1>pkafast 0.9.0" in page.read()
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"var": 1.2, "push": 0.5, "error": 5, "tau_measured": 9}, []),
        ({"var": 1.3, "exact": None}, ["var", "exact"]),
        ({"count_small_var": 1.04, "count_push": 1.02}, ["count_small_var"]),
        ({"memory_int64": 1.2, "error": 50}, ["memory_int64", "error"]),
    ],
)
def test_what_counts_as_a_regression(change, expected):
    assert [line.name for _, line in regressions(point(), point(**change))] == expected


def test_a_new_feature_is_no_regression():
    assert regressions(point(exact=None), point()) == []


def test_the_explorer_names_releases_and_colours_no_neutral_series(tmp_path):
    summary = tmp_path / "graphs" / "machine" / "summary.json"
    summary.parent.mkdir(parents=True)
    rows = [
        {"name": f"series.track_{name}", "prev_value": 2}
        for name in ("u_a_over_u_m_native", "tau_measured")
    ]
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
