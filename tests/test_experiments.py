"""`pkafast costmodel` and `pkafast reproduce`."""

import json
import sys

import numpy as np
import pytest

from pkafast._cli import main
from pkafast._experiments import cost_model, streaming
from pkafast._experiments.consumer import stream
from pkafast._experiments.experiment import Claim, Settings
from pkafast._experiments.report import Section, render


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
    assert page.count("<tr><td>") == sum(len(it.get("claims", [])) for it in results.values())


def test_the_costmodel_command(reproduced, monkeypatch, capsys):
    results = json.loads((reproduced / "results.json").read_text())["cost_model"]
    monkeypatch.setattr(cost_model, "measure", lambda settings: results)
    assert main(["costmodel", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tau"] == results["tau"]
    assert main(["costmodel"]) == 0
    text = capsys.readouterr().out
    assert f"u_a/u_m = {results['unit_costs']['ratio']:.3f}" in text
    assert all(word in text for word in ("divide", "Numba", "calibrated", "than Welford"))


def test_text_in_the_report_stays_text():
    page = render({"<a>": "<b>"}, [Section('"<i>', "<u>", [Claim("<s>", "<q>", True)], b"x")])
    assert not any(tag in page for tag in ("<a>", "<b>", "<i>", "<u>", "<s>", "<q>"))


def test_streamed_values_arrive_whole(rng):
    readings = rng.random(streaming.VALUES_NEEDED)
    results = streaming.measure(Settings(True, readings))
    assert len(results["cells"]) == 25
    for cell in results["cells"]:
        expected = readings[: cell["n1"] + cell["n2"]].var()
        assert list(cell["variance"].values()) == pytest.approx([expected] * 3, rel=1e-13)
    assert streaming.claims(results)[0].holds is not None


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
