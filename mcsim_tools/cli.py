"""The ``mcsim`` command. Each subcommand imports what it needs, so that the others start fast."""

import argparse
import io
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import util
from pathlib import Path

from mcsim_core import __version__
from mcsim_core.course.errors import CourseError
from mcsim_tools import project

__all__ = [
    "serve",
    "build",
    "notebooks",
    "init",
    "worksheets",
    "mark",
    "pdf",
    "store",
    "claims",
    "test",
    "main",
]


def serve(args: argparse.Namespace) -> None:
    """Serve the book on this machine as soon as its first chapter is built, and build the rest."""
    from mcsim_tools.site.build import build_gradually, open_server, site_of

    course = project.find_course()
    with open_server(site_of(course), args.port) as server:
        serving = threading.Thread(target=server.serve_forever, daemon=True)

        def announce() -> None:
            serving.start()
            address = f"http://127.0.0.1:{server.server_address[1]}/"
            print(f"The book is at {address} (Ctrl+C stops the server).", flush=True)

        try:
            build_gradually(course, announce, offline=args.offline)
            while serving.is_alive():
                serving.join(0.2)
        except KeyboardInterrupt:
            if not serving.is_alive():
                raise
        finally:
            if serving.is_alive():
                server.shutdown()


def build(args: argparse.Namespace) -> None:
    """Build the book into _build/html, running only the named chapters if any are named."""
    from mcsim_tools.site.build import build

    site = build(project.find_course(), args.chapters, args.strict, offline=args.offline)
    print(f"The book is in {site / 'index.html'}")


def notebooks(args: argparse.Namespace) -> None:
    """Open the chapters in JupyterLab. Further options go to JupyterLab."""
    _require("jupyterlab", "book")
    book = project.find_course() / "book"
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *args.rest], cwd=book) as jupyter:
        while jupyter.returncode is None:
            with suppress(KeyboardInterrupt):  # JupyterLab gets it too, and asks before it stops
                jupyter.wait()
    if jupyter.returncode:
        raise CourseError("JupyterLab stopped with an error")


def init(args: argparse.Namespace) -> None:
    """Copy the course into a folder of your own. Nothing is overwritten."""
    _report(args.folder, *project.copy_course(args.folder))
    print("In that folder, `mcsim serve` builds the book and `mcsim notebooks` opens it.")
    print("You can hand the folder to students: its README.md tells them how to start.")


def worksheets(args: argparse.Namespace) -> None:
    """Write chapters' exercises, or single ones, as notebooks. Nothing is overwritten."""
    from mcsim_tools.homework.commands import hand_out

    try:
        course = project.find_course()
    except CourseError:
        course = project.packaged_course()
    _report(args.folder, *hand_out(course, args))
    if args.exercises and not args.withhold:
        print(f"They carry a packed copy of {args.exercises.name}; --withhold leaves it out.")


def mark(args: argparse.Namespace) -> None:
    """Run handed-in notebooks, with your own rights, and write their marks to a CSV file."""
    from mcsim_tools.homework.commands import mark_class

    mark_class(args)


def pdf(args: argparse.Namespace) -> None:
    """Build the book and print it to one PDF file, through Chromium."""
    for module in ("playwright", "pypdf"):
        _require(module, "book,pdf")
    from mcsim_tools.site.pdf import print_book

    print(f"The book is in {print_book(project.find_course(), args.file)}")


def store(args: argparse.Namespace) -> None:
    """Run chapters with their solutions, and save each as a reader gets it, with no outputs."""
    from mcsim_tools.notebooks import printed, store

    course = project.find_course()
    for chapter in project.chapters(course, args.chapters, unlisted=True):
        run = store(chapter)
        if (folder := course / "tests" / "book" / "printed").is_dir():
            project.write_whole(folder / f"{chapter.stem}.txt", printed(run))
        print(f"Stored {chapter.stem}.", flush=True)


def claims(args: argparse.Namespace) -> None:
    """Run chapters under other seeds, to see that their claims are not luck."""
    from mcsim_tools.notebooks import execute, read, runnable_form, with_seed

    for chapter in project.chapters(project.find_course(), args.chapters, unlisted=True):
        for seed in args.seeds:
            print(f"{chapter.stem} with SEED = {seed}: ", end="", flush=True)
            execute(with_seed(runnable_form(read(chapter)), seed), chapter)
            print("the claims hold.")


