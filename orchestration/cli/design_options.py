"""What `oued fit` and `oued idf` share: options that become settings, and remarks on standard error."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from oued.orchestration.cli.common import say
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import OuedError, listing, one_of
from oued.warehouse.settings.file import explain
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import parse_minutes

File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]
ReturnPeriods = Annotated[
    list[float] | None,
    typer.Option(
        "--return-period", metavar="YEARS", help="May be repeated. By default 2, 5, 10, 20, 50 and 100."
    ),
]


def _minutes(text: str) -> int:
    if (minutes := int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else parse_minutes(text)) is None:
        raise typer.BadParameter(f"'{text}' is not a duration. Write it like 90, 15min, 24h or 2d.")
    return minutes


Durations = Annotated[
    list[int] | None,
    typer.Option(
        "--duration",
        metavar="MIN",
        parser=_minutes,
        help="In minutes, or like 24h: for a record of rain, or low flows. May be repeated.",
    ),
]
Level = Annotated[float, typer.Option(help="The confidence level of the intervals.")]
Draws = Annotated[int, typer.Option(help="The simulations behind each interval.")]
Seed = Annotated[int, typer.Option(help="What the simulations are drawn from.")]
WaterYearStart = Annotated[
    int, typer.Option(metavar="MONTH", help="For a record, the first month of the year.")
]
MinYears = Annotated[int, typer.Option(help="For a record, the usable years that it must have.")]
Area = Annotated[float | None, typer.Option("--area", metavar="KM2", help="The catchment's area.")]

_SHOWN_REMARKS = 20
# The flags that are not named as their setting is.
_FLAGS = {
    "return_periods": "return-period",
    "return_period_years": "return-period",
    "rain_durations_min": "duration",
    "samples": "sample",
    "area_km2": "area",
    "regions": "regional-a and --regional-b",
    "a": "regional-a",
    "b": "regional-b",
    "duration_min": "storm-duration",
    "step_min": "storm-step",
    "intense_min": "storm-intense",
    "frequency": "level",
    "storms": "storm and --storm-intense",
    "concentration_min": "concentration",
    **dict.fromkeys(("shape_mean", "shape_sd"), "shape-prior"),
    **dict.fromkeys(("value_mean", "value_sd", "priors"), "quantile-prior"),
    **dict.fromkeys(("year", "lower", "upper", "first_year", "last_year"), "historical or --perception"),
}
# What other programs and the textbooks call the same laws and methods.
_SYNONYMS = {
    "likelihood": "ml mle maximumlikelihood",
    "moments": "mm mom moment",
    "lmoments": "lm lmom lmoment pwm",
    "shape_prior": "gml gmle",
    "bulletin17c": "17c b17c ema",
    "bayesian": "bayes",
    "gev": "genextreme jenkinson",
    "gumbel": "ev1 gum gumbelr",
    "normal": "gauss gaussian nor norm",
    "lognormal": "ln ln2 lognormal2 lognorm galton",
    "lognormal3": "ln3 gno",
    "gamma": "gam gamma2",
    "pearson3": "p3 pe3 pearsoniii gamma3",
    "logpearson3": "lp3 lpiii logpearsoniii",
    "weibull": "weibull2",
    "exponential": "exp expon",
    "gpd": "gp gpa genpareto generalisedpareto generalizedpareto",
    "glo": "generalisedlogistic generalizedlogistic",
}
# The options that only a dated record or an agency's file can use.
RECORD_OPTIONS = (
    "durations", "water_year_start", "min_years", "step", "stamp", "timezone", "covers", "gaps",
    "longest_dry_days", "date_order", "year_named_by",
)  # fmt: skip


def option(meaning: str, metavar: str = "NAME", **others: Any) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False, **others)


def settings_from(**sections: Any) -> Settings:
    """What is None or empty keeps its default."""
    try:
        return Settings.model_validate(_given(sections))
    except ValidationError as error:
        problem = error.errors()[0]
        key = next(part for part in reversed(problem["loc"]) if isinstance(part, str))
        cause, remedy = explain(problem)
        flag = _FLAGS.get(key, key.replace("_", "-"))
        raise OuedError(f"--{flag}: {cause.replace('this key', 'this option')}", remedy) from None


def require_among(flag: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise OuedError(f"--{flag}: '{name}' is not known", one_of(name, known))


def spelt(flag: str, given: Iterable[str | None] | None, known: Collection[str]) -> list[str]:
    """The known names that these stand for, whatever their case, dashes and spaces."""
    names = {_bare(word): name for name in known for word in (name, *_SYNONYMS.get(name, "").split())}
    found = [names.get(_bare(word), word) for word in given or () if word is not None]
    require_among(flag, found, known)
    return list(dict.fromkeys(found))


def spelt_one(flag: str, given: str | None, known: Collection[str]) -> str | None:
    return next(iter(spelt(flag, [given], known)), None)


def say_unused(context: typer.Context, names: Collection[str]) -> None:
    """Whoever gives an option believes that it changes the result."""
    flags = [
        part.opts[0]
        for part in context.command.params
        if part.name in names and context.params[part.name] not in (part.default, None, (), [])
    ]
    if flags:
        say(f"Note: with this file and these options, nothing depends on {listing(flags)}.")


def say_remarks(connection: Connection, *queries: str) -> None:
    """Each query gives a text of one remark a line, after the place that it is about if there is one."""
    say_placed(row for query in queries for row in rows(connection, query))


def say_placed(found: Iterable[tuple[str | None, ...]]) -> None:
    """A remark that several places share is said once."""
    places: dict[str, dict[str, None]] = {}
    for *place, text in found:
        for remark in (text or "").splitlines():
            places.setdefault(remark, {}).update(dict.fromkeys(filter(None, place)))
    for remark, where in list(places.items())[:_SHOWN_REMARKS]:
        say(f"Note: {listing(where, 5)}: {remark}" if where else f"Note: {remark}")
    if len(places) > _SHOWN_REMARKS:
        say(f"And {len(places) - _SHOWN_REMARKS} more notes.")


def keys_and_place(
    connection: Connection, by: str | None, columns: Iterable[str], *tables: str
) -> tuple[str, str]:
    """SQL for the columns that tell series apart, where there are several, and for a series' name."""
    keys = []
    for key in columns:
        every = " union ".join(f"select {key} from {table}" for table in tables)
        if (by and key == "station_id") or scalar(
            connection, f"select count(distinct {key}) > 1 from ({every})"
        ):
            keys.append(key)
    header = (by or "station_id").replace('"', '""')
    shown = "".join(f'{key} as "{header}", ' if key == "station_id" else f"{key}, " for key in keys)
    parts = "".join(f", {key} || ' min'" if key == "duration_min" else f", {key}" for key in keys)
    return shown, f"concat_ws(' ', null{parts})"


