"""The one-call replacements for NumPy's and SciPy's functions."""
