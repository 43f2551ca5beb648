"""marimo's own page scripts, and the settings that they start from."""

from __future__ import annotations

import copy
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import marimo

from hecore._paths import bundled_course
from hecore.publish._cache import fingerprint
from hecore.publish._output import Files

# Only for Plotly and SQL, which the runtime lacks.
_UNUSED = ("Plot-", "node-sql-parser-")


@dataclass(frozen=True)
class Frontend:
    """Files by address in the site, and the addresses that a page names."""

    files: Files
    entry: str
    modules: list[str]
    styles: list[str]
    worker: str
    launcher: str
    # Loaded only when an output needs them, so they are fetched while Python starts.
    later: list[str]


@dataclass(frozen=True)
class LocalNotebook:
    """A notebook that the local server runs, and the token that its page must send."""

    path: Path
    token: str

    @property
    def filename(self) -> str:
        # marimo does not save a file whose name looks temporary, but the user chose this folder.
        return self.path.as_posix().replace("/", "/./", 1)


def load_frontend() -> Frontend:
    static = Path(marimo.__file__).parent / "_static"
    page = (static / "index.html").read_text(encoding="utf-8")
    scripts = bundled_course() / "site" / "runtime"
    charts = (scripts / "charts.js").read_text(encoding="utf-8")
    folder = f"assets/marimo-{marimo.__version__}-{fingerprint(charts)[:8]}"
    files: Files = {
        f"{folder}/{path.name}": path
        for path in sorted((static / "assets").iterdir())
        if not path.name.startswith(_UNUSED)
    }

    def named(tag: str) -> list[str]:
        return [f"{folder}/{name}" for name in re.findall(rf'{tag}[^>]*"\./assets/([^"]+)"', page)]

    def starting(*prefixes: str) -> list[str]:
        starts = tuple(f"{folder}/{prefix}" for prefix in prefixes)
        return [name for name in files if name.startswith(starts) and name.endswith(".js")]

    # Our component takes the address of marimo's, and wraps it.
    (chart,) = starting("vega-embed-container-")
    inner = (static / "assets" / Path(chart).name).read_text(encoding="utf-8")
    (react,) = re.findall(r'"(\./react-(?!vega)[\w-]+\.js)"', inner)
    files[f"{folder}/inner-chart.js"] = inner.encode()
    charts = charts.replace("MARIMO_REACT", react).replace("MARIMO_CHART", "./inner-chart.js")
    files[chart] = charts.encode()

    (worker,) = starting("worker-")
    wrapper = (scripts / "worker.js").read_bytes()
    wrapper = wrapper.replace(b"MARIMO_WORKER", f"../../{worker}".encode())
    launcher = f"assets/worker/{fingerprint(wrapper)}.js"
    files[launcher] = wrapper
    return Frontend(
        files,
        entry=named('<script type="module"')[0],
        modules=named('rel="modulepreload"'),
        styles=named('rel="stylesheet"'),
        worker=worker,
        launcher=launcher,
        later=starting("react-vega-", "vega-embed-container-", "inner-chart", "katex-"),
    )


def user_settings(*, autosave: bool) -> dict[str, Any]:
    """The same settings for every reader, whatever the publisher's own are."""
    from marimo._config.config import DEFAULT_CONFIG

    settings: Any = copy.deepcopy(DEFAULT_CONFIG)
    settings["runtime"] |= {"auto_instantiate": True, "on_cell_change": "autorun"}
    settings["display"] |= {"cell_output": "below", "theme": "light"}
    settings["save"] |= {"autosave": "after_delay" if autosave else "off", "format_on_save": False}
    settings["ai"] = {"enabled": False}
    settings["language_servers"] = {"pylsp": {"enabled": False}}
    return settings


def mount_options(title: str, mode: str, local: LocalNotebook | None) -> dict[str, Any]:
    """What marimo's script reads. On a static site there is no ``local`` notebook."""
    return {
        "filename": local.filename if local else "notebook.py",
        "mode": "edit" if mode == "edit" else "read",
        "version": marimo.__version__,
        "serverToken": local.token if local else "unused",
        "config": user_settings(autosave=local is not None),
        "configOverrides": {},
        "appConfig": {"app_title": title, "width": "compact"},
        "view": {"showAppCode": False},
    }
