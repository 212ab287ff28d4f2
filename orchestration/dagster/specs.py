"""How each relation, study and model of a project, and each check, is shown in Dagster."""

from collections.abc import Iterator

import dagster as dg
import tomlkit

from oued.orchestration.dagster.cautions import CAUTIONS
from oued.orchestration.dagster.resources import key_of
from oued.orchestration.graph.project import Graph, Study, identifiers
from oued.orchestration.graph.subjects import subject_of
from oued.quality.suites import SUITES
from oued.sql.catalog import relations
from oued.warehouse.fingerprints import fingerprint
from oued.warehouse.models.parsing import Model
from oued.warehouse.settings.checks import Check

CHECK_NAME = "expectations"


def asset_specs(graph: Graph) -> Iterator[dg.AssetSpec]:
    for name, reads in graph.reads.items():
        deps, version = [key_of(read) for read in sorted(reads)], code_version_of(name, graph)
        spec = dg.AssetSpec(key_of(name), deps=deps, code_version=version, skippable=True)
        if name in graph.studies:
            yield _of_study(spec, graph.studies[name])
        elif name in graph.models:
            yield _of_model(spec, graph.models[name])
        else:
            yield _of_relation(spec, name)


def code_version_of(name: str, graph: Graph) -> str | None:
    """It lets the UI show a study or a model as stale once it is edited."""
    if name in graph.studies:
        return fingerprint(graph.studies[name].block.model_dump(mode="json"))
    return graph.models[name].version if name in graph.models else None


def check_specs(graph: Graph) -> Iterator[dg.AssetCheckSpec]:
    for name, suite in SUITES.items():
        description = "\n".join(f"- {expectation.sentence}" for expectation in suite)
        yield dg.AssetCheckSpec(CHECK_NAME, asset=key_of(name), description=description, blocking=True)
    for name, caution in CAUTIONS.items():
        yield dg.AssetCheckSpec(caution.name, asset=key_of(name), description=caution.description)
    for (name, title), check in own_checks(graph).items():
        yield dg.AssetCheckSpec(
            title, asset=key_of(name), description=check.sentence, blocking=check.blocking
        )


def own_checks(graph: Graph) -> dict[tuple[str, str], Check]:
    """By table, and by the name that Dagster knows them under."""
    found: dict[tuple[str, str], Check] = {}
    for name in graph.checks.keys() & graph.reads.keys():
        # Dagster joins an asset's name and its check's, and no other asset may be called so.
        taken = [other.removeprefix(f"{name}_") for other in graph.reads]
        taken += [CHECK_NAME, *(caution.name for caution in CAUTIONS.values())]
        titles = identifiers([check.sentence for check in graph.checks[name]], taken)
        found |= {(name, title): check for title, check in zip(titles, graph.checks[name], strict=True)}
    return dict(sorted(found.items()))


def _of_relation(spec: dg.AssetSpec, name: str) -> dg.AssetSpec:
    relation = relations()[name]
    return spec.replace_attributes(
        description=relation.description + (_code("sql", relation.statement) if relation.is_derived else ""),
        group_name=subject_of(name),
        kinds={"duckdb", "sql" if relation.is_derived else "python"},
        metadata={"dagster/table_name": name, "kind": str(relation.kind)},
    )


def _of_study(spec: dg.AssetSpec, study: Study) -> dg.AssetSpec:
    block = study.block.model_dump(mode="json", exclude_unset=True, exclude_none=True, by_alias=True)
    text, tables = tomlkit.dumps({study.section: [block]}), ", ".join(study.task.writes)
    return spec.replace_attributes(
        description=f"A study of oued.toml. Its rows are in {tables}.{_code('toml', text)}",
        group_name=study.task.subject,
        kinds={"python"},
        metadata={"kind": "study", "study": study.block.name},
    )


def _of_model(spec: dg.AssetSpec, model: Model) -> dg.AssetSpec:
    file, language = model.file, "python" if model.file.is_python else "sql"
    summary = str(model.problem or model.description or f"A model of this project, in {file.path}.")
    return spec.replace_attributes(
        description=summary + _code(language, file.text),
        group_name="models",
        kinds={"duckdb", language},
        metadata={
            "dagster/table_name": file.name,
            "kind": "view" if model.is_view else "table",
            "file": file.path,
        },
    )


def _code(language: str, text: str) -> str:
    fence = "```"
    while fence in text:
        fence += "`"
    return f"\n\n{fence}{language}\n{text.strip()}\n{fence}"
