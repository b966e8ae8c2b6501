"""The algorithms of *Computer Simulation: an interactive course*.

Import a topic from its subpackage, as in ``from mcsim_core.random import generators``.
"""

from mcsim_core import _aliases
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.optimum import Optimum

__all__ = ["Estimate", "Optimum"]
__version__ = "0.3.0"

_aliases.install()
