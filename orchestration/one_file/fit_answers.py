"""The queries that show what was fitted to a lone file."""

import json
from collections.abc import Sequence

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.estimates import METHOD
from oued.analytics.frequency.fitted import fit_block
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws.gev import GEV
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
    "results.contributions": "* exclude (station_id, variable, duration_min, run_id)",
    "results.flood_fits": "law, method, parameters",
    "results.fit_tests": "law, method, test, statistic, p_value",
    "results.plotting_positions": "rank, value, probability, return_period_years",
    "results.seuil_diagnostics": "* exclude (station_id, variable, duration_min, run_id)",
    "return_periods": "law, method, value, return_period_years",
}
_LAW_TABLES = {
    "quantiles": "results.quantiles",
    "fits": "results.fits",
    "contributions": "results.contributions",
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
    has_expected = table == "results.quantiles" and scalar(
        fitted.run.connection, f"select count(expected) > 0 from {table}"
    )
    return table, _FIGURES[table] + ", expected" * bool(has_expected) + ", is_selected" * bool(has_rivals)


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
            # Beside a Bayesian fit the plain ones are for comparison, and their notes would drown its own.
            f"""
            select {place}, law || ': ' || {each_note} from (
                from results.fits qualify is_selected or not bool_or(is_selected and method = '{METHOD}')
                    over (partition by station_id, variable, duration_min)
                order by rowid
            )
            """,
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
    query = f"""
        select law, method, {", ".join(SERIES)}, is_selected, parameters from results.fits
        where parameters notnull
    """
    fits = {}
    for *names, is_selected, parameters in rows(connection, query):
        if names[1] != METHOD:
            fits[tuple(names)] = is_selected
            continue
        named = dict(zip(("law", "method", *SERIES), names, strict=True), is_selected=is_selected)
        periods = _return_periods(json.loads(parameters), np.array(values))
        found += [
            named | {"value": v, "return_period_years": T} for v, T in zip(values, periods, strict=True)
        ]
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


def _return_periods(parameters: dict[str, float], values: Floats) -> Floats:
    """Under a GEV, beside its share of zeros."""
    curve = Parameters(*(np.array(parameters[name]) for name in Parameters._fields))
    beyond = np.where(values < 0, 1, (1 - parameters.get("zero_share", 0)) * (1 - GEV.cdf(values, curve)))
    with np.errstate(divide="ignore"):
        return 1 / beyond
