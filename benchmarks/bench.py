"""Runs the programs that measure, and judges their figures."""

import json
import math
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PETREL = ROOT / "build/petrel"
Word = str | Path | int


class MissingRecording(Exception):
    pass


@dataclass
class Bench:
    data: Path
    work: Path
    misses: list[str] = field(default_factory=list)
    subject: str = ""  # what an indented figure belongs to

    def recording(self, name: str) -> Path:
        if not (self.data / name).exists():
            raise MissingRecording(self.data / name)
        return self.data / name

    def run(self, *words: Word) -> str:
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True, cwd=ROOT, check=False)
        if done.returncode != 0:
            self.misses.append(f"{' '.join(map(str, words))} failed")
            print(f"MISS  {self.misses[-1]}: {done.stderr.strip()[-500:]}")
        return done.stdout

    def show(self, program: str, *words: Word) -> str:
        """Of a program in build/bench/, or a script."""
        text = self.run(ROOT / ("scripts" if program.endswith(".sh") else "build/bench") / program, *words)
        print(f"$ {program} {' '.join(w.name if isinstance(w, Path) else str(w) for w in words)}\n{text}", flush=True)
        return text

    def show_each(self, program: str, arguments: list[list[Word]]) -> list[str]:
        """Several runs at once, of a program that measures no time."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda words: self.show(program, *words), arguments))

    def show_test(self, program: str, pattern: str, marker: str) -> None:
        """The lines of figures that some tests print. The tests hold the bounds."""
        name = ""
        for line in self.run(ROOT / "build/tests" / program, f"--gtest_filter={pattern}").splitlines():
            name = line.split()[-1] if line.startswith("[ RUN") else name
            if marker in line:
                print(f"      {name}: {line}")

    def json_of(self, *words: Word) -> Any:
        return json.loads(self.run(PETREL, *words, "--json") or "null")

    def ate(self, truth: Path, estimate: Path, scales: bool = False) -> float:
        return float(self.json_of("eval", "trajectory", truth, estimate, *["--scale"] * scales)["ate_m"]["rmse"])

    def track(self, recording: Path, sensors: str, *flags: Word) -> tuple[float, Any]:
        """The ATE and the summary of a run."""
        out = self.work / "run"
        shutil.rmtree(out, ignore_errors=True)
        self.run(PETREL, "run", recording, "--sensors", sensors, "-o", out, *flags)
        error = self.ate(recording, out / "trajectory.txt", scales=sensors == "mono")
        return error, json.loads((out / "summary.json").read_text())

    def judge(self, name: str, value: float, least: float = -math.inf, most: float = math.inf, peer: str = "",
              aim: float | None = None) -> None:
        """The aim is stricter than the bound, and on the same side."""
        is_met = least <= value <= most
        bound = f"at least {least:g}" if least > -math.inf else f"at most {most:.4g}" if most < math.inf else ""
        hope = ""
        if aim is not None:
            hope = f"aim {aim:g} {'met' if (value >= aim if least > -math.inf else value <= aim) else 'missed'}"
        verdict = "MISS" if not is_met else "ok" if bound else ""
        digits = 4 if value < 1e4 else 7
        print(f"{verdict:5} {name:52} {value:9.{digits}g}  {bound:15} {hope:16} {peer}".rstrip(), flush=True)
        if name.startswith(" "):
            name = f"{self.subject}: {name.strip()}"
        else:
            self.subject = name.partition(":")[0]
        if not is_met:
            self.misses.append(f"{name} is {value:.4g}, but should be {bound}")


def number(text: str, before: str, column: int = 0) -> float:
    """The first number after the pattern, or a later one of that line; NaN without."""
    line = re.search(before + "(.*)", text, re.MULTILINE)
    numbers = re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", line.group(1)) if line else []
    return float(numbers[column]) if column < len(numbers) else math.nan
