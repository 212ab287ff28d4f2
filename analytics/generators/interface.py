"""What a generator's author provides. Users meet it through `fit` and `Fitted`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar, Step
from oued.analytics.generators.record import Record, Site

Choice = bool | int | float | str
Streams = Sequence[np.random.Generator]


class UnsuitableError(ValueError):
    """A model cannot suit a record. The message says why."""


class Model(Protocol):
    """Internal. A generator fitted to a record.

    It is a frozen dataclass marked `saved_as`. Its fields hold arrays of numbers, None, booleans, numbers,
    text, tuples, lists, dicts and more such dataclasses (`Site` among them), and no function: `saving` then
    stores it with no code of its own.
    """

    @property
    def summary(self) -> str:
        """What the fit chose (orders, transforms, repairs, fallbacks), in a sentence or two."""

    @property
    def parameters(self) -> dict[str, Floats]:
        """The parameters worth a table, each as 12 months of the water year × sites. It may be empty."""

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        """For each block in turn, runs × the block's steps × sites, in the record's unit and without NaN.

        The blocks follow one another from year 1, at the record's step and water-year start. Each is
        short enough for memory, and the series carries on from one to the next, so keep the state in
        local variables between yields. The first year is already stationary.

        There is one stream for each run, and a run depends on its own stream alone, never on the other
        runs or their number. So an ensemble is the same however it is cut into chunks. Runs are few
        enough for a block to hold about two million values, or else there is one.
        """


@dataclass(frozen=True)
class Option:
    """A keyword of a generator's `build`. `choices` lists every value, and the first is the default."""

    name: str
    choices: tuple[Choice, ...]
    description: str

    def parse(self, given: Choice) -> Choice:
        """The choice that `given` is or spells, since the command line has only text."""
        for choice in self.choices:
            if _spelling(choice) == _spelling(given):
                return choice
        choices = ", ".join(str(choice).lower() for choice in self.choices)
        raise ValueError(f"the option {self.name} is one of {choices}, not {given!r}")


def _spelling(value: Choice) -> str | float:
    """1 is 1.0, "0.70" is 0.7 and "true" is True, but True is not 1."""
    text = str(value).lower().replace(" ", "")
    try:
        return float(text)
    except ValueError:
        return text


@dataclass(frozen=True)
class Generator:
    """Internal. A family of models. Its name, in lower case with hyphens, is the one that users type.

    `build(record, **options)` is given every option, checked, and a record whose step is among `steps`
    and whose variables are among `variables` (None for any), one being that which it `needs`. It draws
    nothing at random, unless from a fixed seed, and raises `UnsuitableError` rather than give a model that
    would mislead.

    The scoreboard can compare everything in the registry. `auto` tries only those that are
    `is_candidate`, and fits each a few times, with some years made NaN: keep them few and quick.
    One that `reuses_record` has extremes little beyond the record's, and yields to a close rival.
    One that is `for_storage` allows for droughts that the record lacks, and close rivals yield to it.
    `short_sites` names those that the model leans on a longer record, and whose length it judges itself.
    """

    name: str
    description: str
    build: Callable[..., Model]
    steps: tuple[Step, ...] = ("month",)
    variables: tuple[str, ...] | None = None
    needs: str | None = None
    options: tuple[Option, ...] = ()
    is_candidate: bool = False
    reuses_record: bool = False
    for_storage: bool = False
    short_sites: Callable[[Record], Sequence[Site]] | None = None

    def variant(self, name: str, description: str, **defaults: Choice) -> "Generator":
        """The same generator with other defaults, to be registered under its own name."""
        chosen = self.settle(defaults)
        options = tuple(
            replace(option, choices=tuple(dict.fromkeys((chosen[option.name], *option.choices))))
            for option in self.options
        )
        return replace(self, name=name, description=description, options=options)

    def settle(self, given: Mapping[str, Choice]) -> dict[str, Choice]:
        """Every option's value: the one given, or else its default."""
        names = [option.name for option in self.options]
        for name in given:
            if name not in names:
                raise ValueError(f"{self.name} has no option '{name}': it has {', '.join(names) or 'none'}")
        return {
            option.name: option.parse(given.get(option.name, option.choices[0])) for option in self.options
        }

    def objection(self, step: Step, variables: Sequence[str]) -> str | None:
        """Why it suits no record of this step and these variables, if that is so."""
        if step not in self.steps:
            return f"it works by the {' or '.join(self.steps)}, not by the {step}"
        for variable in variables:
            if self.variables is not None and variable not in self.variables:
                return f"it is made for {' and '.join(self.variables)}, not for {variable}"
        if self.needs and variables and self.needs not in variables:
            return f"it needs a series of {self.needs}"
        return None

    def fit(self, record: Record, **options: Choice) -> Model:
        settled = self.settle(options)
        if reason := self.objection(record.step, [site.variable for site in record.sites]):
            raise UnsuitableError(reason)
        for site, values in zip(record.sites, record.values.T, strict=True):
            if np.isnan(values).all():
                raise UnsuitableError(f"{site.station_id} has no value of {site.variable}")
        return self.build(record, **settled)


def normals(streams: Streams, *shape: int) -> Floats:
    """runs × shape standard normal draws, each run's from its own stream."""
    draws = np.empty((len(streams), *shape))
    for stream, row in zip(streams, draws.reshape(len(streams), -1), strict=True):
        stream.standard_normal(out=row)
    return draws


def uniforms(streams: Streams, *shape: int) -> Floats:
    """runs × shape draws in [0, 1), each run's from its own stream."""
    draws = np.empty((len(streams), *shape))
    for stream, row in zip(streams, draws.reshape(len(streams), -1), strict=True):
        stream.random(out=row)
    return draws
