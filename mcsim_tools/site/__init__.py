"""The Sphinx extension that turns the notebooks into a static site."""
