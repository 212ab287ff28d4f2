"""Running sums of many short series at once."""

from itertools import pairwise

from oued.analytics.arrays import Floats


def accumulate_rows(table: Floats) -> Floats:
    """`cumsum(axis=0)` in place. On long rows it is several times faster, since whole rows are added."""
    for before, row in pairwise(table):
        row += before
    return table
