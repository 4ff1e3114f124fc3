"""Arrays that are read from disk or decoded a block at a time: HDF5, netCDF, zarr and Pillow."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..batch import Batch
from ..caption import Caption
from ..piece import CostlyCuts, Cuts, Piece, Region, Shape, bounded_cuts
from .kinds import comes_from, has

# A block is 1 MB of doubles, or one of the array's own chunks if that is larger.
_BLOCK_VALUES = 1 << 17


class StoredBatch(Batch):
    """An array in chunks of the shape `grain`, of which `fetch` loads a region."""

    may_be_missing = True

    def __init__(self, shape: Shape, grain: Shape, fetch: Callable[[Region], Batch]) -> None:
        # A library may scale what it has stored, so only a sample tells the dtype.
        sample = fetch(tuple(slice(0, min(length, 1)) for length in shape))
        self.dtype, self.caption, self._fetch, self._rank = (
            sample.dtype,
            Caption(unit=sample.caption.unit),
            fetch,
            len(shape),
        )
        # An element may be an array itself, as a pixel is.
        inner = sample.shape[len(shape) :]
        self.shape = (*map(int, shape), *inner)
        self.grain = tuple(
            max(1, min(*pair)) for pair in zip(grain + inner, self.shape, strict=True)
        )
        self._loaded: tuple[Region, Batch] | None = None

    @functools.cached_property
    def cuts(self) -> list[Cuts]:
        return [CostlyCuts(bounded_cuts(self.shape, _BLOCK_VALUES, self.grain))]

    def forget(self) -> None:
        self._loaded = None

    def read(self, region: Region) -> Piece:
        # Whole chunks are loaded and kept, since the next region is likely to lie in them too.
        assert self.grain is not None
        block = tuple(
            slice(span.start // step * step, min(-(-span.stop // step) * step, length))
            for span, step, length in zip(region, self.grain, self.shape, strict=True)
        )
        if self._loaded is None or self._loaded[0] != block:
            self.forget()
            self._loaded = block, self._fetch(block[: self._rank])
        return self._loaded[1].gather(
            tuple(
                slice(span.start - outer.start, span.stop - outer.start)
                for span, outer in zip(region, block, strict=True)
            )
        )


def is_on_disk(kind: type) -> bool:
    """Tell whether a type is an array of a library whose arrays load what is sliced out of them."""
    is_array = has("shape", "typecode")(kind) and hasattr(kind, "__getitem__")
    return is_array and comes_from("h5py", "h5netcdf", "netCDF4", "zarr")(kind)


def from_disk(array: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return a view of an array, masked and scaled as its library would give it."""
    if array.shape is None:
        raise ValueError("the HDF5 dataset is empty and has no shape")
    if not array.shape:
        return read(np.asanyarray(array[...]))
    chunks = (
        array.chunking() if hasattr(type(array), "chunking") else getattr(array, "chunks", None)
    )
    grain = tuple(chunks) if isinstance(chunks, list | tuple) else (1,) * len(array.shape)
    return StoredBatch(array.shape, grain, lambda region: read(array[region]))


def from_image(image: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return the array that NumPy makes of a Pillow image, which must be copied out of it."""
    width, height = image.size
    if width * height <= _BLOCK_VALUES:
        return read(np.asarray(image))

    def fetch(region: Region) -> Batch:
        rows, columns = region
        return read(np.asarray(image.crop((columns.start, rows.start, columns.stop, rows.stop))))

    return StoredBatch((height, width), (1, 1), fetch)
