"""The yearly use of electricity in the Hangzhou region, from table 6.1 of Lei's thesis (2003).

See chapter 16.

The thesis counts in 10 MWh. These figures are in millions of that unit, which is 10 TWh.
"""

import numpy as np

__all__ = ["YEARS", "USE", "PUBLISHED"]

YEARS = np.arange(1990, 2001)

# fmt: off
USE = np.array([
    485278.06, 535014.80, 604257.63, 680473.09, 784010.28, 851131.16,
    930382.96, 992755.26, 1048329.91, 1168747.17, 1394604.41,
]) / 1e6

# The thesis's model, stepped from each year's use to the next: 1991 to 2000.
PUBLISHED = np.array([
    548806.96, 605577.47, 684688.80, 771858.12, 890411.27,
    967341.10, 1058242.41, 1129830.92, 1193650.49, 1332031.53,
]) / 1e6
# fmt: on
