#!/usr/bin/python3 -B
"""Prints the figures of docs/benchmarks.md, beside their bounds and others' figures. Needs the build of ./test.sh."""

import argparse
import os
import time
from pathlib import Path

import layers
import spoiled
import tracking
from bench import ROOT, Bench, MissingRecording

SECTIONS = {section.__name__: section for section in (
    tracking.accuracy, spoiled.video, spoiled.faults, tracking.robustness, tracking.simulated, tracking.speed,
    tracking.direct, tracking.link, tracking.fleet, layers.objects, layers.thermal, layers.planes, layers.localizing,
    layers.flying, layers.shapes, layers.semantics)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "out/benchmarks", help="for what it makes")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}")
    options.output.mkdir(parents=True, exist_ok=True)
    bench = Bench(Path(os.environ.get("PETREL_DATA", ROOT / "../shared/data")).resolve(), options.output.resolve())
    os.environ["PETREL_DATA"] = str(bench.data)
    began = time.monotonic()
    for name in options.sections or SECTIONS:
        print(f"\n== {name} (at {time.monotonic() - began:.0f} s)", flush=True)
        try:
            SECTIONS[name](bench)
        except MissingRecording as missing:
            print(f"The rest of it is skipped: {missing} is absent; set PETREL_DATA to the folder of recordings.")
        except (ArithmeticError, LookupError, OSError, TypeError, ValueError) as fault:
            bench.misses.append(f"{name} broke off: {fault!r}")
            print(f"MISS  {bench.misses[-1]}")
    print(f"\n== {len(bench.misses)} missed", *bench.misses, sep="\n")
    return 1 if bench.misses else 0


if __name__ == "__main__":
    raise SystemExit(main())
