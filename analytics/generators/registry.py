"""The generators, by name. A module with variants gives them all in one line: `*module.GENERATORS`."""

from oued.analytics.generators.fine import (
    fragments,
    harmonic,
    hydrographs,
    markov,
    markov_classes,
    multisite_rain,
)
from oued.analytics.generators.gestop import model as gestop
from oued.analytics.generators.gestop import svd
from oued.analytics.generators.in_phase import model as in_phase
from oued.analytics.generators.interface import Generator
from oued.analytics.generators.monthly import (
    autoregression,
    broken_line,
    carryover,
    condensed,
    fgn,
    monte_carlo,
    parma,
    persistent,
    staged,
    thomas_fiering,
    trend_cycle,
    valencia_schaake,
)

GENERATORS: dict[str, Generator] = {
    generator.name: generator
    for generator in (
        # By the month.
        carryover.GENERATOR,
        persistent.GENERATOR,
        parma.GENERATOR,
        *valencia_schaake.GENERATORS,
        *condensed.GENERATORS,
        staged.GENERATOR,
        monte_carlo.GENERATOR,
        thomas_fiering.GENERATOR,
        autoregression.GENERATOR,
        trend_cycle.GENERATOR,
        fgn.GENERATOR,
        broken_line.GENERATOR,
        in_phase.GENERATOR,
        # By the day or the hour.
        hydrographs.GENERATOR,
        fragments.GENERATOR,
        multisite_rain.GENERATOR,
        *markov.GENERATORS,
        markov_classes.GENERATOR,
        *harmonic.GENERATORS,
        # By principal components, at several steps.
        *gestop.GENERATORS,
        *svd.GENERATORS,
    )
}


def generator_named(name: str) -> Generator:
    if name not in GENERATORS:
        raise ValueError(f"'{name}' is not a generator: use one of {', '.join(GENERATORS)}")
    return GENERATORS[name]
