"""The Bayesian GEV of annual maxima: the record, a prior on the tail, the other durations and the neighbours.

A GEV is described here by three numbers that a record estimates almost independently: its `level`, ln Q2;
its `spread`, ln(Q10/Q2 − 1); and its `tail`, the shape ξ less what is usual for that spread.
"""
