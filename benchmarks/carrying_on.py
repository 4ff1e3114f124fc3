"""The rows of the speed table for `Online`."""

from .speed import CARRYING_ON, table_of_their_own


def report():
    return table_of_their_own(CARRYING_ON)
