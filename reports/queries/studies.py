"""What is read of each kind of study, and of the network as a whole."""

from oued.reports.queries.subjects import Query
from oued.reports.text.summaries import STUDIES_LEFT_OUT


def _of_study(table: str, *first: str) -> Query:
    """`first` are the columns that sort the rows."""
    names = ", ".join(("study", *first))
    return Query(f"select {names}, * exclude ({names}, run_id) from results.{table}")


# Each run's years at these ranks, then each rank's spread over the runs. The scoreboard tells of a change.
_RANKED_YEARS = """
    with shares as (select unnest([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]) as share),
    years as (
        select study, station_id, variable, run, year,
            case when any_value(is_total) then sum(value) else weighted_avg(value, case
                when day is not null then 1 when month = 2 then 28.25
                when month in (4, 6, 9, 11) then 30 else 31
            end) end as value
        from synthetic.studies inner join meta.variables using (variable)
        group by study, station_id, variable, run, year
    ),
    runs as (
        select study, station_id, variable, run, list_sort(list(value)) as ranked from years group by all
    ),
    places as (
        select *, least(greatest(share * len(ranked) + 0.5, 1), len(ranked)) as place
        from runs cross join shares
    ),
    ranks as (
        select study, station_id, variable, share, ranked[floor(place)::integer] * (1 - place % 1)
            + ranked[ceil(place)::integer] * (place % 1) as value
        from places
    )
    select study, station_id, variable, share::double as share, quantile_cont(value, 0.05) as lower,
        median(value) as median, quantile_cont(value, 0.95) as upper
    from ranks group by all
"""
_STUDIED = "(select distinct study, station_id, variable from results.scoreboard)"

# The first query of a kind lists its studies.
_STUDIES = {
    "synthetic": {
        "study": _of_study("generator_studies"),
        "scores": _of_study("generator_scores", "rank"),
        "scoreboard": _of_study("scoreboard", "model", "statistic", "station_id", "variable", "month"),
        "ranked_years": Query(_RANKED_YEARS, watched=""),
        "record_years": Query(
            f"select study, station_id, variable, value from {_STUDIED} "
            "inner join series.annual using (station_id, variable) where value is not null",
            watched="",
        ),
    },
    "scenarios": {
        "study": _of_study("scenario_studies"),
        "scenarios": _of_study("scenarios", "scenario"),
        "fidelity": _of_study("scenario_fidelity", "criterion"),
        "loadings": _of_study("scenario_loadings", "factor", "criterion"),
        "runs": Query(
            "select study, criterion, run, scenario, value from results.scenario_runs "
            "where criterion not like 'factor%' or criterion in ('factor_1', 'factor_2')"
        ),
        "volumes": Query(
            """
            select study, scenario, year, sum(local_m3_s * 0.0864 * case
                when month = 2 then 28.25 when month in (4, 6, 9, 11) then 30 else 31
            end) as volume_hm3
            from results.scenario_flows group by all
            """,
            watched="select * exclude (run_id) from results.scenario_flows",
        ),
    },
    "reservoirs": {
        "study": _of_study("reservoir_studies", "basis"),
        "yields": _of_study("reservoir_yields", "basis", "reliability_year", "capacity_hm3"),
        "designs": _of_study("reservoir_designs", "basis", "capacity_hm3", "area_ha"),
        "performance": _of_study("reservoir_performance", "basis", "capacity_hm3", "area_ha", "priority"),
    },
    "demands": {"study": _of_study("demand_studies", "basis")},
    "cascades": {
        "study": _of_study("cascades"),
        "sites": _of_study("cascade_sites", "station_id"),
        "scenarios": _of_study("cascade_scenarios", "scenario"),
    },
    "networks": {
        "study": _of_study("network_components", "component"),
        "loadings": _of_study("network_loadings", "component", "station_id", "attribute"),
        "regions": Query(
            "select study, region, station_id, latitude, longitude from results.network_regions "
            "inner join series.stations using (station_id)"
        ),
    },
    "regional": {
        "study": _of_study("regional_fits", "region"),
        "growth": _of_study("growth_curves", "region", "return_period_years"),
        "quantiles": _of_study(
            "regional_quantiles", "region", "station_id", "catchment", "return_period_years"
        ),
        "sites": _of_study("regional_sites", "region", "station_id"),
    },
    "rain_maps": {
        "study": _of_study("rain_map_fits", "duration_min", "return_period_years"),
        "points": Query(
            """
            select study, point, duration_min, return_period_years, depth_mm as value, lower_mm as lower,
                upper_mm as upper, level, notes
            from results.rain_maps where point is not null
            """
        ),
        "cells": Query(
            """
            select study, duration_min, return_period_years,
                list(longitude order by latitude, longitude) as east,
                list(latitude order by latitude, longitude) as north,
                list(depth_mm order by latitude, longitude) as amounts
            from results.rain_maps where point is null group by all
            """
        ),
        "gauges": Query(
            """
            select study, duration_min, return_period_years, station_id, latitude, longitude,
                at_site_mm as value
            from results.rain_map_errors inner join series.stations using (station_id)
            """
        ),
    },
    "regressions": {
        "study": _of_study("regressions"),
        "terms": _of_study("regression_terms", "term"),
        "points": _of_study("regression_points", "fitted"),
    },
    "infilling": {"study": _of_study("infilling_scores", "station_id", "method")},
    "water_balances": {"study": _of_study("water_balances"), "terms": _of_study("water_balance_terms")},
    "unit_hydrographs": {
        "study": _of_study("unit_hydrograph_fits"),
        "floods": _of_study("design_floods", "storm", "starts_min"),
        "ordinates": _of_study("unit_hydrographs", "duration_min", "starts_min"),
    },
}

