"""A `StandardScaler` that fits with pkafast. It needs the `sklearn` extra.

>>> from pkafast.sklearn import StandardScaler
>>> StandardScaler().fit_transform([[1.0], [5.0]]).tolist()
[[-1.0], [1.0]]
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._accumulators.moments import Moments
from ._extras import require
from ._input.piece import Array
from ._typing import Self

_Scaler: Any = require("sklearn.preprocessing", extra="sklearn").StandardScaler
_validation = require("sklearn.utils.validation", extra="sklearn")
_EPSILON = np.finfo(np.float64).eps

__all__ = ["StandardScaler"]


class StandardScaler(_Scaler):  # type: ignore[misc]
    """scikit-learn's `StandardScaler`, with a faster fit that stays accurate for a large mean.

    The attributes and the transforms are scikit-learn's own. If callbacks are set or a weight is
    negative, scikit-learn does the fit too. Two threads must not fit one scaler at once.

    Parameters
    ----------
    copy : bool
        If false, `transform` scales in place where it can.
    with_mean : bool
        Whether `transform` subtracts the mean.
    with_std : bool
        Whether `transform` divides by the standard deviation.

    Examples
    --------
    >>> from pkafast.sklearn import StandardScaler
    >>> StandardScaler().fit([[1e15 + 1], [1e15 + 5]]).var_
    array([4.])
    """

    n_samples_seen_: Any
    mean_: Array | None
    var_: Array | None
    scale_: Array | None

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, **params: Any) -> Self:
        """Compute the means and variances of the columns, and forget any earlier fit.

        Parameters
        ----------
        X : array_like or sparse matrix
            The rows. NaN is skipped.
        y : None
            Ignored.
        sample_weight : array_like, optional
            A weight for each row.
        **params
            Passed on to scikit-learn.

        Returns
        -------
        self
            This scaler.

        Examples
        --------
        >>> from pkafast.sklearn import StandardScaler
        >>> StandardScaler().fit([[9]]).fit([[1], [5]]).mean_
        array([3.])
        """
        if params or self._has_callbacks():
            super().fit(X, y, sample_weight, **params)
        else:
            # As before scikit-learn 1.10, a subclass may change both by overriding `partial_fit`.
            with self._kept_on_failure():
                self._reset()
                self.partial_fit(X, y, sample_weight)
        return self

    def partial_fit(self, X: Any, y: Any = None, sample_weight: Any = None, **params: Any) -> Self:
        """Add a batch of rows to the means and variances of the columns.

        Parameters
        ----------
        X : array_like or sparse matrix
            The rows. NaN is skipped.
        y : None
            Ignored.
        sample_weight : array_like, optional
            A weight for each row.
        **params
            Passed on to scikit-learn.

        Returns
        -------
        self
            This scaler.

        Examples
        --------
        >>> from pkafast.sklearn import StandardScaler
        >>> StandardScaler().partial_fit([[1], [2]]).partial_fit([[6], [7]]).var_
        array([6.5])
        """
        if params or self._has_callbacks():
            super().partial_fit(X, y, sample_weight, **params)
        else:
            with self._kept_on_failure():
                self._update(X, sample_weight)
        return self

    def _has_callbacks(self) -> bool:
        """Their protocol, which `params` are for, changes with each version of scikit-learn."""
        return bool(getattr(self, "_skl_callbacks", None))

    @contextlib.contextmanager
    def _kept_on_failure(self) -> Iterator[None]:
        """A fit that fails leaves the attributes as they were."""
        before = vars(self).copy()
        try:
            yield
        except BaseException:
            self.__dict__ = before
            raise

    def _update(self, X: Any, sample_weight: Any) -> None:
        given, is_first = X, not hasattr(self, "n_samples_seen_")
        if is_first or not self._is_plain(X):
            X = self._validated(X, is_first)
        if sample_weight is not None:
            sample_weight = _validation._check_sample_weight(sample_weight, X, dtype=np.float64)
        moments = None
        if sample_weight is None or (sample_weight >= 0).all():
            moments = self._moments_so_far(X.shape[1])
        if moments is None:
            super().partial_fit(given, sample_weight=sample_weight)
            return
        # Rows of no weight would leave the number of columns open.
        if moments.update(X, sample_weight).shape is None:
            moments.update(np.full((1, X.shape[1]), np.nan))
        self._publish(moments)

    def _is_plain(self, X: Any) -> bool:
        """Tell whether validation, which takes longer than a small update, would change nothing."""
        return (
            type(X) is np.ndarray
            and X.dtype.kind == "f"
            and X.shape[1:] == (getattr(self, "n_features_in_", None),)
            and not hasattr(self, "feature_names_in_")
            and math.isfinite(Moments(nan_policy="omit").update(X).mean())
        )

    def _validated(self, X: Any, is_first: bool) -> Any:
        self._validate_params()
        options = {"accept_sparse": ("csr", "csc"), "ensure_all_finite": "allow-nan"}
        validate = functools.partial(_validation.validate_data, self, X, reset=is_first, **options)
        # Numbers stay in their own dtype, which spares a copy and keeps the digits of integers.
        try:
            X = validate()
        except (TypeError, ValueError):
            X = None
        if X is None or X.dtype.kind not in "biuf":
            X = validate(dtype=_validation.FLOAT_DTYPES)
        if self.with_mean and not isinstance(X, np.ndarray):
            raise ValueError("Cannot center sparse matrices: pass `with_mean=False` instead.")
        return X

    def _moments_so_far(self, columns: int) -> Moments[Array] | None:
        """Return the accumulator, or rebuild it if the attributes no longer come from it.

        Attributes that no data could have, as negative weights can leave, give None.
        """
        if not hasattr(self, "n_samples_seen_"):
            return Moments(0, nan_policy="omit")
        attributes = [getattr(self, name, None) for name in ("n_samples_seen_", "mean_", "var_")]
        moments = getattr(self, "_moments", None)
        try:
            if moments and moments.shape == (columns,):
                kept = moments.weight, moments.mean(), moments.var()
                pairs = zip(attributes, kept, strict=True)
                if all(
                    own is None or ((own == ours) | (ours != ours)).all() for own, ours in pairs
                ):
                    return moments  # type: ignore[no-any-return]
            is_needed = True, self.with_mean or self.with_std, self.with_std
            if any(own is None for own in itertools.compress(attributes, is_needed)):
                raise AttributeError("to continue, a scaler needs n_samples_seen_, mean_ and var_")
            weight, mean, var = (
                np.broadcast_to(np.asarray(0 if own is None else own, float), columns)
                for own in attributes
            )
            mean, var = (np.where(weight > 0, own, 0) for own in (mean, var))
            return Moments.from_stats(2 * (weight > 0), mean, var, nan_policy="omit", weight=weight)
        except ValueError:
            return None

    def _publish(self, moments: Moments[Array]) -> None:
        weight, mean, var = moments.weight, moments.mean(), moments.var()
        self.n_samples_seen_ = weight[0] if (weight == weight[0]).all() else weight
        if (weight == moments.count).all():
            self.n_samples_seen_ = self.n_samples_seen_.astype(np.int64)
        self.mean_ = mean if self.with_mean or self.with_std else None
        self.var_, self.scale_ = (var, np.sqrt(var)) if self.with_std else (None, None)
        if self.scale_ is not None:
            # scikit-learn does not scale a column that its own sums could not tell from flat.
            rounding = weight * _EPSILON
            self.scale_[var <= rounding * var + (rounding * mean) ** 2] = 1
        self._moments = moments

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.array_api_support = False
        return tags
