name: Tests

on:
  workflow_dispatch:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"] # each gets other releases of the libraries
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}

      - name: Lint, check the types and test
        if: runner.os == 'Linux'
        run: sudo env "PATH=$PATH" .ci/run

      - name: Test
        if: runner.os != 'Linux'
        run: python packaging/bootstrap.py test
