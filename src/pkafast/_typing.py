"""Names for annotations, which `typing.get_type_hints` must find on every supported Python."""

import sys
from typing import TYPE_CHECKING, TypeVar

__all__ = ["Self"]

if TYPE_CHECKING:
    from typing_extensions import Self
elif sys.version_info >= (3, 11):
    from typing import Self
else:
    Self = TypeVar("Self")
