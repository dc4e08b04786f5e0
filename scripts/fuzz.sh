#!/usr/bin/env bash
# fuzz.sh TARGET [SECONDS]: builds a *_fuzz.cpp in build-fuzz/ and runs it, by default for ten minutes.
# Sample files put in build-fuzz/corpus/TARGET/ get it further, sooner.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
target=${1:?usage: fuzz.sh TARGET [SECONDS]}
scripts/install-packages.sh build sanitize

cmake --preset fuzz --log-level=WARNING >/dev/null
cmake --build --preset fuzz --target "$target"
mkdir -p "build-fuzz/corpus/$target"
cd build-fuzz
PETREL_FUZZ_SEEDS=corpus/$target exec "./$target" -max_total_time="${2:-600}" -timeout=10 -max_len=32768 "corpus/$target"
