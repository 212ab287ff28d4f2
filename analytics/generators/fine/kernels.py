"""The compiled loops of the Markov chains and of the rain fields."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.compiling import compiled
from oued.analytics.generators.calendar import Integers


@compiled()
def walk(transitions: Floats, seasons: Integers, chances: Floats, history: Integers) -> Integers:
    """The cell of `transitions` that each step of each run goes through. Updates `history`."""
    _, histories, classes = transitions.shape
    cells = np.empty(chances.shape, np.int64)
    for run in range(len(chances)):
        past = history[run]
        for step, season in enumerate(seasons):
            state, left = 0, chances[run, step] - transitions[season, past, 0]
            while left >= 0 and state < classes - 1:
                state += 1
                left -= transitions[season, past, state]
            cells[run, step] = (season * histories + past) * classes + state
            past = (past * classes + state) % histories
        history[run] = past
    return cells


@compiled()
def autoregression(slopes: Floats, gains: Floats, roots: Floats, seasons: Integers, shocks: Floats) -> Floats:
    days, sites = shocks.shape
    state, field = np.zeros((days + 1, sites)), np.zeros((days, sites))
    for day in range(days):
        season = seasons[day]
        for row in range(sites):
            total = 0.0
            for column in range(sites):
                total += (
                    slopes[season, row, column] * state[day, column]
                    + gains[season, row, column] * shocks[day, column]
                )
            state[day + 1, row] = total
        for row in range(sites):
            for column in range(sites):
                field[day, row] += roots[season, row, column] * state[day + 1, column]
    return field
