"""Which package registries this computer is set up to use."""

from __future__ import annotations

import configparser
import os
import re
import sys
import tomllib
from pathlib import Path


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _from_environment(*names: str) -> str | None:
    return next((os.environ[name] for name in names if os.environ.get(name)), None)


def python_index() -> str:
    """The address of the Python package index that uv or pip would use."""
    if chosen := _from_environment("UV_DEFAULT_INDEX", "UV_INDEX_URL", "PIP_INDEX_URL"):
        return re.sub(r"^[\w-]+=", "", chosen)  # uv allows "name=address".
    home = Path.home()
    user = Path(_from_environment("APPDATA", "XDG_CONFIG_HOME") or home / ".config")
    for path in (Path("uv.toml"), user / "uv" / "uv.toml", Path("/etc/uv/uv.toml")):
        try:
            settings = tomllib.loads(_text(path))
        except tomllib.TOMLDecodeError:
            continue
        for index in settings.get("index", []):
            if index.get("default") and "url" in index:
                return index["url"]
        if "index-url" in settings:
            return settings["index-url"]
    name = "pip.ini" if sys.platform == "win32" else "pip.conf"
    shared = Path(os.environ.get("PROGRAMDATA", "/etc/xdg"))
    folders = [Path(sys.prefix), user / "pip", home / ".pip", home / "pip", shared / "pip"]
    folders += [home / "Library" / "Application Support" / "pip", Path("/etc")]
    for path in [Path(os.environ.get("PIP_CONFIG_FILE", "")), *(f / name for f in folders)]:
        parser = configparser.RawConfigParser()
        try:
            parser.read_string(_text(path))
        except configparser.Error:
            continue
        for section in ("install", "global"):
            if chosen := parser.get(section, "index-url", fallback=None):
                return chosen
    raise OSError("no package index is configured")


def npm_registry() -> str:
    """The address of the registry that npm would use."""
    if chosen := _from_environment("npm_config_registry", "NPM_CONFIG_REGISTRY"):
        return chosen
    for path in (Path(".npmrc"), Path.home() / ".npmrc"):
        if found := re.search(r"^\s*registry\s*=\s*\"?([^\s\"]+)", _text(path), re.MULTILINE):
            return found[1]
    raise OSError("no npm registry is configured")
