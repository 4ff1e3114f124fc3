"""All that the core asks of Python: to open containers, to cut them, and to dress results.

An ordinary call on arrays, numbers, text and times needs none of these.
"""

from ._input.labels.keys import open_keys
from ._input.priors import as_numbers
from ._input.series import Series
from ._input.sources import open_reals
from ._input.streams import in_step, whole_batch
from ._input.times import times_in
from ._input.views import as_table
