"""A station's peaks, with their bounds and marks, as Bulletin 17C's flow intervals and thresholds."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from oued.analytics.frequency.floods import Flood, Perception
from oued.warehouse.errors import listing
from oued.warehouse.settings.design import FloodStation

REPORTED = """
    select
        station_id, variable, duration_min, water_year,
        coalesce(lower, if(upper is null, value, 0)) as least,
        coalesce(upper, if(lower is null, value, 'infinity'::double)) as most,
        is_historical, mark
    from series.reported_maxima
    semi join (from series.annual_maxima where step = 'reported')
        using (station_id, variable, duration_min)
    where variable = 'peak_flow' or (variable = 'flow' and not is_historical)
"""
PERCEPTIONS = """
    select distinct
        station_id, first_year, last_year, value * scale as lower,
        coalesce(upper * scale, 'infinity'::double) as upper
    from raw.perception_thresholds inner join raw.loads using (load_id)
    where replaced_in_run is null
"""
_NOTES = {
    "dam_failure": "{} peak(s) from a dam failure left out ({})",
    "regulated": "{} regulated or urban peak(s) left out ({}): floods.keep_regulated keeps them",
    "kept_regulated": "{} regulated or urban peak(s) kept ({}): the method is meant for natural floods",
    "unperceived": "{} historical flood(s) left out ({}): give their perceptions under floods.stations",
    "interval": "{} peak(s) known only by bounds taken as intervals ({})",
}


class Peak(NamedTuple):
    """It lay from `lower` to `upper`, which are equal if it was measured."""

    year: int
    lower: float
    upper: float
    is_historical: bool = False
    mark: str | None = None


@dataclass
class Intervals:
    """The arguments of `bulletin17c`, and what was done to get them."""

    gauged: dict[int, float] = field(default_factory=dict)
    floods: list[Flood] = field(default_factory=list)
    perceptions: list[Perception] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def intervals_of(
    peaks: Iterable[Peak], in_files: Sequence[Perception], known: FloodStation, *, keep_regulated: bool
) -> Intervals:
    """The settings' floods and thresholds prevail over those of the files."""
    spans = [Perception(**span.model_dump()) for span in known.perceptions] or in_files
    given = {flood.year: Flood(flood.year, flood.lower, flood.upper) for flood in known.historical}
    found = Intervals(floods=list(given.values()) if spans else [])
    years: dict[str, list[int]] = {kind: [] for kind in _NOTES} | {"unperceived": [] if spans else [*given]}
    # The years whose thresholds are not those of their span; None where nothing is known.
    own: dict[int, Perception | None] = {}
    for peak in peaks:
        year, lower, upper, is_historical, mark = peak
        span = next((each for each in spans if each.first_year <= year <= each.last_year), None)
        if year in given and (is_historical or mark or lower < upper):
            continue
        if mark == "dam_failure" or (mark == "regulated" and not keep_regulated):
            # Its year must not pass for one that stayed under a threshold.
            own[year] = None
            years[mark].append(year)
        elif (lower, upper) == (0, math.inf):
            own[year] = None
        elif is_historical and not (span and span.lower):
            # How far back such floods would have been noticed is not in the data, and changes the result.
            years["unperceived"].append(year)
        elif not (mark == "opportunistic" and span and upper < span.lower):
            if lower < upper or is_historical:
                found.floods.append(Flood(year, lower, upper, is_historical=is_historical))
            else:
                found.gauged[year] = lower
            # A measured peak outside the settings' thresholds is a slip, which `bulletin17c` refuses.
            if lower < upper or (span and not known.perceptions):
                own[year] = _thresholds_of(peak, span or Perception(year, year, 0))
            years["interval"] += [year] * (lower < upper)
            years["kept_regulated"] += [year] * (mark == "regulated")
    found.perceptions = [*_without(spans, own), *filter(None, own.values())]
    found.notes = [
        _NOTES[kind].format(len(each), listing(map(str, sorted(each))))
        for kind, each in years.items()
        if each
    ]
    return found


def _thresholds_of(peak: Peak, span: Perception) -> Perception:
    """A gauge that gave only "under Q" or "over Q" could not measure beyond Q that year."""
    lowest, highest = span.lower, span.upper
    if peak.lower == 0 < peak.upper or (peak.is_historical and peak.upper < lowest):
        lowest = peak.upper
    elif peak.upper < lowest:
        lowest = 0
    if peak.upper == math.inf and not peak.is_historical:
        lowest, highest = lowest if lowest < peak.lower else 0, peak.lower
    elif peak.lower > highest or lowest >= highest:
        highest = math.inf
    return Perception(peak.year, peak.year, lowest, highest)


def _without(spans: Iterable[Perception], years: Collection[int]) -> Iterator[Perception]:
    for span in spans:
        first = span.first_year
        for year in [*sorted(each for each in years if first <= each <= span.last_year), span.last_year + 1]:
            if first < year:
                yield replace(span, first_year=first, last_year=year - 1)
            first = year + 1
