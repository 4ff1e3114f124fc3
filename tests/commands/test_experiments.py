"""`pkafast costmodel` and `pkafast reproduce`."""

import json
import sys

import numpy as np
import pytest
from browser import opened

from pkafast._cli import main
from pkafast._experiments import calibrated_model, cost_model, streaming
from pkafast._experiments.claims import Claim, judged, spread
from pkafast._experiments.consumer import stream
from pkafast._experiments.experiment import RunSettings
from pkafast._experiments.machine import cpu_in, cpu_name
from pkafast._experiments.report import Finding, Section, render
from pkafast.costmodel._calibration import training_jobs
from pkafast.costmodel._measure import values_read
from pkafast.costmodel._sampling import timing


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "streaming.png").write_text("left by an earlier run")
    assert main(["reproduce", "--quick", "--out", str(folder)]) == 0
    return folder


def test_the_report_is_complete_and_says_what_was_not_run(reproduced):
    results = json.loads((reproduced / "results.json").read_text())
    page = (reproduced / "report.html").read_text(encoding="utf-8")
    run = {name for name, it in results.items() if it.get("run") is True}
    assert set(results) - run == {"machine", "streaming"}
    assert {path.stem for path in reproduced.glob("*.png")} == run
    assert page.count('src="data:image/png') == page.count("src=") == len(run) == 6
    assert "was not run" in page
    assert page.count('<td class="verdict') == sum(
        len(it.get("claims", [])) for it in results.values()
    )


@pytest.mark.pages
def test_the_report_in_a_browser(reproduced):
    results = json.loads((reproduced / "results.json").read_text())
    with opened(reproduced / "report.html") as page:
        assert page.evaluate("[...document.images].map(it => it.naturalWidth > 500)") == [True] * 6
        assert page.locator("h1 + p").inner_text().startswith("The method")
        assert page.locator(".lead").last.inner_text().startswith("The paper model is refuted")
        cap = page.locator("#model tr", has_text="cannot exceed")
        assert cap.locator(".verdict").inner_text() == "Refuted"
        assert page.locator("#model .better, #model .worse").count() == 0
        # A quick run confirms none of the method's times.
        assert page.locator("#method .doubt").count() >= 5
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        text, links = page.inner_text("body"), page.locator("a").all()
        assert len(links) > page.locator(".verdict").count() > 15
        assert all(page.locator(link.get_attribute("href")).count() == 1 for link in links)
    assert all(words in text for words in ("u_a/u_m", "Misprints", results["machine"]["CPU"]))


def test_verdicts_tell_better_from_worse_and_know_when_they_are_close():
    assert judged([3, 4, 5], 2, 8) == ("holds", False)
    assert judged([7, 9, 9], 2, 8, "higher") == ("better", True)
    assert judged([9], 2, 8) == judged([1], 2, 8) == ("wrong", False)
    assert judged([9, 9, 9], 2, 8, "lower") == judged([1], 2, 8, "higher") == ("worse", False)
    assert (spread([1234.5, 0.5, 2]), spread([3, 3])) == ("2 (0.5 to 1,234)", "3")


def test_the_cpu_is_named_with_its_model():
    text = "cpu family\t: 25\nmodel\t\t: 17\nmodel name\t: AMD EPYC\n"
    assert cpu_in(text) == "AMD EPYC (family 25, model 17)"
    assert cpu_in("CPU implementer\t: 0x41\nCPU part\t: 0xd0c").endswith("0x41, part 0xd0c)")


def test_no_size_that_judges_the_model_was_fitted(reproduced):
    rows = json.loads((reproduced / "results.json").read_text())["cost_model"]["tau"]
    judging = {size for row in rows for size in (row["n2"], row["n1"] + row["n2"])}
    assert not judging & {values_read(*job) for job in training_jobs()}


