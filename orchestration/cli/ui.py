"""`oued ui`."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing, suppress
from functools import lru_cache, partial
from threading import Event
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder, say
from oued.orchestration.cli.status import automation_lines
from oued.warehouse.errors import OuedError
from oued.warehouse.fingerprints import fingerprint
from oued.warehouse.models.files import model_files
from oued.warehouse.project import Project
from oued.warehouse.settings.model import Settings

_HOST = "127.0.0.1"
_LOOK_S = 5
_DEFINITIONS = "oued.orchestration.definitions"
_RELOAD = (
    "mutation($name: String!) { reloadRepositoryLocation(repositoryLocationName: $name) { __typename } }"
)


def ui(
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
    folder: Folder = HERE,
) -> None:
    """Start Dagster's web server and daemon: lineage, checks, history, the schedule and the drop folder.

    Example: oued ui --port 3000
    """
    from oued.orchestration.dagster.instance import dagster_home, tidied_instance
    from oued.warehouse.publishing.locking import project_lock

    project = Project(folder.resolve())
    settings = project.settings()
    loaded = _version(project, settings)
    _require_free(port)
    with project_lock(project):
        tidied_instance(project).dispose()
    home = dagster_home(project)
    command = [sys.executable, "-m", "dagster", "dev", "--module-name", _DEFINITIONS]
    command += ["--host", _HOST, "--port", str(port)]
    command += ["--log-level", "warning", "--code-server-log-level", "warning"]
    environment = os.environ | {
        "OUED_PROJECT": str(project.folder),
        "DAGSTER_HOME": str(home),
        "PYTHONWARNINGS": "ignore",
    }
    say(f"Dagster will be at http://{_HOST}:{port} in a few seconds. Ctrl-C stops it.")
    for line in automation_lines(project, settings):
        say(line)
    # A shell starts background jobs with SIGINT ignored. A handler here gives the child the default back.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    is_stopping = Event()
    with subprocess.Popen(command, env=environment, cwd=home, start_new_session=True) as server:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), partial(_stop, server, is_stopping))
        while server.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                server.wait(_LOOK_S)
            loaded = _followed(project, loaded, port)
    # Dagster ends with 0 when its daemon dies too, and a service manager must know the difference.
    raise typer.Exit(0 if is_stopping.is_set() else 1)


def _stop(server: subprocess.Popen[bytes], is_stopping: Event, *_: object) -> None:
    is_stopping.set()
    server.terminate()


def _followed(project: Project, loaded: str, port: int) -> str:
    """Has Dagster reload if oued.toml or a model has changed. Gives the version of those that it has."""
    from http.client import HTTPConnection, HTTPException

    with suppress(OuedError, OSError, HTTPException):
        settings = _settings_at(project, project.settings_path.stat().st_mtime_ns)
        if (version := _version(project, settings)) != loaded:
            with closing(HTTPConnection(_HOST, port, timeout=120)) as server:
                body = json.dumps({"query": _RELOAD, "variables": {"name": _DEFINITIONS}})
                server.request("POST", "/graphql", body, {"Content-Type": "application/json"})
                if b"WorkspaceLocationEntry" in server.getresponse().read():
                    say(
                        "\n".join(["oued.toml or a model has changed.", *automation_lines(project, settings)])
                    )
                    return version
    return loaded


def _version(project: Project, settings: Settings) -> str:
    return fingerprint(settings.model_dump_json(exclude={"sources", "stations"}), model_files(project))


@lru_cache(maxsize=1)
def _settings_at(project: Project, _modified_ns: int) -> Settings:
    return project.settings()


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise OuedError(
            f"port {port} cannot be used: {os.strerror(error.errno or 0)}", "Give another with --port."
        ) from None
