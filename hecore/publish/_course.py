"""Read and check a course folder: ``course.toml`` and ``glossary.toml``."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hecore._errors import ModelError, unknown_name
from hecore._paths import bundled_course
from hecore.publish._cache import read_tree

VERSION = 1
MOST_DATA = 50_000_000
# The site's own addresses.
RESERVED = ("assets", "glossary", "python", "reproductions", "search")

_KINDS = {str: "text in quotes", int: "a whole number", bool: "true or false", list: "a list"}


@dataclass(frozen=True)
class Lesson:
    slug: str
    title: str
    notebook: Path
    summary: str = ""
    part: str = ""
    minutes: int | None = None
    prerequisites: tuple[str, ...] = ()

    def source(self) -> str:
        try:
            return self.notebook.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError as error:
            raise ModelError(f"{self.notebook} is not UTF-8 text. Save it as UTF-8.") from error


@dataclass(frozen=True)
class Term:
    name: str
    definition: str
    also: tuple[str, ...] = ()
    lesson: str = ""

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.name.casefold()).strip("-")


@dataclass(frozen=True)
class Course:
    folder: Path
    id: str
    title: str
    lessons: tuple[Lesson, ...]
    description: str = ""
    credit: str = ""
    solutions: bool = True
    glossary: tuple[Term, ...] = ()

    def settings(self) -> dict[str, str]:
        """The environment variables that tell a lesson about its course."""
        return {"HECORE_SOLUTIONS": "1" if self.solutions else "0"}

    def environment(self) -> dict[str, str]:
        """The same, for a lesson that runs on this computer."""
        return self.settings() | {"HECORE_DATA": str(self.folder / "data")}

    def data_files(self) -> dict[str, bytes]:
        """The course's data, over that of the bundled lessons."""
        own = self.folder / "data"
        size = sum(path.stat().st_size for path in own.rglob("*") if path.is_file())
        if size > MOST_DATA:
            raise ModelError(
                f"{own} holds {size / 1e6:,.0f} MB, and the limit is {MOST_DATA / 1e6:.0f} MB, "
                "because every reader downloads all of it. Keep only what the lessons read."
            )
        return read_tree(bundled_course() / "data") | read_tree(own)


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError as error:
        raise ModelError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise ModelError(f"{path} is not valid TOML: {error}.") from error


def _check(
    table: Any, where: str, required: Mapping[str, type], optional: Mapping[str, type]
) -> None:
    if not isinstance(table, dict):
        raise ModelError(f"{where} must be a table of keys, not {table!r}.")
    kinds = {**required, **optional}
    for key, value in table.items():
        if key not in kinds:
            raise ModelError(f"{where}: {unknown_name('key', key, kinds)}")
        if type(value) is not kinds[key]:
            raise ModelError(f'{where}: "{key}" must be {_KINDS[kinds[key]]}, not {value!r}.')
        if key in ("prerequisites", "also") and not all(isinstance(x, str) for x in table[key]):
            raise ModelError(f'{where}: "{key}" must be a list of text in quotes, not {value!r}.')
    for key in required:
        if key not in table or not str(table[key]).strip():
            raise ModelError(f'{where}: "{key}" is missing. Add it, as {_KINDS[kinds[key]]}.')


def _check_version(table: Mapping[str, Any], path: Path) -> None:
    version = table.get("version", VERSION)
    if type(version) is not int or version < 1:
        raise ModelError(f'{path}: "version" must be {VERSION}, not {version!r}.')
    if version > VERSION:
        raise ModelError(
            f'{path}: "version" is {version}, and this hecore reads version {VERSION}. '
            "Upgrade hecore."
        )


def _check_name(where: str, key: str, name: str) -> None:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise ModelError(
            f'{where}: "{key}" is "{name}". Use lower-case letters, digits and hyphens, '
            'as in "three-state".'
        )


