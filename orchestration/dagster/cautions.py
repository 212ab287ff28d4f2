"""Dagster's checks that warn and stop nothing: silent stations, and sources or models that failed."""

from collections.abc import Callable
from dataclasses import dataclass

import dagster as dg

from oued.warehouse.database import Connection
from oued.warehouse.freshness import silence_lines
from oued.warehouse.loading.failures import failure_lines
from oued.warehouse.models.failures import FAILED_MODELS, failed_model_lines


@dataclass(frozen=True)
class Caution:
    """It passes when `findings` gives no line."""

    name: str
    description: str
    findings: Callable[[Connection], list[str]]

    def result(self, key: dg.AssetKey, connection: Connection) -> dg.AssetCheckResult:
        lines = self.findings(connection)
        return dg.AssetCheckResult(
            passed=not lines,
            asset_key=key,
            check_name=self.name,
            severity=dg.AssetCheckSeverity.WARN,
            description="\n".join(lines) or None,
        )


CAUTIONS = {
    "quality.freshness": Caution("freshness", "No station is silent, unless it is closed.", silence_lines),
    "raw.failed_sources": Caution("sources", "Every source was fetched and read.", failure_lines),
    FAILED_MODELS: Caution("models", "Every model of the project was built.", failed_model_lines),
}
