"""NumPy's arrays and scalars, their subclasses, and whatever NumPy reads as an array."""

from __future__ import annotations

import numbers
import sys
from typing import Any

import numpy as np

from ..batch import ArrayBatch, Batch, is_masked_array
from ..objects import means_missing, without_markers
from ..piece import Array, Piece
from ..views import MappedBatch
from .kinds import has

is_array_like = has("__array__", "__array_interface__", "__array_struct__")


def from_ndarray(data: Array) -> Batch:
    """Return a view of an array, with the mask and the unit that a subclass may add."""
    plain = type(data) is np.ndarray
    values = data if plain else np.asarray(data)
    batch: Batch = ArrayBatch(values, None if plain else _mask_of(data))
    if values.dtype.kind == "O" and any(map(means_missing, set(map(type, values.flat)))):
        batch = without_markers(batch)
    elif values.dtype.isbuiltin == 2 and values.dtype.type.__module__.startswith("ml_dtypes"):
        batch = _widened(batch)
    unit = None if plain else _unit_of(data)
    return batch if unit is None else batch.captioned(unit=unit)


def _mask_of(data: Any) -> Array | None:
    if is_masked_array(data):
        return None if np.ma.getmask(data) is np.ma.nomask else np.ma.getmaskarray(data)
    mask = getattr(data, "mask", None)
    if not isinstance(mask, np.ndarray | np.bool_) or mask.dtype != bool:
        return None
    return np.broadcast_to(mask, data.shape)


def _unit_of(data: Any) -> Any:
    if data.dtype.names:
        return None  # the attributes of a record array are its fields
    if is_masked_array(data) and not hasattr(data, "unit"):
        data = data.data
    return getattr(data, "unit", getattr(data, "units", None))


def _widened(narrow: Batch) -> Batch:
    """Every type of ml_dtypes fits in one of NumPy's."""
    name = narrow.dtype.name
    wider = np.int8 if "int" in name else np.complex64 if "complex" in name else np.float32
    return MappedBatch(
        narrow, lambda piece: piece._replace(values=piece.values.astype(wider)), wider
    )


def is_scalar(kind: type) -> bool:
    """Tell whether NumPy takes such an object as one element."""
    return issubclass(kind, numbers.Number | np.generic | str | bytes) or means_missing(kind)


def from_scalar(data: Any) -> Batch:
    """Return a batch with no axes."""
    if data is None:  # by itself it is more likely a slip than a missing value
        return ArrayBatch(np.array(None))
    if means_missing(type(data)):
        return ArrayBatch(np.array(0.0), np.array(True))
    return from_ndarray(np.asarray(data))


def from_array_like(data: Any) -> Batch:
    """Return what NumPy makes of an object, which may be a masked array."""
    return from_ndarray(np.asanyarray(data))


def from_dlpack(data: Any) -> Batch:
    """Return a view of a tensor in the CPU's memory."""
    return from_ndarray(np.from_dlpack(data))


def from_torch(tensor: Any) -> Batch:
    """Return a view of a tensor, whether or not it needs gradients."""
    torch, tensor = sys.modules["torch"], tensor.detach().resolve_conj().resolve_neg()
    if not tensor.is_floating_point() or tensor.dtype == torch.float16 or tensor.element_size() > 2:
        return ArrayBatch(tensor.numpy())
    # NumPy lacks bfloat16 and the 8-bit floats, so it holds their bits.
    bits = tensor.view(torch.int16 if tensor.element_size() == 2 else torch.int8).numpy()

    def widen(piece: Piece) -> Piece:
        return Piece(torch.from_numpy(piece.values).view(tensor.dtype).float().numpy())

    return MappedBatch(ArrayBatch(bits), widen, np.float32)