def require_results(connection: Connection, table: str, path: Path, lack: str) -> None:
    """`lack` is what the file must have, if no series of it was skipped for a reason of its own."""
    if not rows(connection, f"from {table} limit 1"):
        # How a record was read may be the very cause.
        if rows(connection, "from duckdb_tables() where schema_name = 'raw' limit 1"):
            say_remarks(connection, *RECORD_REMARKS)
        query = """
            select reason from results.skipped where variable is not null or analysis = 'file'
            order by analysis = 'homogeneity', rowid desc
        """
        [(reason,), *_] = rows(connection, query) or [(f"it needs {lack}",)]
        raise OuedError(f"there is no result: {reason}", path=path)


RECORD_REMARKS = (
    """
    select format('{} value(s) {} by the rule {}, as on {}: {}', count(*),
        if(severity = 'error', 'excluded', 'suspect'), rule, min(starts_at)::date, arg_min(detail, starts_at))
    from quality.flags where severity <> 'info' group by severity, rule order by severity, rule
    """,
    """
    select format('{} row(s) set aside, such as line {}: {}', count(*), min(line), reason)
    from quality.rejected_rows group by reason order by reason
    """,
    """
    select note from (select unnest(string_split(notes, chr(10))) as note from raw.loads)
    where note not like 'The station was named%'
    """,
    """
    select if((select count(*) from series.stations) > 1, station_id, null), 'incomplete years left out: '
        || string_agg(distinct water_year::varchar, ', ' order by water_year::varchar)
    from series.annual_maxima where not is_usable and step <> 'reported' group by station_id order by all
    """,
)


def _bare(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def _given(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _given(part) for key, part in value.items() if part not in (None, [])}
    return [_given(part) for part in value] if isinstance(value, list) else value
