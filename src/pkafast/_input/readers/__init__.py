"""The table of readers, which says what an object is. To add a library, add a row."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..batch import Batch, ColumnSource
from ..joined import end_to_end
from ..objects import numeric
from . import arrays, arrow, lists, others, pandas, polars, quantities, sparse, stored, xarray
from .kinds import Test, has, is_a
from .versions import require_supported

# A reader gives a batch, or an iterator of containers that lie end to end. Making that iterator
# reads nothing.
Reader = Callable[[Any], Batch | Iterator[Any]]


def read(data: Any) -> Batch | Iterator[Any]:
    """Return what the first reader that knows the type of `data` makes of it."""
    kind: type = type(data)
    return reader_for(kind)(data)


def _read_whole(data: Any) -> Batch:
    opened = read(data)
    if not isinstance(opened, Batch):
        return end_to_end([*map(_read_whole, opened)])
    return (
        numeric(opened)
        if isinstance(opened.makeup, ColumnSource) and opened.makeup.numbers_at
        else opened
    )


def _of_contents(reader: Callable[[Any, Callable[[Any], Batch]], Batch | Iterator[Any]]) -> Reader:
    """Let the reader of a container that holds others read those."""
    return lambda data: reader(data, _read_whole)


_exports_arrow = has("__arrow_c_array__", "__arrow_c_stream__")
_is_tabular = has("columns", "column_names", "schema", "null_count")

_TABLE: list[tuple[Test, Reader]] = [
    (lambda kind: issubclass(kind, Batch), lambda batch: batch),
    (lambda kind: issubclass(kind, np.ndarray), arrays.from_ndarray),
    (lambda kind: issubclass(kind, list | tuple), _of_contents(lists.from_list)),
    (lambda kind: kind is range, lists.RangeBatch),
    (arrays.is_scalar, arrays.from_scalar),
    (is_a("pandas", "DataFrame"), pandas.from_frame),
    (is_a("pandas", "Series"), pandas.from_series),
    (is_a("pandas", "Index"), pandas.from_column),
    (is_a("pandas.api.extensions", "ExtensionArray"), pandas.from_column),
    (is_a("polars", "DataFrame"), polars.from_frame),
    (is_a("polars", "LazyFrame"), others.refuse_lazy_frame),
    (is_a("polars", "Expr"), others.refuse_expression),
    (is_a("polars", "Series"), polars.from_series),
    (is_a("pyarrow", "Array", "RecordBatch"), arrow.from_arrow),
    (is_a("pyarrow", "ChunkedArray", "Table"), arrow.from_chunks),
    (is_a("pyarrow", "Scalar"), arrow.from_arrow_scalar),
    (is_a("xarray", "DataArray", "Variable"), _of_contents(xarray.from_xarray)),
    (is_a("xarray", "Dataset", "DataTree"), others.refuse_dataset),
    (is_a("pint.facets.plain", "PlainQuantity"), _of_contents(quantities.from_pint)),
    (is_a("astropy.nddata", "NDData"), _of_contents(quantities.from_nddata)),
    (is_a("astropy.table", "Table"), _of_contents(quantities.from_astropy_table)),
    (is_a("scipy.sparse", "sparray", "spmatrix"), sparse.SparseBatch),
    (is_a("torch", "Tensor"), arrays.from_torch),
    (is_a("PIL.Image", "Image"), _of_contents(stored.from_image)),
    (stored.is_on_disk, _of_contents(stored.from_disk)),
    (has("__dask_graph__"), _of_contents(others.from_dask)),
    # Of the rest, only columns and tables go through Arrow if NumPy can read them too.
    (lambda kind: _exports_arrow(kind) and _is_tabular(kind), arrow.from_any_exporter),
    (arrays.is_array_like, arrays.from_array_like),
    (others.is_a_sequence, _of_contents(lists.from_list)),
    (_exports_arrow, arrow.from_any_exporter),
    (has("__dlpack__"), arrays.from_dlpack),
    (lambda kind: True, _of_contents(others.from_anything_else)),
]


@functools.lru_cache(256)
def reader_for(kind: Any) -> Reader:
    """Return the first reader that knows a type."""
    require_supported(kind)
    return next(reader for knows, reader in _TABLE if knows(kind))
