"""From the settings of a demand or a lake to its rain and reference evapotranspiration."""

from collections.abc import Iterator
from dataclasses import dataclass

from oued.analytics import planning
from oued.analytics.arrays import Floats
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.planning.bases import Basis, Series, held_by
from oued.warehouse.database import rows
from oued.warehouse.settings.studies.planning import Demand, Weather

_PLACE = "select latitude, elevation_m from series.stations where station_id = $station_id"
_EXTREMES = ("temperature_min", "temperature_max")
_VARIABLES = {"pet": ("pet",), "blaney_criddle": (), "hargreaves": _EXTREMES, "penman_monteith": _EXTREMES}


@dataclass(frozen=True)
class Climate:
    """A `Weather` block, with what the warehouse knows of its station."""

    block: Weather
    variables: tuple[str, ...]
    latitude: float
    elevation_m: float

    @property
    def rain(self) -> Series:
        return self.block.rain_station or self.block.station, "rain"

    @property
    def series(self) -> list[Series]:
        return [self.rain, *((self.block.station, variable) for variable in self.variables)]

    def reference_et(self, basis: Basis) -> Floats:
        first, last = (basis.series[self.block.station, self.variables[at]] for at in (0, -1))
        match self.block.evapotranspiration:
            case "pet":
                return first
            case "blaney_criddle":
                return planning.blaney_criddle(basis.months, (first + last) / 2, latitude=self.latitude)
            case "hargreaves":
                return planning.hargreaves(basis.months, first, last, latitude=self.latitude)
        normals = {name: basis.each_year(values) for name, values in self.block.normals.items()}
        return planning.penman_monteith(
            basis.months, first, last, latitude=self.latitude, elevation_m=self.elevation_m, **normals
        )

    def remarks(self) -> Iterator[str]:
        if self.block.evapotranspiration == "blaney_criddle":
            yield "Blaney-Criddle's factor is no grass reference: it needs its own kc, not those of FAO-56."
        if self.block.evapotranspiration == "penman_monteith":
            lacking = {"humidity_percent", "wind_m_s", "sunshine_hours"} - set(self.block.normals)
            if lacking:
                yield f"Penman-Monteith used FAO-56's estimates for {', '.join(sorted(lacking))}."


def surely_needed(block: Weather) -> list[Series]:
    """Blaney-Criddle takes the mean temperature or the two extremes: only the warehouse can tell which."""
    own = [(block.station, variable) for variable in _VARIABLES[block.evapotranspiration]]
    return [(block.rain_station or block.station, "rain"), *own]


def read_climate(run: Run, block: Weather, synthetic: str | None) -> Climate:
    method, found = block.evapotranspiration, rows(run.connection, _PLACE, station_id=block.station)
    latitude, elevation_m = found[0] if found else (None, None)
    place = {"latitude": latitude} if method != "pet" else {}
    place |= {"elevation_m": elevation_m} if method == "penman_monteith" else {}
    if unknown := [name for name, value in place.items() if value is None]:
        raise ValueError(f'{method} needs the {" and ".join(unknown)} of [stations."{block.station}"]')
    variables = _VARIABLES[method]
    if not variables:
        held = held_by(run, synthetic, block.station)
        variables = (
            _EXTREMES if "temperature" not in held and set(_EXTREMES) <= set(held) else ("temperature",)
        )
    return Climate(block, variables, latitude or 0.0, elevation_m or 0.0)


def scheme_of(block: Demand) -> planning.Scheme:
    crops = [planning.Crop(**crop.model_dump(exclude={"name"})) for crop in block.crops]
    shares = block.model_dump(include={"efficiency", "effective_rain", "build_up", "uptake"})
    return planning.Scheme(block.area_ha, crops, **shares)
