"""The first rows of the main tables, and figures, as Markdown for Dagster's asset pages."""

import base64
import io
import re
from typing import TYPE_CHECKING

from oued.reports.text.terminal import printable
from oued.warehouse.database import Connection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 12
_INTERVAL = "return_period_years, value, lower, upper"
_RAREST = "qualify return_period_years = max(return_period_years) over ()"
PREVIEWS = {
    "series.stations": "select station_id, name, latitude, longitude, elevation_m from series.stations",
    "results.idf": f"""
        select station_id, duration_min, return_period_years, depth_mm, lower_mm, upper_mm, years
        from results.idf where duration_min in (60, 1440) {_RAREST}
    """,
    "results.quantiles": f"""
        select station_id, variable, duration_min, law, {_INTERVAL} from results.quantiles
        where is_selected and sample = 'annual_maxima' and duration_min in (0, 1440) {_RAREST}
    """,
    "results.floods": f"select station_id, variable, method, {_INTERVAL} from results.floods {_RAREST}",
    "results.low_flow_quantiles": """
        select station_id, statistic, value, lower, upper from results.low_flow_quantiles
        where statistic in ('QMNA5', '7Q10')
    """,
    "results.generator_scores": "select study, rank, model, share_inside from results.generator_scores",
    "results.scenarios": "select study, scenario, weight, mean, storage from results.scenarios",
    "results.reservoir_yields": "select * exclude (run_id) from results.reservoir_yields",
    "results.skipped": """
        select analysis, count(distinct station_id) as stations from results.skipped
        where variable is not null group by analysis
    """,
}


def table_preview(connection: Connection, relation: str) -> str | None:
    """None for a table that has no preview, or no row."""
    if relation not in PREVIEWS:
        return None
    answer = connection.sql(f"from ({PREVIEWS[relation]}) order by all limit {_ROWS + 1}")
    headers, found = answer.columns, answer.fetchall()
    lines = [[*map(_cell, headers)], ["---"] * len(headers), *([*map(_cell, row)] for row in found[:_ROWS])]
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return table + (f"\n\nThe first {_ROWS} rows." if len(found) > _ROWS else "") if found else None


def figure_preview(figure: "Figure") -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=100)
    return f"![figure](data:image/png;base64,{base64.b64encode(image.getvalue()).decode()})"


def _cell(value: object) -> str:
    """A name is never taken for markup."""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return "" if value is None else re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", printable(str(value)))
