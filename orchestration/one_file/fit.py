"""Laws and flood methods on a lone file, which holds either a sample or a record to take one from."""

import logging
from contextlib import suppress
from dataclasses import replace

from oued.orchestration.analyses.samples import TOTALS
from oued.orchestration.one_file.fit_record import fit_record
from oued.orchestration.one_file.fit_request import Fitted, Request
from oued.orchestration.one_file.fit_values import fit_values
from oued.orchestration.one_file.running import is_plain_table
from oued.warehouse.database import rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import read_file
from oued.warehouse.readers.tables.headers.words import roles_of
from oued.warehouse.readers.tables.value_columns import read_headers
from oued.warehouse.steps import YEAR

log = logging.getLogger(__name__)

_MOST_NAMED = 10


def fit_file(request: Request) -> Fitted:
    if holds_record(request):
        fitted = fit_record(request, read_file(_file_of(request)))
        if set(request.settings.frequency.samples) & set(TOTALS) and not request.wants_low_flows:
            _name_incomplete_years(fitted)
        return fitted
    return fit_values(request)


def holds_record(request: Request) -> bool:
    """As against a list of values that is a sample as it stands."""
    source = request.source
    needs_record = request.wants_diagnostics or source.tip or source.wet_only or source.running_total
    return bool(needs_record) or not is_plain_table(request.path, source) or _is_record(_file_of(request))


def _file_of(request: Request) -> SourceFile:
    return SourceFile(str(request.path), request.path, request.source)


def _name_incomplete_years(fitted: Fitted) -> None:
    """A year may be whole enough for its maximum, and still have no total."""
    query = """
        select station_id, variable, list(water_year order by water_year) from series.annual
        where value is null and completeness > 0 and variable in ('rain', 'flow') group by all order by all
    """
    found = rows(fitted.run.connection, query)
    for station_id, variable, years in found[:_MOST_NAMED]:
        place = f"{station_id} {variable}: " * (len(found) > 1)
        log.warning("Note: %syears without a total, as they are incomplete: %s.", place, listing(years, 30))


def _is_record(file: SourceFile) -> bool:
    """Fitting every day of a record as if it were a year's maximum would give nonsense in silence."""
    if file.source.column:
        with suppress(OuedError):
            # Most lists are told by their headers, which spares reading a large one twice more.
            headers = read_headers(file.path, file.source)
            if set(roles_of(headers)) - {None, "station"} == {"year"}:
                return False
            if "peak_cd" in headers:
                return True  # its codes are a matter for the warehouse
    # The spacing of the dates does not depend on what the values are, which may not be stated.
    for guess in ({}, {"variable": "stage", "unit": "m", "insist": True}):
        with suppress(OuedError):
            read = read_file(replace(file, source=file.source.model_copy(update=guess)))
            has_durations = len({part.duration_min for part in read.maxima}) > 1
            return (has_durations and not (file.source.column or file.source.station_column)) or any(
                part.step != YEAR and part.coverage.height < part.row_count / 3 for part in read.channels
            )
    return False
