"""The package says what is in it."""

import importlib
import pkgutil
import re

import pytest
from helpers import ROOT

LAYERS = ["base", "random", "estimators", "chains", "optimize", "models"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_names_each_of_its_modules(layer):
    package = importlib.import_module(f"mcsim_core.{layer}")
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    assert [name for name in names if f"`{name}`" not in package.__doc__] == []


def test_each_module_states_its_public_names():
    for path in ROOT.glob("mcsim_*/**/[!_]*.py"):
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        assert all(hasattr(module, name) for name in module.__all__), path


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_each_algorithms_module_names_its_chapter(layer):
    package = importlib.import_module(f"mcsim_core.{layer}")
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        assert re.search(r"chapters? \d", importlib.import_module(found.name).__doc__), found.name


def test_the_core_stays_small():
    files = (ROOT / "mcsim_core").rglob("*.py")
    assert sum(file.read_bytes().count(b"\n") for file in files) < 16_500


def test_the_requirements_are_the_owners_tools_at_the_pinned_versions():
    required, pinned = (
        set(re.findall(r"(?m)^[\w-]+==\S+", (ROOT / name).read_text()))
        for name in ("requirements.txt", "constraints.txt")
    )
    assert required <= pinned
    names = sorted(pin.partition("==")[0] for pin in required)
    assert names == [
        "ipywidgets",
        "jupyter-book",
        "matplotlib",
        "nbval",
        "numpy",
        "pytest",
        "scipy",
    ]
