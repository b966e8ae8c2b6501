"""``python -m mcsim_core`` is the ``mcsim`` command."""

import sys

if __name__ == "__main__":
    from mcsim_tools.cli import main

    sys.exit(main())
