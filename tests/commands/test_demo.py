"""The demo command, and its reader of the household power file."""

import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from pkafast._cli import main
from pkafast._experiments.household import read_days

TEXT = """Date;Time;Global_active_power;Voltage
1/2/2007;23:58:00;1.500;230.1
1/2/2007;23:59:00;?;
2/2/2007;00:00:00;2.250;231.0
"""


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("power.txt", data)
        archive.writestr("__MACOSX/._power.txt", "junk")
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        lzma.compress(TEXT.encode()),
        gzip.compress(TEXT.encode()),
        zipped(TEXT.encode("utf-16")),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r").encode("utf-16-be"),
        TEXT.replace(".", ",").encode(),
        TEXT.replace(";", ",").replace("?", "").encode(),
        f"Relevé\n\n{TEXT};;;\n".encode("cp1252"),
    ],
)
def test_however_the_file_was_saved(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    np.testing.assert_equal(read_days(str(tmp_path / "file")), [[1.5, np.nan], [2.25]])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "No such file"),
        (b"", "not the household power file"),
        (bytes(range(256)) * 99, "not the household power file"),
        (lzma.compress(TEXT.encode())[:-20], "damaged or incomplete"),
        (zipped(TEXT)[:-30], "damaged or incomplete"),
        (TEXT.replace("2.250", "2.2.5").encode(), "line 4: Global_active_power is '2.2.5'"),
        (TEXT.replace("2.250", "inf").encode(), "not a number"),
        (TEXT.replace(";", ",").replace(".", ",").encode(), "6 fields"),
        (TEXT.encode()[:-9], "line 4"),
        (f"{TEXT}Total;;3.75;\n".encode(), "line 5"),
        (TEXT.encode()[:38], "no readings"),
    ],
)
def test_a_wrong_file_gets_one_line(tmp_path, capsys, data, cause):
    if data is not None:
        (tmp_path / "file").write_bytes(data)
    assert main(["demo", "--data", str(tmp_path / "file")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_the_demo_reports_its_error_and_speed_up(capsys):
    assert main(["demo"]) == 0
    printed = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    assert printed["values"] == "1,100,000"
    assert float(printed["error"]) <= 4e-15
    assert printed["speed-up"].endswith("x")
