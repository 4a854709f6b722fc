"""Measures P-Center against its targets and its rivals: `make bench ARGS=--help`.

`targets` says what to run and how to read it, `runner` runs each case of it in a `worker` process,
`judge` measures the answers, and `report` makes the tables of the `page`.
"""
