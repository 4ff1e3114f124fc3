"""The work that is timed. Each peer gets the data in its own format, made beforehand."""

from . import arrays, containers, exact, features, groups, pairs, panels, small, updates, windows

# Each makes the data for a few rows, and is listed with their numbers.
GROUPS = {
    arrays.whole_arrays: range(2, 8),
    arrays.along_axes: (8, 9),
    arrays.streaming: (10, 11, 12),
    arrays.numba_backend: (13,),
    arrays.other_statistics: (14, 15),
    groups.integer_labels: (16,),
    containers.columns_with_nulls: (17,),
    containers.containers: range(18, 22),
    groups.text_labels: (22, 23, 24),
    groups.growing_groups: (25, 26, 27),
    updates.errors: (28,),
    updates.images: (29,),
    updates.frames: (30,),
    updates.reading: (31,),
    features.normalising: (32, 33),
    windows.by_count: (34, 35, 36),
    windows.other_statistics: (37, 38, 39),
    windows.live: (40,),
    pairs.correlations: (41,),
    exact.sums: (42,),
    small.windows: (43, 44, 45),
    small.functions: (46, 47),
    small.accumulators: range(48, 53),
    windows.cliffs: (53, 54, 55),
    groups.sorted_labels: (56,),
    panels.windows_by_label: (57,),
    panels.sorted_panels: (58,),
    panels.scores_and_slopes: (59,),
    panels.events: (60,),
    panels.scores_by_label: (61,),
    panels.covariances_by_label: (62,),
    small.batches: (63, 64),
}
