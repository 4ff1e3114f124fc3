"""The names by which the core reaches Python: to open containers, cut them, and dress results.

The core also calls methods of what these return, chiefly of `Pieces`, `Series` and `Heading`.
"""

import sys

from . import _core
from ._accumulators.cell import cell_of_moments, moments_from_cell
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
from ._input.durations import nanoseconds_in_text
from ._input.heading import BLANK
from ._input.headings import (
    heading_and_times,
    heading_of_groups,
    heading_of_pairs,
    heading_of_prior,
    heading_of_table,
    require_across,
)
from ._input.joined import StackedBatch
from ._input.labels.keys import RowLabels, is_one_label, is_table, open_keys
from ._input.labels.kinds import canonical, fitted, refuse_nesting, those_that_fit
from ._input.labels.tables import warn_if_column_names
from ._input.likeness import empty_like, like
from ._input.pieces import Pieces, blank_missing, numbers_in, row_blocks
from ._input.sources import (
    all_missing,
    as_numbers,
    numbers_of_prior,
    open_as_table,
    open_reals,
    open_tables,
)
from ._input.sparse_sums import summarize_sparse
from ._input.streams import in_step, whole_batch
from ._input.times import has_zone, times_in, warn_of_mixed_zones
from ._numba import numba_backend
from ._openers.series import open_series
from ._openers.variables import open_real_variables
from ._prior import Stats

_core.use_helpers(sys.modules[__name__])
