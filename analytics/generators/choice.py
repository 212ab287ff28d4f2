"""Fitting a generator by its name, or the best one."""

from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.interface import Choice
from oued.analytics.generators.record import Record, require_record
from oued.analytics.generators.registry import generator_named
from oued.analytics.generators.scoreboard.ranking import compare


def fit(record: Record, model: str = "auto", **options: Choice) -> Fitted:
    """Fit the generator called `model` to a record. `auto` takes the best that `compare` finds.

    `oued generate --show options` lists each generator's options.

    record: a `Record`, as `record_from` makes it.
    model: a name in `GENERATORS`, or "auto".
    options: those of that model.

    >>> record = Record.from_months(np.random.default_rng(1).lognormal(1, 0.5, (30, 12)))
    >>> model = fit(record, "thomas-fiering")
    >>> model.simulate(years=50, runs=10).shape
    (10, 600, 1)
    """
    require_record(record)
    if model != "auto":
        return Fitted.of(generator_named(model), record, **options)
    if options:
        raise ValueError(f"auto takes no option: name the model that {', '.join(options)} is for")
    return compare(record).choose()
