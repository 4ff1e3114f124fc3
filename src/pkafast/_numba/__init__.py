"""The kernel mirrored in Numba. Importing any module here needs the `numba` extra."""