_SKIPPED = "select distinct study, reason, station_id from results.skipped where analysis = '{}'"
STUDIES = {kind: own | {"skipped": Query(_SKIPPED.format(kind))} for kind, own in _STUDIES.items()}

_LAST_RUN = "(select max(run_id) from audit.runs)"
_NETWORK = {
    "stations": "select station_id, name, latitude, longitude from series.stations",
    # An annual record has no months, and ready-made maxima have no record.
    "years": """
        select station_id, variable, water_year, max(completeness) as completeness from (
            select station_id, variable, water_year, completeness from series.annual
            union all
            select station_id, variable, water_year, 1 from series.reported_maxima where not is_historical
        ) where completeness > 0 group by all
    """,
    "rain": """
        select station_id, duration_min, return_period_years, depth_mm as value, lower_mm as lower,
            upper_mm as upper, years, level, latitude, longitude
        from results.idf inner join series.stations using (station_id)
    """,
    "floods": """
        select station_id, return_period_years, value, lower, upper, level, size as years
        from results.quantiles
        inner join results.fits using (station_id, variable, duration_min, sample, law, method, is_selected)
        where is_selected and sample = 'annual_maxima' and variable in ('flow', 'peak_flow')
        qualify row_number() over (
            partition by station_id order by abs(return_period_years - 100), return_period_years, duration_min
        ) = 1
    """,
    "flags": """
        select station_id, rule, severity, count(*) as count, arg_max(detail, starts_at) as detail
        from quality.flags where severity <> 'info' and decision is null group by all
    """,
    "shifts": "select distinct station_id, rule from quality.homogeneity_flags "
    "where variable in ('rain', 'flow', 'peak_flow')",
    "failed": "select parse_filename(path) as file from raw.failed_sources",
    "rejected": "select parse_filename(path) as file, count(*) as count "
    "from quality.rejected_rows group by path",
    "skipped": STUDIES_LEFT_OUT,
    "run": """
        select run_id, started_at, oued_version, previous_run_id
        from meta.runs left join audit.runs using (run_id) qualify run_id = max(run_id) over ()
    """,
    "moves": f"""
        select -abs(new_value / nullif(old_value, 0) - 1) as size, station_id, variable, duration_min,
            relation, basis, return_period_years, old_value, new_value, causes
        from audit.design_values where run_id = {_LAST_RUN} and change = 'moved' and study is null
        qualify row_number() over (
            partition by station_id, variable
            order by relation <> 'results.idf', size, relation, basis, duration_min, return_period_years
        ) = 1
    """,
    "value_changes": f"""
        select change, count(*) as count, count(distinct station_id) as stations from audit.design_values
        where run_id = {_LAST_RUN} group by change
    """,
    "record_changes": f"""
        select change, sum(steps) as count, count(distinct station_id) as stations from audit.records
        where run_id = {_LAST_RUN} group by change
    """,
    "flag_changes": f"""
        select change, count(*) as count, count(distinct station_id) as stations from audit.flags
        where run_id = {_LAST_RUN} group by change
    """,
}
WHOLE = "network"
NETWORK = {name: Query(f"select '{WHOLE}' as whole, * from ({sql})") for name, sql in _NETWORK.items()}