def _lessons(tables: list[Any], path: Path, folder: Path) -> tuple[Lesson, ...]:
    if not tables:
        raise ModelError(f'{path}: "lesson" is empty. Add a [[lesson]] table.')
    lessons: dict[str, Lesson] = {}
    for number, table in enumerate(tables, 1):
        named = f' ("{table["slug"]}")' if isinstance(table, dict) and "slug" in table else ""
        where = f"{path}, lesson {number}{named}"
        _check(
            table,
            where,
            {"slug": str, "title": str},
            {"notebook": str, "summary": str, "part": str, "minutes": int, "prerequisites": list},
        )
        slug = table["slug"]
        _check_name(where, "slug", slug)
        if slug in RESERVED or slug in lessons:
            user = "an earlier lesson" if slug in lessons else "a page of the site"
            raise ModelError(f'{where}: "slug" is already used by {user}. Choose another.')
        if table.get("minutes", 1) < 1:
            raise ModelError(f'{where}: "minutes" must be at least 1, not {table["minutes"]}.')
        before = tuple(table.get("prerequisites", ()))
        for name in before:
            if name not in lessons:
                problem = unknown_name("earlier lesson", name, lessons)
                raise ModelError(f'{where}, "prerequisites": {problem}')
        notebook = folder / table.get("notebook", f"notebooks/{slug.replace('-', '_')}.py")
        lessons[slug] = Lesson(**table | {"notebook": notebook, "prerequisites": before})
    return tuple(lessons.values())


def _glossary(path: Path) -> tuple[Term, ...]:
    if not path.is_file():
        return ()
    table = _read(path)
    _check_version(table, path)
    _check(table, str(path), {}, {"version": int, "term": list})
    terms: dict[str, Term] = {}
    for number, entry in enumerate(table.get("term", []), 1):
        where = f"{path}, term {number}"
        _check(entry, where, {"name": str, "definition": str}, {"also": list, "lesson": str})
        term = Term(**entry | {"also": tuple(entry.get("also", ()))})
        if term.anchor in terms:
            raise ModelError(f'{where}: "name" repeats "{terms[term.anchor].name}". Remove one.')
        terms[term.anchor] = term
    return tuple(terms[anchor] for anchor in sorted(terms))


def course_file(folder: Path) -> Path | None:
    places = (folder / "course.toml", folder / "site" / "course.toml")
    return next((path for path in places if path.is_file()), None)


def load_course(folder: Path | None = None, *, only: Sequence[str] = ()) -> Course:
    """The course in a folder; without one, that in the current folder or else the bundled one."""
    if folder is None:
        folder = Path.cwd() if course_file(Path.cwd()) else bundled_course()
    elif folder.name == "course.toml":
        folder = folder.parent
    folder = folder.resolve()
    if folder == bundled_course() / "site":
        folder = folder.parent
    path = course_file(folder)
    if path is None:
        raise ModelError(f'There is no course.toml in {folder}. "hecore new DIR" starts a course.')
    table = _read(path)
    _check_version(table, path)
    _check(
        table,
        str(path),
        {"version": int, "id": str, "title": str, "lesson": list},
        {"description": str, "credit": str, "solutions": bool},
    )
    _check_name(str(path), "id", table["id"])
    lessons = _lessons(table.pop("lesson"), path, folder)
    for slug in only:
        if slug not in (slugs := [lesson.slug for lesson in lessons]):
            raise ModelError(f"--only: {unknown_name('lesson', slug, slugs)}")
    if only:
        lessons = tuple(
            replace(lesson, prerequisites=tuple(p for p in lesson.prerequisites if p in only))
            for lesson in lessons
            if lesson.slug in only
        )
    for lesson in lessons:
        if not lesson.notebook.is_file():
            raise ModelError(
                f'{path}, lesson "{lesson.slug}": "notebook" is {lesson.notebook}, and there is '
                "no such file. Correct it, or remove the lesson."
            )
    glossary = path.with_name("glossary.toml")
    if not glossary.is_file():
        glossary = bundled_course() / "site" / "glossary.toml"
    del table["version"]
    return Course(folder=folder, lessons=lessons, glossary=_glossary(glossary), **table)
