"""The extension module. An entry takes its arguments by position: see its file for them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, Protocol, TypeVar

from numpy import dtype, float64, generic

from ._input.heading import Heading
from ._input.piece import Array
from ._prior import Stats

__version__: str
_T = TypeVar("_T")
_Entry = Callable[..., Any]

class State: ...

def use_helpers(module: object) -> None: ...

class _Change(Protocol):
    def __call__(self, accumulator: _T, /, *arguments: Any) -> _T: ...

class _Read(Protocol):
    # The type is that of the accumulator's results.
    def __call__(self, accumulator: _Results[_T], /, *arguments: Any) -> _T: ...

class _Results(Protocol[_Value]):
    def mean(self) -> _Value: ...

_Value = TypeVar("_Value", covariant=True)

# calls/
face_of: _Entry

# input/
WEIGHT_ROUNDING: float
# The dtype of a high and a low double. See `_input/precision.py`.
TWOFOLD: Any

def finite_number(name: str, value: object, /) -> float: ...
def whole_number(name: str, value: object, lowest: int, highest: int, /) -> int: ...
def checked_count(count: object, /) -> int: ...
def one_of(name: str, value: _T, choices: tuple[str, ...], /) -> _T: ...
def negligible_divisor(ddof: float, /) -> float: ...
def reduced_axes(axis: object, rank: int, dims: tuple[str, ...] | None, /) -> tuple[int, ...]: ...
def checked_prior(prior: object, ddof: float, /) -> tuple[int, float, float]: ...
def read_span(name: str, value: object, /) -> tuple[int, int, bool]: ...
def numpy_time(time: object, /) -> generic: ...
def refuse_missing_time(row: Any, /) -> NoReturn: ...
def refuse_changed_input() -> NoReturn: ...
def mixes_zones(times: list[Any], /) -> bool: ...

plain_reals: _Entry
plain_times: _Entry
plain_labels: _Entry
line_up: _Entry

def open_reals(data: object, /) -> Any: ...
def array_from_list(data: object, /) -> Array | None: ...
def survey_list(data: object, /) -> tuple[tuple[int, ...], dtype[Any]] | None: ...

# groups/
MAX_NESTING: int

def require_shallow(label: object, /) -> None: ...
def require_all_shallow(objects: Array, /) -> None: ...
def check_encoding(source: object, /) -> None: ...
def find_text(objects: Array, /) -> Array: ...
def refuse_nan_label() -> NoReturn: ...

# columns/
class Columns:
    def survey(self) -> tuple[int, tuple[str, ...] | None, dtype[Any], bool, int | None]: ...
    def describe(self, column: int, /) -> tuple[str, bool, str, str, str, tuple[int, ...]]: ...
    def select(self, columns: Iterable[int], /) -> Columns: ...
    def column(self, index: int, /) -> Columns: ...
    def unrounded(self) -> tuple[Columns, int] | None: ...
    def holds_plain_text(self) -> bool: ...
    def cuts(self, several_columns: bool, /) -> tuple[Sequence[int], Sequence[int]]: ...
    def read(
        self, first: int, last: int, left: int, right: int, /
    ) -> tuple[Array, Array | None, tuple[Array, int] | None, bool]: ...

class ArrowStream:
    def __init__(self, capsule: object, /) -> None: ...
    def has_ended(self) -> bool: ...
    def take(self, values: int, /) -> Columns: ...

def import_arrow(data: object, /) -> Columns: ...
def side_by_side(parts: tuple[object, ...], rows: int, places: list[int] | None, /) -> Columns: ...

# functions/ and summaries/
SAW_NAN: int
SAW_INFINITY: int
BAD_WEIGHT: int
TOO_FEW: int
mean: _Entry
var: _Entry
std: _Entry
nanmean: _Entry
nanvar: _Entry
nanstd: _Entry
skew: _Entry
kurtosis: _Entry
corrcoef: _Entry
move_mean: _Entry
move_var: _Entry
move_std: _Entry
move_zscore: _Entry
move_beta: _Entry
move_skew: _Entry
move_kurtosis: _Entry
move_cov: _Entry
move_corr: _Entry
ewm_mean: _Entry
ewm_var: _Entry
ewm_std: _Entry
ewm_cov: _Entry
ewm_corr: _Entry
mean_var: Callable[..., tuple[Any, Any]]
cov: Callable[..., Array]
pairwise: Callable[..., Array]
summarize_sparse: Callable[..., tuple[Array, int] | None]

# accumulators/
LONGEST_EXACT_SUM: int
heading: Callable[..., Heading]
contents: Callable[..., tuple[Any, ...]]
shape_of_moments: Callable[..., tuple[int, ...] | None]
update_prior: Callable[..., Stats]
copy: Callable[..., State]
blank: Callable[..., State]
snapshot: Callable[..., State]
new_moments: Callable[..., State]
new_covariance: Callable[..., State]
new_errors: Callable[..., State]
new_exact: Callable[..., State]
new_window: Callable[..., State]
new_groups: Callable[..., State]
new_grouped_covariance: Callable[..., State]
new_value: Callable[..., State]
merge: _Change
restore: _Change
update_moments: _Change
push_to_moments: _Change
decay_moments: _Change
update_covariance: _Change
push_to_covariance: _Change
decay_covariance: _Change
update_errors: _Change
update_exact: _Change
push_to_exact: _Change
remove_from_exact: _Change
subtract_exact: _Change
update_window: _Change
push_to_window: _Change
update_groups: _Change
update_groups_by: _Change
push_to_groups: _Change
decay_groups: _Change
push_to_covariances: _Change
update_value: _Change
read_weight: _Read
read_mean: _Read
read_var: _Read
read_std: _Read
read_sem: _Read
read_squares: _Read
read_moment: _Read
read_skew: _Read
read_kurtosis: _Read
read_min: _Read
read_max: _Read
exact_mean: _Read
exact_var: _Read
exact_std: _Read
mean_of_rows: Callable[..., Array]
covariance_of_rows: Callable[..., Array]
correlation_of_rows: Callable[..., Array]
fields_of_groups: Callable[..., Array]
counts_of_groups: Callable[..., Array]
matrices_of_groups: Callable[..., Array]
weight_of_errors: Callable[..., float64]
read_mse: Callable[..., float64]
read_rmse: Callable[..., float64]
read_bias: Callable[..., float64]
read_r2: Callable[..., float64]
read_count: _Entry
standardize: _Entry
moments_from_stats: _Entry
covariance_from_stats: _Entry
count_of_rows: _Entry
weight_of_rows: _Entry
corner_of_rows: _Entry
count_of_errors: _Entry
exact_count: _Entry
labels_of_groups: _Entry
one_group: _Entry
one_covariance: _Entry
standardize_groups: _Entry

# runtime.cpp
COMPILER: str
MAX_THREADS: int

def in_default_float_mode(function: Callable[[Any], _T], argument: Any, /) -> _T: ...
def cpu_quota(root: str, /) -> int: ...
def usable_cpus(root: str, /) -> int: ...
def thread_limit() -> int: ...
def set_thread_limit(threads: int, /) -> None: ...
def isa() -> str: ...
def use_isa(name: str, /) -> None: ...
def use_runs(are_used: bool, /) -> None: ...
def available_isas() -> list[str]: ...
def bare_read(values: Array, /) -> float: ...

# classic.cpp
def classic_update(
    name: str, count: float, mean: float, var: float, batch: Array, ddof: float, /
) -> tuple[float, float]: ...
def two_pass(old: Array, batch: Array, ddof: float, /) -> tuple[float, float]: ...

# cython_api.cpp
CYTHON_API: dict[str, object]

# timing.cpp. Each timer returns its seconds and the last result.
PROBE_CHAINS: int

def lanes() -> int: ...
def time_operation(
    symbol: str, simd: bool, independent: bool, steps: int, start: float, operand: float, /
) -> tuple[float, float]: ...
def time_update(name: str, count: float, batch: Array, repeats: int, /) -> tuple[float, float]: ...
def time_two_pass(old: Array, batch: Array, repeats: int, /) -> tuple[float, float]: ...
def time_covariance(count: float, x: Array, y: Array, repeats: int, /) -> tuple[float, float]: ...
