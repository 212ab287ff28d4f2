"""The `[[synthetic]]` studies of `oued.toml`. Each is kept until its own settings, record or code change."""

import numpy as np

from oued.analytics.generators import GENERATORS, Record, compare
from oued.analytics.generators.calendar import STEPS
from oued.analytics.generators.limits import require_size
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.analyses.setting_checks import refusing, require_known
from oued.orchestration.analyses.studies import studies
from oued.orchestration.analyses.synthetic.rows import (
    ensemble_frames,
    equation_frame,
    score_frame,
    scoreboard_frame,
)
from oued.orchestration.analyses.synthetic.station_records import queries, read_record, sites_of
from oued.orchestration.pipeline.task import Inputs, Run
from oued.warehouse.settings.file import setting_error
from oued.warehouse.settings.generation import Synthetic
from oued.warehouse.settings.model import Settings


def _read(run: Run, study: Synthetic) -> Record:
    return read_record(run.connection, sites_of(run.connection, study.stations, study.variables), study.step)


def _require_enough_years(record: Record, study: Synthetic, settings: Settings) -> None:
    generator = GENERATORS.get(study.model)
    leaning = generator.short_sites(record) if generator and generator.short_sites else ()
    for site, share in zip(record.sites, np.isfinite(record.values).mean(axis=0), strict=True):
        reason = too_few_years(round(share * record.calendar.years), settings)
        if reason and site not in leaning:
            could_lean = site.variable == "flow" and study.step == "month" and study.model != "in-phase"
            remedy = '. With model = "in-phase", it can follow a longer record' if could_lean else ""
            raise ValueError(f"{site.station_id} has {reason} ({site.variable}){remedy}")


def _compute(record: Record, study: Synthetic, settings: Settings, results: Results) -> None:
    require_size(study.step, len(record.sites), study.years, study.runs)
    _require_enough_years(record, study, settings)
    board = compare(record, [study.model, *study.compare], options={study.model: study.options})
    fitted = board.choose(study.model)
    results.add("results.generator_scores", score_frame(board))
    results.add("results.scoreboard", scoreboard_frame(board))
    results.add("results.in_phase_equations", equation_frame(fitted))
    for table in ensemble_frames(fitted, study.years, study.runs, settings.seed):
        results.add("synthetic.studies", table)
    chosen = {"model": fitted.model, "reason": fitted.reason, "summary": fitted.summary}
    size = {"step": study.step, "runs": study.runs, "years": study.years}
    results.add_row("results.generator_studies", **chosen, **size)


def _check_settings(inputs: Inputs) -> None:
    for index, study in enumerate(inputs.settings.synthetic):
        require_known(
            inputs, ("synthetic", index, "model"), "generator", [study.model], ["auto", *GENERATORS]
        )
        require_known(
            inputs, ("synthetic", index, "compare"), "generator", study.compare, ["all", "auto", *GENERATORS]
        )
        with refusing(inputs, ("synthetic", index, "runs"), "Lower runs or years, or use `oued generate`."):
            require_size(study.step, len(study.stations), study.years, study.runs)
        if generator := GENERATORS.get(study.model):
            path = inputs.project.settings_path
            if reason := generator.objection(study.step, study.variables):
                raise setting_error(path, ("synthetic", index, "model"), reason, 'Choose another, or "auto".')
            try:
                generator.settle(study.options)
            except ValueError as error:
                raise setting_error(path, ("synthetic", index, "options"), str(error)) from None


TASK = studies(
    "synthetic",
    _read,
    _compute,
    subject="synthetic_series",
    queries=queries(*STEPS),
    writes=(
        "results.generator_studies",
        "synthetic.studies",
        "results.generator_scores",
        "results.scoreboard",
        "results.in_phase_equations",
    ),
    uses=("seed", "series.min_years"),
    stations=lambda study: study.stations,
    check_settings=_check_settings,
)
