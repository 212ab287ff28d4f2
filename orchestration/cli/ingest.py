"""`oued ingest`."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from oued.orchestration.cli.common import HERE, Folder, NoWait, say, say_what_failed, say_what_to_review
from oued.orchestration.cli.source_options import with_source_options
from oued.orchestration.one_file.options import source_from
from oued.reports.text.progress import counted, progress
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project, SourceFile
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source
from oued.warehouse.web.addresses import holds_secrets, is_address, public_name
from oued.warehouse.web.downloads import Download


@with_source_options()
def ingest(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="A file, or an http or https address.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what is understood, and stop.")] = False,
    detect: Annotated[
        bool, typer.Option("--detect", help="Forget a table's layout, and detect it anew.")
    ] = False,
    no_wait: NoWait = False,
    folder: Folder = HERE,
    **options: Any,
) -> None:
    """Record files as sources, load and check them, and publish the series.

    What a file does not say of itself is given by the options. A file that is a source already keeps its
    options, unless new ones are given. A table's layout is printed and stored, and refreshes follow it.

    Example: oued ingest batna.csv --station 070316 --variable rain --unit mm
    """
    from oued.orchestration.actions.ingest import ingest as ingest_files
    from oued.orchestration.actions.ingest import read_named
    from oued.reports.text.file_summaries import file_summaries
    from oued.warehouse.loading.registering import ways_to_read

    project = Project(folder)
    settings = project.settings() if project.settings_path.exists() else Settings()
    addresses = list(dict.fromkeys(filter(is_address, files)))
    given = dict.fromkeys(text if text in addresses else _located(text, folder) for text in files)
    # Until it is recorded, a download leaves no trace in the project.
    with tempfile.TemporaryDirectory() as downloads:
        wanted = []
        with progress() as report:
            for number, each in enumerate(given, start=1):
                if isinstance(each, Path):
                    name, path, written = project.name_of(each), each, project.name_of(each)
                else:
                    name = _name_of_address(project, settings, each, addresses)
                    report(counted(f"Downloading {name}", number, len(given)))
                    path, written = _downloaded(Download(each, Path(downloads)), settings), each
                ways = ways_to_read(project, settings, name, source_from(written, options), detect)
                wanted += [SourceFile(name, path, source) for source in ways]
            read_files = read_named(project, settings, wanted, report)
        print(*file_summaries(read_files), sep="\n\n", end="\n\n", flush=True)
        if dry_run:
            return
        if not project.settings_path.exists() and folder.is_dir():
            project.create()
            say(f"Started a project: {project.settings_path}")
        if any(map(holds_secrets, addresses)):
            say("oued.toml will hold this password or key. To keep it out, write '$NAME' in its place.")
        with progress() as report:
            fetched = Path(downloads) if addresses else None
            built = ingest_files(project, read_files, report, fetched, wait=not no_wait)
    if not built:
        say("This is loaded already: nothing has changed.")
        return
    say(f"Published the series in {project.warehouse_path}. For design values, run `oued refresh`.")
    say_what_to_review(project)
    say_what_failed(project)


def _located(text: str, folder: Path) -> Path:
    path = Path(text)
    if "://" in text:
        raise OuedError(
            "only http and https addresses can be fetched", "Download it first.", path=public_name(text)
        )
    for candidate in (path, folder / path):
        if candidate.is_file():
            return candidate.parent.resolve() / candidate.name
    if path.is_dir():
        raise OuedError("this is a folder", f"Name its files, as in {path / '*.csv'}.", path=path)
    raise OuedError("there is no such file", "Check its path.", path=public_name(text))


def _name_of_address(project: Project, settings: Settings, address: str, addresses: list[str]) -> str:
    """The name that it will have once they are all among the sources."""
    sources = [*settings.sources, *(Source(path=each) for each in addresses)]
    return project.web_files(sources)[len(settings.sources) + addresses.index(address)].name


def _downloaded(download: Download, settings: Settings) -> Path:
    try:
        download.update(settings.downloads)
    except OuedError as error:
        remedy = error.remedy.replace("It is tried again at each refresh.", "Try again later.")
        raise OuedError(error.cause, remedy, path=public_name(download.address)) from None
    return download.path
