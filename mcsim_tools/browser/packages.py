"""In Pyodide, fetch and import SciPy and matplotlib only when something uses them.

They are more than half of the download, and most of the wait for a first verdict.
"""

import builtins
import hashlib
import importlib
import io
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Iterable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, TypeAlias

__all__ = ["Unavailable", "load_on_demand"]

_SLOW = ("scipy", "matplotlib")
_import_now = builtins.__import__
# From a module's name to the wheels that it still needs, each with its pinned hash.
_Fetch: TypeAlias = Callable[[str], Iterable[Any]]


class Unavailable(BaseException):
    """A package could not be fetched. It is no fault of an answer's, so no judge may catch it."""


def load_on_demand(fetch: _Fetch) -> None:
    """Install a package at its first import, and put off our own modules' slow imports."""
    sys.meta_path.append(_Installer(fetch))
    builtins.__import__ = _import  # type: ignore[assignment]


class _Installer:
    """The last finder that Python asks, so it hears only of modules that are not there."""

    def __init__(self, fetch: _Fetch) -> None:
        self._fetch = fetch

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None:
            return None
        try:
            wheels = [(wheel.sha256, wheel.contents.to_bytes()) for wheel in self._fetch(name)]
        except Exception as error:
            raise Unavailable(f"{name} could not be fetched ({error})") from None
        if any(hashlib.sha256(contents).hexdigest() != pinned for pinned, contents in wheels):
            raise Unavailable(f"a file of {name} does not have its pinned hash")
        if not wheels:
            return None
        for _, contents in wheels:
            zipfile.ZipFile(io.BytesIO(contents)).extractall(sysconfig.get_path("purelib"))
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    is_ours = str((globals or {}).get("__name__")).startswith(("mcsim_core", "mcsim_exercises"))
    if is_ours and name.partition(".")[0] in _SLOW:
        if fromlist:
            return type(name, (), {item: _Deferred(name, item) for item in fromlist})
        if name in _SLOW:
            return _Deferred(name)
    return _import_now(name, globals, locals, fromlist, level)


class _Deferred:
    """Stands for a module, or for a name in one, until it is first used."""

    def __init__(self, module: str, name: str = "") -> None:
        self._origin = (module, name)

    def _load(self) -> Any:
        module, name = self._origin
        if not name:
            return _import_now(module)
        return getattr(_import_now(module, fromlist=[name]), name)

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._load(), attribute)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._load()(*args, **kwargs)
