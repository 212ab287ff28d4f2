"""The settings that a run had, and how they differ from another's."""

import json
from collections.abc import Iterator
from typing import Any

from oued.orchestration.audit.design_tables import RunSettings
from oued.warehouse.database import Connection, rows
from oued.warehouse.settings.model import STUDY_KINDS


def settings_of_run(connection: Connection, run_id: int, study: str | None = None) -> RunSettings:
    """For a `study`, without the studies of other names."""
    found = rows(connection, "select settings from meta.runs where run_id = $run_id", run_id=run_id)
    settings = flat_settings(found[0][0]) if found else {}
    for section in STUDY_KINDS if study is not None else ():
        settings[section,] = [block for block in settings.get((section,), []) if block["name"] == study]
    return settings


def flat_settings(text: str) -> RunSettings:
    """From JSON."""
    return dict(_flat(json.loads(text), ()))


def differing(old: RunSettings, new: RunSettings) -> list[tuple[str, ...]]:
    """An entry that was added counts only for what it sets."""
    return sorted(key for key in old.keys() | new.keys() if _set(old.get(key)) != _set(new.get(key)))


def described(key: tuple[str, ...], *versions: RunSettings) -> str:
    """`frequency.level: 0.9 -> 0.95`, or with one version its value alone."""
    texts = [json.dumps(settings.get(key), ensure_ascii=False) for settings in versions]
    texts = [
        "unset" if text == "null" else text if len(text) <= 120 else f"{text[:117]}..." for text in texts
    ]
    return f"{'.'.join(key)}: {' -> '.join(texts)}"


def spelt_out(key: tuple[str, ...], settings: RunSettings) -> Iterator[str]:
    """As `described`, but a list of blocks key by key, and nothing of what is unset."""
    if blocks := _blocks(settings.get(key)):
        for name, block in blocks.items():
            inner = dict(_flat(block, (*key, name)))
            for each in inner:
                if each[-1] != "name" and _set(inner[each]) is not None:
                    yield from spelt_out(each, inner)
    elif settings.get(key) is not None:
        yield described(key, settings)


def differences(key: tuple[str, ...], old: RunSettings, new: RunSettings) -> Iterator[str]:
    """As `described`, but within a list of blocks only what differs: `storms."sewer".step_min: 5 -> 10`."""
    then, now = _blocks(old.get(key)), _blocks(new.get(key))
    if then is None or now is None:
        yield described(key, old, new)
    elif then == now:
        yield f"{'.'.join(key)}: in another order"
    else:
        for name in then | now:
            if name in then and name in now:
                before, after = (dict(_flat(side[name], (*key, name))) for side in (then, now))
                for inner in differing(before, after):
                    yield from differences(inner, before, after)
            else:
                yield f"{'.'.join((*key, name))}: {'added' if name in now else 'removed'}"


def concerns(station_id: str, key: tuple[str, ...], old: RunSettings, new: RunSettings) -> bool:
    """False if the setting differs only in blocks that name other stations."""
    then, now = _blocks(old.get(key)), _blocks(new.get(key))
    if then is None or now is None:
        return True
    before, after = (
        [
            block | {"stations": None}
            for block in side.values()
            if station_id in (block.get("stations") or [block.get("station") or station_id])
        ]
        for side in (then, now)
    )
    return before != after


def _blocks(value: Any) -> dict[str, Any] | None:
    """By name, or else by place. None for anything but a list of blocks."""
    blocks = [] if value is None else value
    if not isinstance(blocks, list) or not all(isinstance(block, dict) for block in blocks):
        return None
    if len({block.get("name") for block in blocks} - {None}) == len(blocks):
        return {json.dumps(block["name"], ensure_ascii=False): block for block in blocks}
    return {str(place): block for place, block in enumerate(blocks, start=1)}


def _set(value: Any) -> Any:
    return None if value == [] else value


def _flat(value: Any, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _flat(part, (*key, name))
    else:
        yield key, value
