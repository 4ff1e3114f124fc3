"""The extension module, by its folders in csrc/bindings. A test holds this file to the module.

An argument that comes straight from a user has the public function's type, or is an `object`.
The core checks it either way. A result is `Any` if its container or dtype depends on the input.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from types import ModuleType
from typing import Any, Literal, NoReturn, Protocol, SupportsIndex, TypeVar, overload

from numpy import dtype, float64, generic
from numpy.typing import ArrayLike, DTypeLike

from ._accumulators.base import Accumulator
from ._accumulators.covariance import Covariance, RowPolicy
from ._accumulators.exact import Exact
from ._accumulators.grouped import Grouped
from ._accumulators.grouped_covariance import GroupedCovariance
from ._accumulators.labelled import Labelled
from ._accumulators.mean_squared_error import MeanSquaredError
from ._accumulators.moments import Moments
from ._accumulators.saved import Saved
from ._accumulators.window import Window
from ._input.arguments import Axis, Backend, Column, NanPolicy, OneAxis
from ._input.heading import Heading
from ._input.names import Names
from ._input.piece import Array, Shape
from ._online.online import Online
from ._openers.facts import Description, Outline
from ._openers.reductions import Axes, OpenedReduction
from ._prior import Stats

__version__: str

_T = TypeVar("_T")
_Value = TypeVar("_Value", covariant=True)

class _Results(Protocol[_Value]):
    """An accumulator whose results have this type."""

    def mean(self) -> _Value: ...

# An entry that changes an accumulator returns it.
_Accumulator = TypeVar("_Accumulator", bound=Accumulator)
_Covariance = TypeVar("_Covariance", bound=Covariance)
_Errors = TypeVar("_Errors", bound=MeanSquaredError)
_Exact = TypeVar("_Exact", bound=Exact[Any])
_Grouped = TypeVar("_Grouped", bound=Grouped)
_GroupedCovariance = TypeVar("_GroupedCovariance", bound=GroupedCovariance)
_Labelled = TypeVar("_Labelled", bound=Labelled)
_Moments = TypeVar("_Moments", bound=Moments[Any])
_Online = TypeVar("_Online", bound=Online)
_Saved = TypeVar("_Saved", bound=Saved)
_Window = TypeVar("_Window", bound=Window[Any])

# calls/
# The number of arguments that the core passes to each name in `_helpers.py`.
HELPERS: dict[str, int]

def use_helpers(module: ModuleType, /) -> None: ...
def face_of(
    entry: str,
    function: Callable[..., Any],
    names: tuple[str, ...],
    positional: int,
    defaults: tuple[object, ...],
    doc: str | None,
    /,
) -> Callable[..., Any]: ...

# input/
WEIGHT_ROUNDING: float
# The dtype of a high and a low double. See `_input/precision.py`.
TWOFOLD: dtype[Any]

def finite_number(name: str, value: object, /) -> float: ...
def whole_number(name: str, value: object, lowest: int, highest: int, /) -> int: ...
def checked_count(count: object, /) -> int: ...
def one_of(name: str, value: _T, choices: tuple[str, ...], /) -> _T: ...
def negligible_divisor(ddof: float, /) -> float: ...
def reduced_axes(axis: object, rank: int, dims: Names, /) -> Axes: ...
def checked_prior(prior: object, ddof: float, /) -> tuple[int, float, float]: ...
def read_span(name: str, value: object, /) -> tuple[int, int, bool]: ...
def numpy_time(time: object, /) -> generic: ...
def refuse_missing_time(row: SupportsIndex, /) -> NoReturn: ...
def refuse_changed_input() -> NoReturn: ...
def mixes_zones(times: list[Any], /) -> bool: ...
def plain_reals(data: object, /) -> Array | None: ...
def plain_times(data: object, /) -> Array | None: ...
def array_from_list(data: object, /) -> Array | None: ...
def survey_list(data: object, /) -> tuple[Shape, dtype[Any]] | None: ...
def is_blank(values: Outline, /) -> bool: ...
def places_of_weights(weights: Outline, values: Outline, axes: Axes, /) -> Axes: ...
def places_like_numpy(name: str, argument: Outline, values: Outline, /) -> Axes: ...

# groups/
MAX_NESTING: int

class Texts: ...

def plain_labels(data: object, /) -> Array | None: ...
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

# summaries/
def summarize_sparse(
    entries: Array,
    omit_nan: bool,
    starts: Array,
    places: Array,
    line_length: int,
    kept_axis: int | None,
    weights: Array | None,
    weight_axis: int | None,
    order: int,
    extrema: bool,
    scale: float,
    /,
) -> tuple[Array, int] | None: ...

# functions/: the entries of the public functions.
def mean(
    a: ArrayLike,
    axis: Axis,
    dtype: DTypeLike | None,
    out: Array | None,
    keepdims: bool,
    where: ArrayLike,
    weights: ArrayLike | None,
    /,
) -> Any: ...
def var(
    a: ArrayLike,
    axis: Axis,
    dtype: DTypeLike | None,
    out: Array | None,
    ddof: float,
    keepdims: bool,
    where: ArrayLike,
    mean: ArrayLike | None,
    correction: float | None,
    weights: ArrayLike | None,
    /,
) -> Any: ...

nanmean = mean
std = var
nanvar = var
nanstd = var

def mean_var(
    a: ArrayLike,
    axis: Axis,
    ddof: float,
    keepdims: bool,
    weights: ArrayLike | None,
    nan_policy: NanPolicy,
    /,
) -> tuple[Any, Any]: ...
def skew(a: ArrayLike, axis: Axis, bias: bool, nan_policy: NanPolicy, keepdims: bool, /) -> Any: ...
def kurtosis(
    a: ArrayLike, axis: Axis, fisher: bool, bias: bool, nan_policy: NanPolicy, keepdims: bool, /
) -> Any: ...
def cov(
    m: ArrayLike,
    y: ArrayLike | None,
    rowvar: bool,
    bias: bool,
    ddof: int | None,
    fweights: ArrayLike | None,
    aweights: ArrayLike | None,
    dtype: DTypeLike | None,
    /,
) -> Array: ...
def corrcoef(
    x: ArrayLike, y: ArrayLike | None, rowvar: bool, dtype: DTypeLike | None, /
) -> Any: ...

# Without a `ddof`, it gives the correlations.
def pairwise(
    m: ArrayLike, y: ArrayLike | None, rowvar: bool, min_count: int, ddof: float = ..., /
) -> Array: ...
def move_mean(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    /,
) -> Any: ...
def move_var(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    ddof: float,
    /,
) -> Any: ...
def move_skew(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    bias: bool,
    /,
) -> Any: ...
def move_kurtosis(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    bias: bool,
    fisher: bool,
    /,
) -> Any: ...
def move_cov(
    x: Column,
    y: Column,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    ddof: float,
    /,
) -> Any: ...
def move_corr(
    x: Column,
    y: Column,
    times: Column | None,
    by: object,
    window: object,
    min_count: int | None,
    axis: OneAxis,
    center: bool,
    closed: str,
    /,
) -> Any: ...
def ewm_mean(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    alpha: float | None,
    span: float | None,
    halflife: object,
    com: float | None,
    adjust: bool,
    min_count: int,
    axis: OneAxis,
    /,
) -> Any: ...
def ewm_var(
    x: Column,
    y: None,
    times: Column | None,
    by: object,
    alpha: float | None,
    span: float | None,
    halflife: object,
    com: float | None,
    adjust: bool,
    min_count: int,
    axis: OneAxis,
    bias: bool,
    /,
) -> Any: ...
def ewm_cov(
    x: Column,
    y: Column,
    times: Column | None,
    by: object,
    alpha: float | None,
    span: float | None,
    halflife: object,
    com: float | None,
    adjust: bool,
    min_count: int,
    axis: OneAxis,
    bias: bool,
    /,
) -> Any: ...
def ewm_corr(
    x: Column,
    y: Column,
    times: Column | None,
    by: object,
    alpha: float | None,
    span: float | None,
    halflife: object,
    com: float | None,
    adjust: bool,
    min_count: int,
    axis: OneAxis,
    /,
) -> Any: ...

move_std = move_var
move_zscore = move_var
move_beta = move_corr
ewm_std = ewm_var

# functions/: for the openers, and for NumPy's and SciPy's rarer conventions.
SAW_NAN: int
SAW_INFINITY: int
BAD_WEIGHT: int
TOO_FEW: int

def plain_numbers(data: object, /) -> Array | None: ...
def has_kernel(own: dtype[Any], /) -> bool: ...
def usual_dtype(own: dtype[Any], is_mean: bool, /) -> dtype[Any]: ...
def truncates(
    own: dtype[Any], is_mean: bool, wanted: dtype[Any] | None, out: Array | None, /
) -> bool: ...
def estimate(
    opened: OpenedReduction,
    policy: NanPolicy,
    statistic: str,
    ddof: float | None,
    centres: Array | None,
    wanted: DTypeLike | None,
    out: Array | None,
    keepdims: bool,
    wants_divisors: bool,
    /,
) -> tuple[Any, int, Array | None]: ...
def estimate_both(
    opened: OpenedReduction, policy: NanPolicy, ddof: float, keepdims: bool, /
) -> tuple[Any, Any, int]: ...
def axes_like_scipy(axis: Axis, values: Outline, /) -> Axes: ...
def skew_or_kurtosis(
    opened: OpenedReduction,
    bias: bool,
    nan_policy: NanPolicy,
    keepdims: bool,
    fisher: bool = ...,
    /,
) -> Any: ...
def covariance_of_tables(
    tables: Sequence[Description],
    weights: Description | None,
    weighting: str,
    bias: bool,
    ddof: int | None,
    /,
) -> Array: ...
def correlation_of_tables(tables: Sequence[Description], /) -> Array: ...
def comoments_of_parts(tables: Sequence[Description], /) -> tuple[Array, Array | None]: ...
def rescaled_pairs(
    tables: Sequence[Description], ddof: float | None, min_count: int, /
) -> tuple[Array, Array, Array]: ...
def line_up(
    x: Outline, y: Outline | None, axis: OneAxis, has_rows: bool, is_grouped: bool, /
) -> tuple[int, Shape, dtype[Any]]: ...

# checksums.cpp
def checksums(rows: Array, first_sum: int, /) -> Array: ...

# accumulators/: any state.
class StateObject: ...

def merge(accumulator: _Accumulator, others: tuple[Accumulator, ...], /) -> _Accumulator: ...
def copy(accumulator: Saved, /) -> StateObject: ...
def blank(accumulator: Accumulator, /) -> StateObject: ...
def snapshot(accumulator: Accumulator, /) -> StateObject: ...
def heading(accumulator: Saved, /) -> Heading: ...

# Contents are the heading, and then whatever that kind of state keeps.
def contents(accumulator: Saved, /) -> tuple[Any, ...]: ...
def restore(accumulator: _Saved, contents: tuple[object, ...], /) -> _Saved: ...

# accumulators/: statistics of moments.
def read_count(accumulator: Accumulator, /) -> int | Array: ...
def read_weight(accumulator: _Results[_T], /) -> _T: ...
def read_mean(accumulator: _Results[_T], /) -> _T: ...
def read_var(accumulator: _Results[_T], ddof: float, reliability: bool, /) -> _T: ...
def read_std(accumulator: _Results[_T], ddof: float, reliability: bool, /) -> _T: ...
def read_sem(accumulator: _Results[_T], ddof: float, /) -> _T: ...
def read_squares(accumulator: _Results[_T], /) -> _T: ...
def read_moment(accumulator: _Results[_T], k: int, /) -> _T: ...
def read_skew(accumulator: _Results[_T], bias: bool, /) -> _T: ...
def read_kurtosis(accumulator: _Results[_T], fisher: bool, bias: bool, /) -> _T: ...
def read_min(accumulator: _Results[_T], /) -> _T: ...
def read_max(accumulator: _Results[_T], /) -> _T: ...
def standardize(
    accumulator: Moments[Any] | Window[Any],
    batch: object,
    ddof: float,
    eps: float,
    out: Array | None,
    reliability: bool,
    /,
) -> Any: ...
def axes_to_score(values: Outline, axis: Axis, cells: Shape, /) -> Axes: ...

# accumulators/: Moments, and priors.
def new_moments(
    axis: Axis, order: int, extrema: bool, policy: NanPolicy, backend: Backend, /
) -> StateObject: ...
def update_moments(moments: _Moments, batch: object, weights: object, /) -> _Moments: ...
def push_to_moments(moments: _Moments, x: ArrayLike, weight: float, /) -> _Moments: ...
def decay_moments(moments: _Moments, factor: float, /) -> _Moments: ...
def shape_of_moments(moments: Moments[Any], /) -> Shape | None: ...
def moments_from_stats(
    count: ArrayLike, mean: ArrayLike, var: ArrayLike, ddof: float, weight: ArrayLike | None, /
) -> tuple[Heading, Array]: ...
def update_prior(prior: Stats, batch: ArrayLike, ddof: float, backend: Backend, /) -> Stats: ...

# accumulators/: Covariance.
def new_covariance(policy: RowPolicy, /) -> StateObject: ...
def update_covariance(rows: _Covariance, table: object, weights: object, /) -> _Covariance: ...
def push_to_covariance(rows: _Covariance, row: ArrayLike, /) -> _Covariance: ...
def decay_covariance(rows: _Covariance, factor: float, /) -> _Covariance: ...
def count_of_rows(rows: Covariance, /) -> int | Array: ...
def weight_of_rows(rows: Covariance, /) -> float64 | Array: ...
def mean_of_rows(rows: Covariance, /) -> Array: ...
def covariance_of_rows(
    rows: Covariance, ddof: float, reliability: bool, min_count: int, /
) -> Array: ...
def correlation_of_rows(rows: Covariance, min_count: int, /) -> Array: ...
def corner_of_rows(rows: Covariance, columns: int, /) -> tuple[Heading, int, int, Array]: ...
def covariance_from_stats(
    count: int, mean: ArrayLike, cov: ArrayLike, ddof: float, /
) -> tuple[Heading, Array, Array, None]: ...
def width_of_prior(count: Outline, mean: Outline, matrix: Outline | None, /) -> int: ...

# accumulators/: MeanSquaredError. A result is for `each` output, or else for all together.
def new_errors(policy: NanPolicy, /) -> StateObject: ...
def update_errors(
    errors: _Errors, y_true: object, y_pred: object, weights: object, /
) -> _Errors: ...
def require_paired(truth: Outline, guess: Outline, /) -> None: ...
@overload
def read_mse(errors: MeanSquaredError, /) -> float64: ...
@overload
def read_mse(errors: MeanSquaredError, each: Literal[True], /) -> Array: ...

count_of_errors = read_mse
weight_of_errors = read_mse
read_rmse = read_mse
read_bias = read_mse
read_r2 = read_mse

# accumulators/: Exact.
EXACT_UNIT: int
LONGEST_EXACT_SUM: int

def new_exact(axis: Axis, policy: NanPolicy, /) -> StateObject: ...
def update_exact(exact: _Exact, batch: object, /) -> _Exact: ...
def push_to_exact(exact: _Exact, x: ArrayLike, /) -> _Exact: ...
def remove_from_exact(exact: _Exact, batch: object, /) -> _Exact: ...
def subtract_exact(exact: _Exact, other: Exact[Any], /) -> _Exact: ...
def exact_count(exact: Exact[Any], /) -> int | Array: ...
def exact_mean(exact: Exact[_T], /) -> _T: ...
def exact_var(exact: Exact[_T], ddof: float, /) -> _T: ...
def exact_std(exact: Exact[_T], ddof: float, /) -> _T: ...

# accumulators/: Window.
def new_window(
    described: str,
    axis: SupportsIndex | str,
    order: int,
    size: Fraction,
    is_duration: bool,
    /,
) -> StateObject: ...
def update_window(window: _Window, batch: object, times: object, /) -> _Window: ...
def push_to_window(window: _Window, x: ArrayLike, time: object, /) -> _Window: ...

# online/
def new_online(function: str, options: dict[str, Any], /) -> StateObject: ...
def extend_online(
    online: Online, series: tuple[Column, ...], times: Column | None, by: object, /
) -> Any: ...
def step_online(online: Online, x: object, y: object, time: object, label: object, /) -> Any: ...
def drop_from_online(online: _Online, labels: object, /) -> _Online: ...
def labels_of_online(online: Online, /) -> tuple[Any, Any]: ...
def count_labels_of_online(online: Online, /) -> int | None: ...

# accumulators/: Grouped and GroupedCovariance.
FEW_FEATURES: int

def update_groups(
    groups: _Labelled, values: object, labels: object, weights: object, /
) -> _Labelled: ...
def update_groups_by(
    groups: _Labelled,
    tables: object,
    split: Callable[..., tuple[object, object, object]],
    weights: object,
    /,
) -> _Labelled: ...
def decay_groups(groups: _Labelled, factor: float, /) -> _Labelled: ...
def drop_groups(groups: _Labelled, labels: object, /) -> _Labelled: ...
def rows_of_states(groups: Labelled, /) -> tuple[Heading, Shape, Array] | None: ...
def find_unlabelled(labels: Description, refuses_nan: bool, /) -> Array: ...
def merge_rows_of_states(
    groups: _Labelled,
    labels: Description,
    rows: Array,
    shape: Shape,
    heading: Heading,
    first_row: int,
    /,
) -> _Labelled: ...
def take_groups(groups: _Labelled, other: Labelled, /) -> _Labelled: ...
def shape_of_observations(groups: Labelled, /) -> Shape | None: ...
def labels_of_groups(groups: Labelled, /) -> tuple[Any, Any]: ...
def new_groups(order: int, extrema: bool, policy: NanPolicy, /) -> StateObject: ...
def push_to_groups(groups: _Grouped, x: ArrayLike, label: object, weight: float, /) -> _Grouped: ...
def one_group(groups: Grouped, label: object, /) -> tuple[int, Heading, Array | None]: ...
def fields_of_groups(groups: Grouped, /) -> Array: ...
def standardize_groups(
    groups: Grouped, values: object, labels: object, ddof: float, eps: float, reliability: bool, /
) -> Any: ...
def label_of_one_observation(
    values: Outline, labels: object, row_shape: Shape | None, /
) -> tuple[object] | None: ...
def new_grouped_covariance(policy: NanPolicy, /) -> StateObject: ...
def push_to_covariances(
    groups: _GroupedCovariance, row: ArrayLike, label: object, /
) -> _GroupedCovariance: ...
def counts_of_groups(groups: GroupedCovariance, /) -> Array: ...
def one_covariance(
    groups: GroupedCovariance, label: object, /
) -> tuple[Heading, Array, Array] | None: ...

# Without a `ddof`, it gives the correlations.
def matrices_of_groups(
    groups: GroupedCovariance, ddof: float = ..., reliability: bool = ..., /
) -> Array: ...

# accumulators/: a state that is a Python value, for `pkafast.general`.
def new_value(value: object, /) -> StateObject: ...
def update_value(
    accumulator: _Accumulator, batch: object, summarize: Callable[..., object], /
) -> _Accumulator: ...

# runtime.cpp
COMPILER: str
MAX_THREADS: int
IS_FREE_THREADED: bool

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

# interface.cpp. The address of each function, and a letter for each of its parameters.
INTERFACE: dict[str, tuple[int, str]]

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
