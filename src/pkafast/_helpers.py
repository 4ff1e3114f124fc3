"""The Python that the core calls. csrc/bindings/calls/helpers.hpp lists it by purpose.

The core looks each name up here once, when pkafast is imported.
"""

import sys

from . import _core
from ._accumulators.cell import (
    cell_of_moments,
    covariance_from_doubles,
    doubles_of_covariance,
    moments_from_cell,
)
from ._accumulators.exact_sums import are_possible_sums, exact_digits, root_of_ratio
from ._functions.blas import aligned_lines, multiply_band, upper_triangle
from ._functions.centres import halves_of_centres
from ._functions.expressions import is_expression, window_expression
from ._functions.matrix_conventions import corrcoef_like_numpy, cov_like_numpy
from ._functions.numpy_conventions import like_numpy, mean_var_like_numpy
from ._functions.pairwise import mend_pairs
from ._functions.scales import scaled_down, scaled_up
from ._functions.scipy_conventions import like_scipy
from ._functions.warnings import (
    signal_division,
    signal_infinity,
    warn_like_numpy,
    warn_like_scipy,
    warn_of_too_few_rows,
)
from ._input.durations import nanoseconds_in_duration
from ._input.heading import BLANK, Heading
from ._input.labels.keys import RowLabels, is_one_label
from ._input.labels.kinds import (
    Labels,
    canonical,
    converted,
    fitted,
    refuse_nesting,
    those_that_fit,
)
from ._input.likeness import dressed_like, empty_like
from ._input.pieces import Pieces, blank_missing, numbers_in, row_blocks
from ._input.sparse_sums import summarize_sparse
from ._input.times import has_zone, refuse_earlier_time, times_in_one_dtype, warn_of_mixed_zones
from ._numba import summarize_with_numba
from ._openers.cells import open_cells, open_exact_cells
from ._openers.groups import open_dropped, open_groups, open_keyed_tables
from ._openers.observations import (
    open_exact_observation,
    open_labelled_row,
    open_observation,
    open_one_label,
    open_one_time,
    open_one_weight,
    open_row,
    open_step,
)
from ._openers.priors import open_prior, open_prior_matrix
from ._openers.reductions import open_numbers
from ._openers.rows import open_pairs, open_rows, open_unread, open_window_rows
from ._openers.scores import open_scored, open_scored_groups
from ._openers.series import open_series
from ._openers.variables import open_real_variables
from ._prior import Stats

_core.use_helpers(sys.modules[__name__])
