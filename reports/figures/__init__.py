"""Each figure, as a function of the rows of a station or a study. Importing one loads matplotlib.

`notebook/` has the public `plot_` functions, which read those rows from a project. `saving.py` writes files.
"""
