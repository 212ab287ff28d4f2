"""The settings that views need, as tables, so that plain DuckDB gives the same answers."""

from oued.warehouse.settings.model import Settings
from oued.warehouse.units import VARIABLES


def settings_rows(settings: Settings) -> dict[str, list[dict[str, object]]]:
    """The rows of each table, by its name."""
    seuils, freshness = settings.seuils, settings.freshness
    low_flows = settings.low_flows
    default_seuil = {"position": 0, "method": seuils.method, "count_per_year": seuils.count_per_year}
    return {
        "meta.variables": [
            {"variable": name, "unit": variable.units[0].name, "is_total": variable.is_total}
            for name, variable in VARIABLES.items()
        ],
        "meta.series_settings": [settings.series.model_dump(mode="json")],
        "meta.flood_settings": [{"keep_regulated": settings.floods.keep_regulated}],
        "meta.seuil_settings": [
            dict(default_seuil),
            *(
                {"position": position, "method": "fixed", "station_id": fixed.station}
                | fixed.model_dump(exclude={"station"})
                for position, fixed in enumerate(seuils.fixed, start=1)
            ),
        ],
        "meta.freshness_settings": [
            {"subject": subject, "delay_days": days}
            for subject, days in [
                *({"*": freshness.delay_days} | freshness.stations).items(),
                *((closed, None) for closed in freshness.closed),
            ]
        ],
        "meta.low_flow_settings": [
            low_flows.model_dump(mode="json", include={"durations_days", "tolerated_gap_days"})
            | {"year_start": low_flows.year_start or settings.series.water_year_start}
        ],
        "meta.low_flow_stations": [
            {"station_id": station_id, "year_start": station.year_start}
            for station_id, station in low_flows.stations.items()
            if station.year_start
        ],
        "meta.spell_settings": [
            low_flows.model_dump(include={"bound_days", "pooling_days"}),
            *(
                {"station_id": station_id, "bound_m3_s": station.bound_m3_s}
                for station_id, station in low_flows.stations.items()
                if station.bound_m3_s is not None
            ),
        ],
        "meta.station_settings": [
            {"station_id": station_id, **station.model_dump()}
            for station_id, station in settings.stations.items()
        ],
    }
