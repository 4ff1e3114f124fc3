"""The variance of a .npy file, which may be larger than memory: memory_mapped.py FILE"""

import sys

import numpy as np

import pkafast as pk

# The values are read where they lie, so nothing of their size is ever allocated.
moments = pk.Moments().update(np.load(sys.argv[1], mmap_mode="r"))
print(f"count {moments.count}, mean {moments.mean()}, variance {moments.var()}")
