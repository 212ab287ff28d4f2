"""The queries that show what was fitted to a lone file."""

from collections.abc import Sequence

import numpy as np

from oued.analytics.frequency.fitted import fit_block
from oued.orchestration.analyses.samples import as_batch
from oued.orchestration.one_file.fit_request import Fitted
from oued.warehouse.database import insert_records, rows, scalar
from oued.warehouse.errors import OuedError

SERIES = ("station_id", "variable", "duration_min")
_DESIGN_VALUES = "law, method, return_period_years, value, lower, upper"
_FIGURES = {
    "results.quantiles": _DESIGN_VALUES,
    "results.floods": _DESIGN_VALUES,
    "results.fits": "law, method, size, parameters, log_likelihood, aic, aicc, bic, is_selected, reason",
    "results.flood_fits": "law, method, parameters",
    "results.fit_tests": "law, method, test, statistic, p_value",
    "results.plotting_positions": "rank, value, probability, return_period_years",
    "results.seuil_diagnostics": "* exclude (station_id, variable, duration_min, run_id)",
    "return_periods": "law, method, value, return_period_years",
}
_LAW_TABLES = {
    "quantiles": "results.quantiles",
    "fits": "results.fits",
    "tests": "results.fit_tests",
    "positions": "results.plotting_positions",
    "seuils": "results.seuil_diagnostics",
}
_FLOOD_TABLES = {"quantiles": "results.floods", "fits": "results.flood_fits"}


def answer_table(fitted: Fitted, show: str, wants_floods: bool, values: Sequence[float]) -> tuple[str, str]:
    """The table, and the columns of it to print."""
    if values:
        _add_return_periods(fitted, values)
    table = "return_periods" if values else (_FLOOD_TABLES if wants_floods else _LAW_TABLES)[show]
    has_rivals = table in ("results.quantiles", "return_periods") and scalar(
        fitted.run.connection, f"select not bool_and(is_selected) from {table}"
    )
    return table, _FIGURES[table] + (", is_selected" if has_rivals else "")


def remark_queries(place: str, wants_floods: bool, has_laws: bool) -> list[str]:
    """`place` is the SQL that names a row's series."""
    each_note = "unnest(string_split(notes, chr(10)))"
    queries = [
        f"select {place}, reason from results.skipped "
        "where (variable is not null or analysis = 'file') and analysis <> 'homogeneity'"
    ]
    if wants_floods:
        queries.append(f"select {place}, method || ': ' || {each_note} from results.flood_fits")
    if has_laws:
        # Where no law was selected, the sample's own reason has been given.
        queries += [
            f"""
            select {place}, string_agg(law, ', ' order by law) || ' by ' || method || ': ' || reason
            from (
                from results.fits
                qualify bool_or(is_selected) over (partition by station_id, variable, duration_min)
            )
            where parameters is null
            group by station_id, variable, duration_min, method, reason order by all
            """,
            f"select {place}, law || ': ' || {each_note} from results.fits",
        ]
    return queries


def _add_return_periods(fitted: Fitted, values: Sequence[float]) -> None:
    connection, samples, found = fitted.run.connection, fitted.samples, []
    for sample in samples:
        if sample.seuil is not None and min(values) < sample.seuil:
            raise OuedError(
                f"--value: {min(values):g} is under the seuil ({sample.seuil:g}), where the law says nothing",
                "Lower the seuil, or fit annual maxima.",
            )
    query = f"select law, method, {', '.join(SERIES)}, is_selected from results.fits where parameters notnull"
    fits = {tuple(key): is_selected for *key, is_selected in rows(connection, query)}
    for block in as_batch(samples, fitted.run.settings.frequency).blocks() if samples else ():
        for law, method in dict.fromkeys(key[:2] for key in fits):
            laws, _ = fit_block(block, law, method)
            for row, periods in zip(laws.block.rows, laws.return_periods(np.array(values)), strict=True):
                key = {"law": law, "method": method} | {name: samples[row].key[name] for name in SERIES}
                key["is_selected"] = fits.get(tuple(key.values()), False)
                found += [
                    key | {"value": value, "return_period_years": period}
                    for value, period in zip(values, periods, strict=True)
                ]
    connection.execute("create table return_periods as from results.quantiles limit 0")
    insert_records(connection, "return_periods", found)
