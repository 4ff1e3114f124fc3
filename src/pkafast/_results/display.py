"""A table as text or HTML, cut short when it is long."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .export import plain_values
from .table import Table

_ROWS_AT_EACH_END, _LONGEST_TEXT = 5, 32


def readable(value: Any) -> str:
    """Return short text on one line, with nothing in it that a terminal would act on."""
    if isinstance(value, float):
        return f"{value:.7g}"
    text = str(value)
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 3] + "..."
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _grid(table: Table) -> tuple[list[list[str]], int]:
    """Return the header and the rows, and how many of the columns are keys."""
    size, end = math.prod(table.shape), _ROWS_AT_EACH_END
    is_cut = size > 2 * end + 1
    keys, statistics = table.columns(np.r_[:end, size - end : size] if is_cut else None)
    # Labels keep all their digits, or two groups might look alike.
    columns = {name: np.array([*map(str, plain_values(key))], object) for name, key in keys.items()}
    columns |= statistics
    rows = [[*map(readable, row)] for row in zip(*map(plain_values, columns.values()), strict=True)]
    if is_cut:
        rows.insert(end, ["..."] * len(columns))
    return [[*map(readable, columns)], *rows], len(keys)


def as_text(title: str, table: Table) -> str:
    """Return the title, and below it the table unless that has one cell or none."""
    if not table.axes or 0 in table.shape:
        return title
    grid, keys = _grid(table)
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(widths[k]) if k < keys else cell.rjust(widths[k])
            for k, cell in enumerate(row)
        )
        for row in grid
    )
    return "\n".join([title, *lines])


def as_html(title: str, table: Table) -> str:
    """Return the table with the title as its caption."""
    from html import escape  # here, to keep `import pkafast` light

    def line(row: list[str], headers: int) -> str:
        tags = ["th"] * headers + ["td"] * len(row)
        cells = (f"<{tag}>{escape(cell)}</{tag}>" for tag, cell in zip(tags, row, strict=False))
        return f"<tr>{''.join(cells)}</tr>"

    (header, *rows), keys = _grid(table)
    # Those classes keep a notebook from reading dollar signs as mathematics.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(title)}</caption>'
        f"<thead>{line(header, len(header))}</thead>"
        f"<tbody>{''.join(line(row, keys) for row in rows)}</tbody></table>"
    )
