#!/usr/bin/env bash
# sanitize.sh asan|tsan [CTEST ARGUMENTS]: builds that preset in build-asan/ or build-tsan/, and runs its tests.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
preset=${1:?usage: sanitize.sh asan|tsan [CTEST ARGUMENTS]}
shift
scripts/install-packages.sh build test sanitize
scripts/install-node-packages.sh

cmake --preset "$preset" --log-level=WARNING >/dev/null
cmake --build --preset "$preset" --parallel "$(nproc)"
exec ctest --preset "$preset" --no-tests=error --parallel 2 "$@"