def test_the_costmodel_command(reproduced, monkeypatch, capsys):
    results = json.loads((reproduced / "results.json").read_text())["cost_model"]
    monkeypatch.setattr(cost_model, "measure", lambda settings: results)
    assert main(["costmodel", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tau"] == results["tau"]
    assert main(["costmodel"]) == 0
    text = capsys.readouterr().out
    assert f"u_a/u_m = {results['unit_costs']['ratio']:.3f}" in text
    assert all(
        word in text for word in ("divide", "Numba", "calibrated", "than Welford", cpu_name())
    )


def test_the_costmodel_command_sets_each_doubt_beside_its_figure(reproduced, monkeypatch, capsys):
    results = json.loads((reproduced / "results.json").read_text())["cost_model"]
    results["doubt"] = "as a whole"
    results["unit_costs"]["doubt"], results["tau"][0]["doubt"] = "of u_a", "of a row"
    results["operations"]["native"][2] |= {"doubt": "of a probe", "doubling": 50}
    results["tau_error"]["tau"]["doubt"], results["doubts"]["measured"] = "of the fit", "of a race"
    monkeypatch.setattr(cost_model, "measure", lambda settings: results)
    assert main(["costmodel"]) == 0
    printed = capsys.readouterr()
    lines = (line.partition("  ! ") for line in printed.out.splitlines())
    starts = {doubt: figures.split()[0] for figures, _, doubt in lines if doubt}
    expected = {
        "of u_a": "u_a",
        "of a row": "100",
        "divide: of a probe": "C++",
        "of the fit": "The",
        "of a race": "measured",
    }
    assert expected.items() <= starts.items()
    assert "Warning: as a whole" in printed.err


def test_one_doubted_time_is_reported_where_it_decides():
    def seconds(name, n1, n2):
        is_slow = (name, n2) == ("pka", 12)
        found = 1000 if is_slow else 45 if name == "pka" else 10 * n2
        return timing(found, [found] * 2, "slow" if is_slow else None)

    times = {job: seconds(*job) for job in cost_model._RACES}
    assert cost_model._crossovers(times)["ross"] == 13
    assert cost_model._doubt_about_crossovers(times) == "slow"
    row = {"n1": 1, "n2": 1, "calibrated": 1, "measured": 1, "noise": 0, "doubt": None}
    rows = [row] * 29 + [row | {"measured": 2, "doubt": "slow"}]
    assert calibrated_model._errors(rows, None)["doubt"] == "the worst case was slow"


def test_text_in_the_report_stays_text():
    section = Section(
        '"<x>', '"<x>', "<x>", [Claim("<x>", "<x>", "<x>", "holds", doubt="<x>")], b"png"
    )
    findings = [Finding("<x>", "<x>", "<x>")]
    assert "<x>" not in render(findings, findings, {"<x>": "<x>"}, [section])


def test_streamed_values_arrive_whole(rng):
    readings = rng.random(streaming.VALUES_NEEDED)
    results = streaming.measure(RunSettings(True, readings))
    assert len(results["cells"]) == 25
    for cell in results["cells"]:
        expected = readings[: cell["n1"] + cell["n2"]].var()
        assert list(cell["variance"].values()) == pytest.approx([expected] * 3, rel=1e-13)
    assert streaming.claims(results)[0].verdict != "not run"


SENDS = "import os, sys, time, zmq; s = zmq.Context().socket(zmq.PUSH); s.connect(sys.argv[1]); "


@pytest.mark.parametrize(
    ("code", "patience", "cause"),
    [
        ("raise SystemExit(3)", 60, "ended with status 3"),
        (SENDS + "s.send(bytes(16)); time.sleep(0.2); os._exit(0)", 60, "ended with status 0"),
        (SENDS + "s.send(bytes(9)); time.sleep(60)", 60, "9 bytes"),
        ("import time; time.sleep(60)", 0.2, "sent nothing"),
    ],
)
def test_a_faulty_producer_is_an_error(code, patience, cause):
    with pytest.raises(RuntimeError, match=cause):
        list(stream(np.ones(4), [(2, 2)], [sys.executable, "-c", code], patience))


def test_a_short_data_file_is_refused_before_anything_runs(tmp_path, capsys):
    (tmp_path / "short").write_text("Date;Global_active_power\n1/1/2007;1.5\n")
    assert (
        main(["reproduce", "--out", str(tmp_path / "out"), "--data", str(tmp_path / "short")]) == 1
    )
    assert "needs 400,000 readings" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "tqdm", None)
    assert main(["reproduce", "--out", str(tmp_path)]) == 1
    assert "pkafast[experiments]" in capsys.readouterr().err
