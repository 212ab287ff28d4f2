"""Refusing, at its line of `oued.toml`, a name that only the analytics or the warehouse can tell is wrong."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from oued.orchestration.pipeline.task import Inputs, Run
from oued.warehouse.database import rows
from oued.warehouse.errors import listing, one_of
from oued.warehouse.loading.failures import failed_paths
from oued.warehouse.settings.file import Key, setting_error

log = logging.getLogger(__name__)


def require_known(
    inputs: Inputs, key: Key, kind: str, names: Collection[str], known: Collection[str]
) -> None:
    for name in names:
        if name not in known:
            raise setting_error(
                inputs.project.settings_path, key, f"'{name}' is not a {kind}", one_of(name, known)
            )


@contextmanager
def refusing(inputs: Inputs, key: Key, remedy: str = "") -> Iterator[None]:
    """Tell a ValueError of the analytics as a fault of this setting."""
    try:
        yield
    except ValueError as error:
        raise setting_error(inputs.project.settings_path, key, str(error), remedy) from None


def require_stations(run: Run, key: Key, station_ids: Collection[str]) -> None:
    """While a source fails, an unknown station may be one of its own: what names it is skipped."""
    if not station_ids:
        return
    known = [station_id for (station_id,) in rows(run.connection, "select station_id from series.stations")]
    if not failed_paths(run.connection):
        require_known(run.inputs, key, "station", station_ids, known)
    elif unknown := [station_id for station_id in station_ids if station_id not in known]:
        cause = f"there is no record of {listing(unknown)}, perhaps because a source failed"
        log.warning("%s", setting_error(run.inputs.project.settings_path, key, cause))
