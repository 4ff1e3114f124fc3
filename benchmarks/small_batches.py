"""The rows of the speed table in which the call costs as much as the values."""

from .speed import SMALL_BATCHES, table_of_their_own


def report():
    return table_of_their_own(SMALL_BATCHES)
