"""The steps of `oued generate`, apart from its options so that `oued --help` imports no science."""

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import duckdb
import polars as pl
import pyarrow.parquet as pq

from oued.analytics.generators import GENERATORS, Record, UnsuitableError, compare, fit, load
from oued.analytics.generators.calendar import Step
from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.interface import Choice, Generator
from oued.analytics.generators.limits import require_size
from oued.analytics.generators.scoreboard.ranking import Scoreboard
from oued.orchestration.analyses.synthetic.rows import ensemble_frames, score_frame, scoreboard_frame
from oued.orchestration.analyses.synthetic.station_records import read_record, sites_of
from oued.orchestration.cli.common import say
from oued.orchestration.cli.output import Format, standard_output, write_rows
from oued.orchestration.one_file.options import require_among
from oued.reports.exports import swmm
from oued.reports.exports.rows import warn_of_formulas
from oued.reports.files.atomic_writes import drafted, drafted_folder
from oued.reports.text.progress import Report, counted, progress
from oued.warehouse.database import reading, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import Project
from oued.warehouse.units import VARIABLES


def listed(step: Step | None, variables: Sequence[str], models: Sequence[str]) -> list[Generator]:
    require_among("variable", variables, VARIABLES)
    require_among("model", models, ["auto", "all", *GENERATORS])
    return [
        each
        for each in GENERATORS.values()
        if not each.objection(step or each.steps[0], variables)
        and (each.name in models or "all" in models or ("auto" in models and each.is_candidate))
    ]


def write_models(generators: Sequence[Generator], kind: Format, output: Path | None) -> None:
    records = [
        (
            each.name,
            " ".join(each.steps),
            each.is_candidate,
            each.description,
            " ".join(each.variables or [f"any with {each.needs}" if each.needs else "any"]),
        )
        for each in generators
    ]
    schema = {"model": str, "steps": str, "in_auto": bool, "description": str, "variables": str}
    _write_table(pl.DataFrame(records, schema, orient="row"), kind, output)


def write_options(generators: Sequence[Generator], kind: Format, output: Path | None) -> None:
    records = [
        (
            each.name,
            option.name,
            str(option.choices[0]).lower(),
            " ".join(map(str, option.choices[1:])).lower(),
            option.description,
        )
        for each in generators
        for option in each.options
    ]
    schema = dict.fromkeys(("model", "option", "default", "others", "description"), str)
    _write_table(pl.DataFrame(records, schema, orient="row"), kind, output)


def checked_options(models: Sequence[str], given: Sequence[str]) -> dict[str, Choice]:
    require_among("model", models, ["auto", "all", *GENERATORS])
    if not given:
        return {}
    if not _is_one(models):
        raise OuedError("--option is for one model", "Name it with --model.")
    for text in given:
        if "=" not in text:
            raise OuedError(f"--option: '{text}' has no value", "Write NAME=VALUE.")
    try:
        return GENERATORS[models[0]].settle(dict(text.split("=", 1) for text in given))
    except ValueError as error:
        raise OuedError(f"--option: {error}") from None


def require_ensemble_size(step: Step, sites: int, years: int, runs: int) -> None:
    try:
        require_size(step, sites, years, runs)
    except ValueError as error:
        raise OuedError(
            str(error), "Lower --runs or --years. Another --seed gives more runs in another file."
        ) from None


def project_record(folder: Path, station_ids: Sequence[str], variables: Sequence[str], step: Step) -> Record:
    require_among("variable", variables, VARIABLES)
    with reading(Project(folder).warehouse_path) as connection:
        known = [name for (name,) in rows(connection, "select station_id from series.stations order by all")]
        if not station_ids:
            raise OuedError("no station is named", f"Give --station, among: {listing(known)}.")
        require_among("station", station_ids, known)
        with _refusals("Change --variable or --step: series.records lists what each station has."):
            return read_record(connection, sites_of(connection, station_ids, variables), step)


def scored(record: Record, models: Sequence[str], options: dict[str, Choice]) -> Scoreboard:
    with _refusals(), progress() as report:
        return compare(record, models, options={models[0]: options}, progress=report)


def best_of(board: Scoreboard) -> Fitted:
    with _refusals():
        return board.choose()


