"""The functions of `csrc/include/pkafast/interface.h`, which says what they take."""

from .foreign import foreign

MEAN, VARIANCE, DEVIATION, MEAN_AND_VARIANCE, SCORE = range(1, 6)
SKEW, KURTOSIS, COVARIANCE, CORRELATION, SLOPE = range(6, 11)

kept_shape = foreign("kept_shape")
estimate = foreign("estimate")
skew_or_kurtosis = foreign("skew_or_kurtosis")
count_variables = foreign("count_variables")
matrix = foreign("matrix")
update_prior = foreign("update_prior")
shape_of_lines = foreign("shape_of_lines")
move = foreign("move_closed")
fade = foreign("fade")
merge = foreign("merge")
decay = foreign("decay")
merge_bins = foreign("merge_bins")
decay_bins = foreign("decay_bins")
read_bins = foreign("read_bins")
allow_push = foreign("allow_push")
covariance_size = foreign("covariance_size")
covariance_columns = foreign("covariance_columns")
merge_covariance = foreign("merge_covariance")
decay_covariance = foreign("decay_covariance")
read_covariance = foreign("read_covariance")

# These give a status too.
try_update = foreign("update", raises=False)
try_update_bins = foreign("update_bins", raises=False)
try_update_covariance = foreign("update_covariance", raises=False)
try_push = foreign("push", raises=False)
try_push_row = foreign("push_row", raises=False)
index_refusal = foreign("refuse_index", raises=False)
