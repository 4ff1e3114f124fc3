"""What the functions' parameters mean. `parameters_from` copies them into each docstring."""

REDUCTION = """
a : array_like
    The values: an array, a list, or a pandas, Polars, Arrow or xarray object. Masked and null
    values are skipped.

axis : int, str or tuple of those, optional
    The axes to reduce. None reduces all of them. For a `DataArray`, these may be dimension names.

dtype : dtype, optional
    The dtype of the result. It does not change the precision of the arithmetic.

out : ndarray, optional
    An array to write the result into.

ddof : float
    The divisor is the number of values minus `ddof`. Use 0 for the population variance, and 1 for
    the sample variance.

keepdims : bool
    Whether the reduced axes stay in the result, with length 1.

where : array_like of bool, optional
    Only values where this is true are used.

mean : array_like, optional
    A known mean to measure the deviations from, in the shape that `keepdims=True` gives.

correction : float, optional
    Another name for `ddof`.

weights : array_like, optional
    How often each value occurs. The sum of the weights takes the place of the number of values.
    Give one number, an array in the shape of the reduced axes, or an array that has as many axes as
    `a` and broadcasts to it.

nan_policy : {"propagate", "omit", "raise"}
    Whether a NaN makes the result NaN, is skipped, or raises a `ValueError`.
"""

SHAPE = """
bias : bool
    If true, use the plain moments of the data. If false, correct for sample bias, as pandas does.

fisher : bool
    If true, subtract 3, so that a normal distribution has a kurtosis of 0.
"""

_VARIABLES = """
    The variables. Each row is one variable, unless `rowvar` is false."""

MATRIX = f"""
m : array_like{_VARIABLES}

x : array_like{_VARIABLES}

y : array_like, optional
    More variables, with the same observations and the same layout.

rowvar : bool
    Pass False if each column is a variable, as in a data frame.

bias : bool
    If true, the divisor is the number of observations. If false, it is one less.

ddof : int, optional
    The divisor is the number of observations minus `ddof`. This overrides `bias`.

fweights : array_like of int, optional
    How often each observation occurs.

aweights : array_like, optional
    How reliable each observation is. Only the ratios of these weights matter.

dtype : dtype, optional
    The dtype of the result. It does not change the precision of the arithmetic.
"""

PAIRWISE = """
ddof : float
    The divisor is the number of a pair's observations minus `ddof`.

min_count : int
    A pair with fewer observations than this gives NaN.
"""

_SERIES = """
a : array_like or Polars expression
    A series, or a table of series. NaN and missing values are skipped, but their rows still count
    as time that has passed.

x : array_like or Polars expression
    A series. A row is used only if both `x` and `y` have a value in it.

y : array_like or Polars expression
    A series with the same rows as `x`. One may be a single series while the other is a table.
    Arrays may also broadcast against each other along all axes but `axis`.

axis : int or str, optional
    The axis to move along. For a data frame, the default is down the rows. For anything else,
    including a `DataArray`, it is the last axis.

by : array_like, optional
    A group label for each row, as in pandas' `groupby`. Each group is a separate series. The rows
    need not be sorted by group, and a row without a label gives NaN. With a Polars expression, this
    may be a column name or a list of them.

times : array_like, optional
    The time of each row, as numbers or dates. Times must not decrease within a series. For a
    duration, the default is the time index of a pandas or xarray object. With a Polars expression,
    this may be a column name.
"""

MOVING = f"""{_SERIES}
window : int, float, duration or None
    The length of the window. Without `times`, a number counts rows. With numeric `times`, it is in
    their unit. A duration is a `timedelta`, or text such as "90s", "5min", "1h" or "7D". None gives
    an expanding window of all rows so far.

min_count : int, optional
    A window with fewer values than this gives NaN. The default is `window` if that counts rows, and
    otherwise 1.

ddof : float
    The divisor is the number of values in the window minus `ddof`. pandas and Polars use 1.

center : bool
    If true, the window is centred on its row. If false, it ends at its row.

closed : {{"right", "left", "both", "neither"}}
    Which edges belong to the window, as in pandas. Without its right edge, it leaves out its own
    row, and any others at that time. With its left edge, it also holds the row that is exactly
    `window` earlier.
{SHAPE}"""

EXPONENTIAL = f"""{_SERIES}
alpha : float, optional
    The share of its weight that a value loses with each new row, above 0 and at most 1. Give
    exactly one of `alpha`, `span`, `halflife` and `com`.

span : float, optional
    Sets `alpha` to `2 / (span + 1)`.

halflife : float or duration, optional
    The number of rows after which a weight has halved. With `times`, it is a length of time. A
    duration is a `timedelta`, or text such as "1h". Only `halflife` can be combined with `times`.

com : float, optional
    Sets `alpha` to `1 / (com + 1)`.

adjust : bool
    If true, every value starts with the same weight. If false, use pandas' recursive form,
    `new = (1 - alpha) * old + alpha * value`. With `times`, `alpha` is then
    `1 - 0.5 ** (gap / halflife)`, where the gap runs from the last value that was present.

min_count : int
    The result is NaN until the series has had this many values.

bias : bool
    If false, correct for sample bias, as pandas does. If true, divide by the sum of the weights.
"""
