"""Python in the reader's browser: exercises on the page, and whole notebooks in JupyterLite."""