def test(args: argparse.Namespace) -> None:
    """Check the project: lint, types, the unit tests, and nbval on every chapter."""
    from mcsim_tools import testing

    root = project.find_course()
    if not (root / "tests").is_dir():
        raise CourseError("the tests are not part of a copied course: run them in the repository")
    for module in ("xdist", "nbval", "hypothesis"):
        _require(module, "test")
    testing.run(root, quick=args.quick, full=getattr(args, "full", False))


def _report(folder: Path, written: Sequence[Path], kept: Sequence[Path]) -> None:
    for path in kept:
        print(f"Kept {path}, which was there already.")
    files = "file" if len(written) == 1 else "files"
    print(f"Wrote {len(written)} {files} to {folder}.")


def _require(module: str, extra: str) -> None:
    if util.find_spec(module) is None:
        raise CourseError(
            f"this command needs {module}. In the course's folder, type `python3 run.py` in place "
            f"of `mcsim`, which installs it; or install the package again with [{extra}]"
        )


def _positive(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"expected a positive number, got {text!r}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mcsim", description="Computer Simulation: an interactive course."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(command: Callable[..., None], *positionals: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(command.__name__, help=command.__doc__)
        sub.description = command.__doc__
        sub.set_defaults(command=command)
        if "folder" in positionals:
            sub.add_argument("folder", type=Path, metavar="DIR")
        if "chapters" in positionals:
            sub.add_argument("chapters", nargs="*", metavar="CHAPTER", help="a number or a name")
        return sub

    serving = add(serve)
    building = add(build, "chapters")
    serving.add_argument("--port", type=int, help="by default 8000, or any free port")
    building.add_argument("--strict", action="store_true", help="fail on a warning")
    for sub in (serving, building):
        choice = sub.add_mutually_exclusive_group()
        for name, value, words in [
            ("--offline", True, "put the browser's Python into the site, from now on"),
            ("--online", False, "go back to loading it from Pyodide's own address"),
        ]:
            choice.add_argument(name, action="store_const", const=value, dest="offline", help=words)
    add(notebooks)
    add(init, "folder")
    _add_homework_options(add(worksheets, "folder"), add(mark))
    add(pdf).add_argument("file", nargs="?", type=Path, metavar="FILE", help="or _build/book.pdf")
    add(store, "chapters")
    add(claims, "chapters").add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    tier = add(test).add_mutually_exclusive_group()
    tier.add_argument("--quick", action="store_true", help="only lint and the fast tests")
    tier.add_argument("--full", action="store_true", help="add the build, the browser and the rest")
    return parser


def _add_homework_options(out: argparse.ArgumentParser, back: argparse.ArgumentParser) -> None:
    words = "a chapter, or an exercise such as 3.4; 3.4=2 makes it worth two points"
    out.add_argument("chapters", nargs="*", metavar="CHAPTER", help=words)
    out.add_argument("--name", help="put everything on one sheet of this name")
    out.add_argument("--withhold", action="store_true", help="keep your own and drawn checks back")
    back.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="file, folder or zip")
    back.add_argument("--csv", required=True, type=Path, metavar="FILE")
    back.add_argument("--worksheet", type=Path, metavar="FILE", help="mark just what this sets")
    back.add_argument("--feedback", type=Path, metavar="DIR", help="write a page for each student")
    for name, unit, default in [("--timeout", "SECONDS", 120), ("--memory", "MB", 2048)]:
        words = f"the limit for one notebook; by default {default}"
        back.add_argument(name, type=_positive, default=default, metavar=unit, help=words)
    for sub in (out, back):
        sub.add_argument("--exercises", type=Path, metavar="FILE", help="your own exercises")
        sub.add_argument("--roster", type=Path, metavar="FILE", help="the class list")
        words = "holds the secret from which each student's numbers are drawn"
        sub.add_argument("--secret", type=Path, metavar="FILE", help=words)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's characters
    parser = _parser()
    args, rest = parser.parse_known_args(argv)
    args.rest = rest
    if args.rest and args.command is not notebooks:
        parser.error(f"unrecognized arguments: {' '.join(args.rest)}")
    try:
        if args.command is not init:
            _require("jupyter_book", "book")
        args.command(args)
    except (CourseError, OSError) as error:
        print(f"mcsim: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
