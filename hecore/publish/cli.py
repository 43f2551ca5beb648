"""The ``hecore`` command."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from hecore import __version__
from hecore._errors import ModelError
from hecore.publish import _analyse, _marks
from hecore.publish._course import load_course

__all__ = ["main"]

_DELEGATED = (
    ("analyse", "analyse a PSA file or a model file", _analyse),
    ("marks", "gather a class's answer files into one table", _marks),
)


def _report(line: str) -> None:
    print(f"{line}\n", end="", flush=True)  # One write, as lessons report from several threads.


def _serve(arguments: argparse.Namespace) -> int:
    from hecore.publish._serve import serve

    course = load_course(arguments.course, only=arguments.only)
    serve(course, _report, port=arguments.port, work=arguments.work, browser=arguments.browser)
    return 0


def _build(arguments: argparse.Namespace) -> int:
    from hecore.publish._build import build

    build(load_course(arguments.course, only=arguments.only), arguments.output, _report)
    return 0


def _new(arguments: argparse.Namespace) -> int:
    from hecore.publish._new import new_course

    new_course(arguments.folder, _report)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hecore", description="A course in health-economic decision modelling."
    )
    parser.add_argument("--version", action="version", version=f"hecore {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, does: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=does, description=f"{does[0].upper()}{does[1:]}.")

    serve = command("serve", "open the course on this computer")
    build = command("build", "write the course as a static site")
    for each in (serve, build):
        each.add_argument(
            "course",
            nargs="?",
            type=Path,
            metavar="COURSE",
            help="a course folder (default: the current folder if it is one, else hecore's course)",
        )
        each.add_argument(
            "--only",
            action="extend",
            nargs="+",
            default=[],
            metavar="SLUG",
            help="leave out all other lessons",
        )
    serve.add_argument("--port", type=int, help="default: the first free port from 2718")
    serve.add_argument(
        "--work",
        type=Path,
        metavar="DIR",
        help="where edited notebooks are kept (default: hecore-work in your home folder)",
    )
    serve.add_argument(
        "--no-browser", dest="browser", action="store_false", help="do not open a browser"
    )
    serve.set_defaults(run=_serve)
    build.add_argument(
        "-o", "--output", type=Path, default=Path("build"), metavar="DIR", help="default: build"
    )
    build.set_defaults(run=_build)
    new = command("new", "start a course of your own from a copy of this one")
    new.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    new.set_defaults(run=_new)
    for name, does, module in _DELEGATED:
        delegated = command(name, does)
        module.add_arguments(delegated)
        delegated.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks "ā", and output sent to a file must not lose it.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    arguments = _parser().parse_args(argv)
    try:
        return arguments.run(arguments)
    except (ModelError, OSError) as error:
        print(f"hecore: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
