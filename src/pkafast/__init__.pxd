# Lets Cython code say `from pkafast cimport cython_api`.
