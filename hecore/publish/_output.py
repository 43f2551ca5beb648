"""Put a finished site in its folder, touching no file that an earlier build did not write."""

from __future__ import annotations

import json
import tempfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

from hecore._errors import ModelError
from hecore.publish._cache import exclusive, fingerprint, write_whole

Files = dict[str, bytes | Path]

RECORD = ".hecore-site.json"
_VERSION = 1
_STAGING = ".hecore-staging-"


def content(file: bytes | Path) -> bytes:
    return file if isinstance(file, bytes) else file.read_bytes()


def written_before(folder: Path) -> set[str]:
    """The files of an earlier build. Refuses a folder that holds something else."""
    if folder.exists() and not folder.is_dir():
        raise ModelError(f"{folder} is a file. Give -o a new or empty folder.")
    if not (folder / RECORD).is_file():
        # A checkout of a Pages branch starts with hidden files and perhaps a domain name.
        others = [p for p in folder.glob("*") if not p.name.startswith(".") and p.name != "CNAME"]
        if others:
            raise ModelError(
                f"{folder} holds files that hecore did not write, such as {others[0].name}. "
                "Nothing was changed. Give -o a new or empty folder."
            )
        return set()
    try:
        record = json.loads((folder / RECORD).read_bytes())
        newer, names = record["version"] > _VERSION, set(record["files"])
        for name in names:
            if not (folder / name).resolve().is_relative_to(folder.resolve()):
                raise ValueError(name)
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(f"{folder / RECORD} is damaged. Give -o a new folder.") from error
    if newer:
        raise ModelError(f"A newer hecore built {folder}. Upgrade, or give -o a new folder.")
    return names


def _record(folder: Path, names: set[str]) -> None:
    write_whole(folder / RECORD, json.dumps({"version": _VERSION, "files": sorted(names)}).encode())


def write_site(files: Files, folder: Path) -> int:
    """Bring the folder up to date, and return how many files changed."""
    with exclusive(fingerprint(str(folder.resolve()))):
        old = written_before(folder)
        folder.mkdir(parents=True, exist_ok=True)
        # All that can fail for want of space happens before the old site is touched.
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
            staged = {}
            for number, (name, file) in enumerate(files.items()):
                path, new = folder / name, content(file)
                if path.is_file() and path.read_bytes() == new:
                    continue
                blocked = any((folder / up).is_file() for up in PurePosixPath(name).parents)
                if blocked or (path.exists() and (name not in old or path.is_dir())):
                    raise ModelError(
                        f"The site needs {path}, and a file that hecore did not write is in the "
                        "way. Nothing was changed. Move it, or give -o another folder."
                    )
                staged[name] = Path(staging, str(number))
                staged[name].write_bytes(new)
            _record(folder, old | set(files))
            # Pages go last, so that no page is ever without the files it names.
            for name in sorted(staged, key=lambda name: name.endswith(".html")):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                staged[name].replace(folder / name)
        for name in old - set(files):
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # A folder stays while anything is left in it.
                for parent in PurePosixPath(name).parents[:-1]:
                    (folder / parent).rmdir()
        _record(folder, set(files))
    return len(staged)
