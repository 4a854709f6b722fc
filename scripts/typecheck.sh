#!/usr/bin/env bash
# Runs mypy on the source, or on the given files and folders of it.
# mypy names a package after its folder, so it is shown the checkout through a link called `pcenter`.
set -euo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
parent=$(mktemp -d)
trap 'rm -r "$parent"' EXIT
ln -s "$checkout" "$parent/pcenter"
[ $# -gt 0 ] || set -- __init__.py plugin.py pcenter_core ui

cd "$parent"
mypy --config-file pcenter/pyproject.toml --cache-dir "$checkout/.mypy_cache" "${@/#/pcenter/}" | sed 's|^pcenter/||'