def fitted_model(record: Record, models: Sequence[str], options: dict[str, Choice]) -> Fitted:
    if not _is_one(models):
        return best_of(scored(record, models, options))
    with _refusals("Try --model auto.", about=f"{models[0]} does not suit: "):
        return fit(record, models[0], **options)


def describe(fitted: Fitted) -> None:
    say(f"Model: {fitted.model}. {fitted.summary}")
    if fitted.reason:
        say(f"Why: {fitted.reason}")


def saved_model(path: Path) -> Fitted:
    try:
        return load(path)
    except ValueError as error:
        raise OuedError(str(error), path=path) from None


def require_place_for_model(path: Path, output: Path | None) -> None:
    is_output = output is not None and output.resolve() == path.resolve()
    if path.suffix.lower() in (".duckdb", ".toml", ".csv") or path.is_dir() or is_output:
        raise OuedError(
            "a model cannot be saved over this", "Give --save a name such as river.model.", path=path
        )
    if not path.parent.is_dir():
        raise OuedError("there is no such folder", "Create it, or correct --save.", path=path.parent)


def save_model(fitted: Fitted, path: Path) -> None:
    with drafted(path) as draft:
        fitted.save(draft)


def write_board(board: Scoreboard, in_full: bool, kind: Format, output: Path | None) -> None:
    if in_full:
        best_of(board)
    _write_table(scoreboard_frame(board) if in_full else score_frame(board), kind, output)


def write_series(fitted: Fitted, years: int, runs: int, seed: int, kind: Format, output: Path | None) -> None:
    if kind is Format.CSV:
        warn_of_formulas((site.station_id for site in fitted.sites), "Import station_id there as text.")
    if output is None:
        # No bar: whatever reads the pipe may write to the same terminal.
        with standard_output() as file:
            _write_frames(ensemble_frames(fitted, years, runs, seed), kind, file)
        return
    with _tidy_if_stopped(), drafted(output) as draft, draft.open("wb") as file, progress() as report:
        _write_frames(_reported_frames(fitted, years, runs, seed, report), kind, file)
    say(f"Wrote {runs:,} run(s) of {years:,} year(s) to {output}.")


def require_rain_for_swmm(variables: Sequence[str], step: Step, years: int) -> None:
    if "rain" not in variables or step == "month":
        raise OuedError(
            "SWMM takes rain by the day or the hour", "Give --variable rain, and --step day or hour."
        )
    swmm.require_years(years)


def write_swmm(fitted: Fitted, years: int, runs: int, seed: int, folder: Path) -> None:
    require_rain_for_swmm([site.variable for site in fitted.sites], fitted.step, years)
    with _tidy_if_stopped(), drafted_folder(folder) as drafts, progress() as report:
        frames = _reported_frames(fitted, years, runs, seed, report)
        swmm.write_runs(drafts, "", frames, fitted.water_year_start, f"model {fitted.model}, seed {seed}")
    say(f"Wrote the rain of {runs:,} run(s) of {years:,} year(s) to {folder}.")


def _reported_frames(
    fitted: Fitted, years: int, runs: int, seed: int, report: Report
) -> Iterator[pl.DataFrame]:
    for frame in ensemble_frames(fitted, years, runs, seed):
        report(counted("Writing runs", frame["run"][0], runs))
        yield frame


def _write_frames(frames: Iterator[pl.DataFrame], kind: Format, file: BinaryIO) -> None:
    if kind is Format.CSV:
        for rank, frame in enumerate(frames):
            file.write(frame.write_csv(include_header=rank == 0).encode())
        return
    tables = (frame.to_arrow(compat_level=pl.CompatLevel.oldest()) for frame in frames)
    first = next(tables)
    with pq.ParquetWriter(file, first.schema, use_dictionary=first.column_names[:-1]) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _write_table(table: pl.DataFrame, kind: Format, output: Path | None) -> None:
    with duckdb.connect() as connection:
        write_rows(connection.from_arrow(table.to_arrow()), kind, output, digits=4)


def _is_one(models: Sequence[str]) -> bool:
    return len(models) == 1 and models[0] in GENERATORS


@contextmanager
def _tidy_if_stopped() -> Iterator[None]:
    """Python dies at once of these signals, and would leave a hidden draft of any size behind."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if is_main and hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    numbers = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _refusals(remedy: str = "", about: str = "") -> Iterator[None]:
    try:
        yield
    except UnsuitableError as error:
        raise OuedError(f"{about}{error}", remedy) from None
