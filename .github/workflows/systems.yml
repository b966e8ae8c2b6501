# Tries a student's and a lecturer's first steps on each system. It has not been run by the authors.
name: Systems
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
permissions:
  contents: read
jobs:
  first-steps:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: .venv/bin/python }
          - { os: macos-latest, python: .venv/bin/python }
          - { os: windows-latest, python: .venv/Scripts/python.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install, and build Part I, with as many kernels at once as there are cores
        run: python run.py build 1 2 3 4 5 6 7 8 --strict
      - name: Mark two notebooks
        run: ${{ matrix.python }} .github/mark_two.py
