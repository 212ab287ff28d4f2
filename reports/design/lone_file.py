"""The warnings of a station's page, for the design rain of a lone file."""

from oued.reports.design.cautions import of_length, of_readings
from oued.reports.design.station import rain_lines
from oued.reports.language.words import Words
from oued.reports.queries.station import DESIGN, OF_ONE_STEP
from oued.reports.queries.subjects import Query, keys_of, subjects
from oued.warehouse.database import Connection


def rain_cautions(connection: Connection, is_corrected: bool) -> list[tuple[str | None, str]]:
    """Each after its station, if there are several. `is_corrected` is for the step of the readings."""
    queries = {"idf": DESIGN["idf"], "fixed_readings": Query(f"{OF_ONE_STEP} and {not is_corrected}")}
    keys, words, found = keys_of(connection, queries), Words(), []
    for station in subjects(connection, queries, keys):
        lines = rain_lines(station, words)
        basis = "; ".join(dict.fromkeys(f"{line.years} usable years, {line.method}" for line in lines))
        said = [f"{lead} {text}" for lead, text in of_length(words, lines) + of_readings(station, words)]
        found += [
            (station.key if len(keys) > 1 else None, text.replace("idf.step_correction", "--step-correction"))
            for text in (f"From {basis}.", *said)
        ]
    return found
