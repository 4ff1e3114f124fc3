"""The rows of the speed table for groups on threads and in tables."""

from .speed import MANY_GROUPS, table_of_their_own


def report():
    return table_of_their_own(MANY_GROUPS)
