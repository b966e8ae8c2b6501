"""Print what a checkout promises to keep. Run it there: python interface.py > interface.txt.

A line is one of these, and `test_releases.py` holds every later version to it:

    name MODULE NAME(PARAMETERS)    flag COMMAND FLAG    page PATH    exercise NUMBER
"""

import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

COMMANDS = "serve build notebooks init worksheets mark pdf store claims test".split()  # noqa: SIM905


def parameters(item):
    """Return a signature without its annotations, and with `=` alone for a default."""
    try:
        found = inspect.signature(item).parameters.values()
    except (TypeError, ValueError):
        return ""
    bare = []
    for parameter in found:
        default = parameter.empty if parameter.default is parameter.empty else ...
        bare.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(bare)).replace("Ellipsis", "").replace(" ", "")


def is_ours(item):
    return str(getattr(item, "__module__", "")).startswith("mcsim_")


def names_of(module):
    own = [n for n, x in vars(module).items() if getattr(x, "__module__", "") == module.__name__]
    for name in getattr(module, "__all__", [name for name in own if name[0] != "_"]):
        item = getattr(module, name)
        yield name + (parameters(item) if is_ours(item) and hasattr(item, "__name__") else "")
        if inspect.isclass(item) and is_ours(item):
            for member in sorted({m for c in item.__mro__ if is_ours(c) for m in vars(c)}):
                if member[0] != "_":
                    found = getattr(item, member, None)
                    yield f"{name}.{member}{parameters(found) if inspect.isroutine(found) else ''}"


def flags_of(command):
    asked = [sys.executable, "-m", "mcsim_core", command, "--help"]
    said = subprocess.run(asked, capture_output=True, text=True, check=True).stdout
    return sorted(set(re.findall(r"--[a-z]+", said.partition("\n\n")[0]))) + ["--help"]


def lines():
    for path in sorted(Path().glob("mcsim_*/**/*.py")):
        name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        if "._" not in name:
            yield f"name {name} __name__"
        if "._" not in name and not re.search(r"\.ch\d\d$", name):  # judges are found by number
            yield from (f"name {name} {n}" for n in names_of(importlib.import_module(name)))
    for command in COMMANDS:
        yield from (f"flag {command} {flag}" for flag in flags_of(command))
    yield from (f"page {p}" for p in re.findall(r"book/[\w/]+", Path("_toc.yml").read_text()))
    for chapter in sorted(Path("book").glob("*.ipynb")):
        numbers = re.findall(r"### Exercise (\d+\.\w+):", chapter.read_text(encoding="utf-8"))
        yield from (f"exercise {number}" for number in numbers)
    for file in sorted(Path().glob("mcsim_*/**/problems/*.py")):
        numbers = re.findall(r'"(\d+\.P\d)"', file.read_text(encoding="utf-8"))
        yield from (f"exercise {number}" for number in numbers)


if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    print(*lines(), sep="\n")
