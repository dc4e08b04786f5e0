"""Accuracy, robustness and speed of `petrel run`, and the link."""

import math
import re
import time
from typing import NamedTuple

from bench import PETREL, Bench, number

MH05 = "euroc-mh05-mono"


class Run(NamedTuple):
    recording: str
    sensors: str
    tracker: str
    bound_m: float
    aim_m: float | None
    orb_slam_m: str


RUNS = [Run(MH05, "mono", "patch", 0.06, 0.03, "0.040-0.049, DSO 0.045"),
        Run(MH05, "mono,imu", "patch", 0.1, 0.04, "0.083-0.333"),
        Run("euroc-mh01-stereo", "stereo", "patch", 0.01, 0.004, "0.0046"),
        Run("euroc-mh01-stereo", "stereo,imu", "patch", 0.008, 0.004, "0.0044"),
        Run("kitti-00-mono-loop", "mono", "patch", 14, 4, "14.6"),
        Run("kitti-06-stereo", "stereo", "patch", 0.15, 0.05, "0.073"),
        Run("kitchen-rgbd", "depth", "patch", 0.06, 0.04, "0.052, OpenCV 0.123"),
        Run("kitchen-rgbd", "depth", "planes", 0.06, None, "0.052, OpenCV 0.123"),
        Run("kitchen-mono", "mono", "patch", 0.05, 0.03, "0.036"),
        Run("tum-fr3-cabinet", "depth", "planes", 0.1, 0.03, "does not start")]
PEAK_MB = {MH05: "570, DSO 185", "euroc-mh01-stereo": "541", "kitti-00-mono-loop": "1335", "kitti-06-stereo": "526",
           "kitchen-rgbd": "546", "kitchen-mono": "558"}


def accuracy(bench: Bench) -> None:
    for name, sensors, tracker, bound, aim, peer in RUNS:
        error, summary = bench.track(bench.recording(name), sensors, "--tracker", tracker)
        bench.judge(f"{name}, {sensors}, {tracker}: ATE, m", error, most=bound, aim=aim, peer=f"ORB-SLAM3 {peer}")
        bench.judge("  coverage", summary["tracked_frames"] / summary["frames"], least=0.95)
        bench.judge("  peak memory, MB", summary["peak_rss_mb"], most=200 if name == MH05 else math.inf,
                    peer=f"ORB-SLAM3 {PEAK_MB[name]}" if name in PEAK_MB else "")


def simulated(bench: Bench) -> None:
    folder = bench.work / "simulated"
    for world, sensors, bound in [("room", "mono", 0.06), ("street", "stereo", 0.6), ("campus", "stereo", 3)]:
        for seed in (1, 2, 3):
            bench.run(PETREL, "sim", world, "--seed", seed, "--sensors", sensors, "--no-truth-images", "-o", folder)
            bench.judge(f"{world} {seed}, {sensors}: ATE, m", bench.track(folder, sensors)[0], most=bound)
    for seed in (2, 3, 4, 5):
        bench.run(PETREL, "sim", "corridor", "--seed", seed, "--laps", 2, "--odometry-underestimate", "0.15",
                  "--sensors", "mono,odometry,height", "--no-truth-images", "-o", folder)
        bench.judge(f"corridor {seed}, two laps: ATE, m", bench.track(folder, "mono,odometry,height")[0], most=0.43)
        bench.judge("  the odometry alone", bench.ate(folder, folder / "mav0/odometry0/data.csv"))


def robustness(bench: Bench) -> None:
    runs = RUNS + [Run("office-corridor-loop", "mono", "patch", math.nan, None, "")]
    texts = bench.show_each("robustness_bench", [[bench.recording(r.recording), r.sensors, r.tracker] for r in runs])
    kept = []
    for run, text in zip(runs, texts):
        for name, coverage, error in re.findall(r"^(.*?) +coverage (\S+), ATE (\S+),", text, re.MULTILINE)[1:]:
            kept.append(float(coverage) >= 0.9 and (math.isnan(run.bound_m) or float(error) <= 3 * run.bound_m))
            if not kept[-1]:
                print(f"      does not hold: {run.recording}, {run.sensors}, {run.tracker}, {name}")
    bench.judge(f"share of {len(kept)} runs with coverage 0.9 and within 3x the bound", sum(kept) / len(kept), 0.9)


def speed(bench: Bench) -> None:
    for sensors in (["mono"], ["mono", "imu"]):
        text = bench.show("tracker_bench", bench.recording(MH05), *sensors)
        bench.judge("tracker's median, of ORB", number(text, "^Petrel's tracker", 2), most=0.1, aim=0.05,
                    peer="ORB-SLAM3 2.7")
        bench.judge("its p99, of its median", number(text, "p99 is"), most=3)
        bench.judge("all CPU, of ORB", number(text, "^All CPU"), most=2, aim=1, peer="ORB-SLAM3 7.5, DSO 9")
    text = bench.show("tracker_bench", bench.recording("kitti-00-mono-loop"))
    bench.judge("last tenth over first, against ORB's", number(text, "^Last tenth") / number(text, "^Last tenth", 1),
                most=1.2)
    began = time.monotonic()
    bench.run(PETREL, "--help")
    bench.judge("petrel --help, s", time.monotonic() - began, most=0.3)
    bench.show("jacobian_bench", "--benchmark_repetitions=9", "--benchmark_enable_random_interleaving=true",
               "--benchmark_min_time=0.1", "--benchmark_display_aggregates_only=true")
    bench.show("simulator_bench")


def direct(bench: Bench) -> None:
    for name, sensors, bound in ((MH05, "mono", 0.06), ("kitti-06-stereo", "stereo", 0.15)):
        text = bench.show("direct_bench", bench.recording(name))
        for preset, cpu in (("fast", 1.5), ("dense", 4)):
            row = f"^{sensors}, direct {preset}"
            bench.judge(f"{name}, {preset}: ATE, m", number(text, row, 8), most=bound)
            bench.judge("  tracking, of ORB", number(text, row, 5), most=1 / 3)
            bench.judge("  all CPU, of ORB", number(text, row, 7), most=cpu, peer="DSO 9")
    clouds = bench.show("mapping-benchmark.sh", bench.work / "campus").partition("correspondences")[2]
    points, near, distance_m = (number(clouds, "^stereo, direct dense", column) for column in range(3))
    bench.judge("campus, dense: points", points, least=200_000, peer="DSO 204,000-212,000, elsewhere")
    bench.judge("  share within 0.5 m", near / points, least=0.85)
    bench.judge("  mean distance, m", distance_m, most=0.11, peer="DSO 0.110, elsewhere")


def link(bench: Bench) -> None:
    text = bench.show("link_bench", bench.recording(MH05), "mono")
    bench.judge("p99 with a bad link, of that with none", number(text, ", 0 s dark", 2), most=1.3)
    bench.judge("on-board memory through a blackout, MB", number(text, r", [1-9]\d* s dark", 3), most=16)
    bench.show_test("cli_test", "*BadLinkInRealTime*", "kB/s up")


def fleet(bench: Bench) -> None:
    text = bench.show("fleet-benchmark.sh", bench.work / "fleet")
    bench.judge("joint ATE of three robots, of one's", number(text, "^ +3 ", 5) / number(text, "^ +1 ", 5), most=2)
