"""Reads the UCI Individual Household Electric Power Consumption file, however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import io
import itertools
import lzma
import math
import re
import zipfile
import zlib
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._input.piece import Array

COLUMN = "Global_active_power"
_MISSING = {"", "?", "na", "n/a", "#n/a", "nan", "null"}
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
# A title or a few notes may stand above the header.
_HEADER_LINES = 20
_LONGEST_LINE = 1 << 16


def read_days(path: str) -> list[Array]:
    """Return the readings of `COLUMN`, an array for each day, with NaN for a missing one."""
    try:
        with contextlib.ExitStack() as stack:
            days = _parse(_lines(_unpacked(path, stack)))
    except (lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise ValueError(f"{path}: the archive is damaged or incomplete ({error})") from None
    except (ValueError, csv.Error, RuntimeError) as error:
        raise ValueError(f"{path}: {error}") from None
    if all(np.isnan(day).all() for day in days):
        raise ValueError(f"{path}: there are no readings of {COLUMN}")
    return days


def _unpacked(path: str, stack: contextlib.ExitStack) -> Any:
    """Open the text, going by the file's content and not its name."""
    file = stack.enter_context(open(path, "rb"))  # noqa: SIM115
    start = file.peek(6)
    if start.startswith(b"\xfd7zXZ"):
        return stack.enter_context(lzma.LZMAFile(file))
    if start.startswith(b"\x1f\x8b"):
        return stack.enter_context(gzip.GzipFile(fileobj=file))
    if not start.startswith(b"PK\x03\x04"):
        return file
    archive = stack.enter_context(zipfile.ZipFile(file))
    # macOS adds a hidden twin of each file.
    names = [name for name in archive.namelist() if name.rpartition("/")[2][:1] not in ("", ".")]
    if len(names) > 1:
        names = [name for name in names if "household_power" in name.lower()]
    if len(names) != 1:
        raise ValueError("the archive must hold one file, or one named household_power_consumption")
    return stack.enter_context(archive.open(names[0]))


def _lines(file: Any) -> Iterator[str]:
    start = file.peek(4)[:4]
    # Every field that is read is ASCII, so any 8-bit code page does as UTF-8.
    encoding = "utf-8-sig"
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif 0 in start[:2]:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    with io.TextIOWrapper(file, encoding, errors="replace") as text:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise ValueError("this is not the household power file: a line is far too long")
            yield line


def _name(field: str) -> str:
    return field.strip().lower().replace(" ", "_")


def _find_header(lines: Iterator[str]) -> tuple[int, str, list[str]]:
    for number, line in enumerate(itertools.islice(lines, _HEADER_LINES), 1):
        for delimiter in ";,\t|":
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = [_name(field) for field in fields]
            if "date" in names and _name(COLUMN) in names:
                if names.count(_name(COLUMN)) > 1:
                    raise ValueError(f"line {number} has two columns named {COLUMN}")
                return number, delimiter, names
    raise ValueError(f"this is not the household power file: no header names Date and {COLUMN}")


def _reading(field: str) -> float:
    field = field.strip()
    if field.lower() in _MISSING:
        return math.nan
    # A household draws a few kilowatts, so a comma is a decimal comma.
    if _DECIMAL.fullmatch(field) and math.isfinite(value := float(field.replace(",", "."))):
        return value
    raise ValueError(f"{COLUMN} is {field[:40]!r}, which is not a number")


def _parse(lines: Iterator[str]) -> list[Array]:
    above, delimiter, names = _find_header(lines)
    date_at, value_at = names.index("date"), names.index(_name(COLUMN))
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    days: dict[str, array[float]] = {}
    known: dict[str, float] = {}
    for row in rows:
        try:
            if len(row) > len(names) and any(field.strip() for field in row[len(names) :]):
                raise ValueError(f"there are {len(row)} fields, but {len(names)} in the header")
            # A reading that ends a short row may have been cut off.
            if (
                len(row) < min(len(names), max(date_at, value_at + 1) + 1)
                or not row[date_at].strip()[:1].isdigit()
            ):
                if any(field.strip() for field in row) and list(map(_name, row)) != names:
                    raise ValueError(
                        f"expected a date and a reading, not {delimiter.join(row)[:40]!r}"
                    )
                continue
            field = row[value_at]
            if field not in known:
                known[field] = _reading(field)
            days.setdefault(row[date_at].strip(), array("d")).append(known[field])
        except ValueError as error:
            raise ValueError(f"line {above + rows.line_num}: {error}") from None
    return [np.frombuffer(day) for day in days.values()]
