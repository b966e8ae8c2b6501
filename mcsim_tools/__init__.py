"""The ``mcsim`` command: the site, the browser's Python, and homework. It starts in `cli`."""
