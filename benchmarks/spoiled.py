"""A real flight as a video, without its calibration, and with faults in its streams."""

import math
import shutil
import statistics
from collections.abc import Callable
from pathlib import Path

from bench import PETREL, Bench
from tracking import MH05

Rows = list[str]


def _rows(table: Path) -> Rows:
    return [line for line in table.read_text().splitlines() if not line.startswith("#")]


def _stamp(row: str) -> int:
    return int(row.split(",")[0])


def _mean(rows: Rows) -> str:
    _, *readings = zip(*(row.split(",") for row in rows))
    means = (statistics.fmean(map(float, column)) for column in readings)
    return ",".join(map(str, [sum(map(_stamp, rows)) // len(rows), *means]))


def video(bench: Bench) -> None:
    recording = bench.recording(MH05)
    camera = recording / "mav0/cam0"
    stamps = [_stamp(row) for row in _rows(camera / "data.csv")]
    film, out = bench.work / "flight.mp4", bench.work / "video"
    bench.run("ffmpeg", "-y", "-framerate", 20, "-pattern_type", "glob", "-i", camera / "data/*.jpg", "-c:v", "libx264",
              "-preset", "veryfast", "-threads", 1, "-pix_fmt", "yuv420p", film)

    def error_with(flag: str, value: Path | int) -> float:
        bench.run(PETREL, "run", film, flag, value, "-o", out)
        poses = (row.split(maxsplit=1) for row in _rows(out / "trajectory.txt"))
        (out / "stamped.txt").write_text("".join(f"{stamps[round(20 * float(t))]} {pose}\n" for t, pose in poses))
        return bench.ate(recording, out / "stamped.txt", scales=True)

    clean = bench.track(recording, "mono")[0]
    bench.judge("H.264: ATE, m", error_with("--calib", camera / "sensor.yaml"), most=2 * clean)
    for degrees in (70, 80, 90):
        bench.judge(f"from --fov {degrees}: ATE, m", error_with("--fov", degrees))


def faults(bench: Bench) -> None:
    recording = bench.recording(MH05)
    frames, samples = _rows(recording / "mav0/cam0/data.csv"), _rows(recording / "mav0/imu0/data.csv")
    middle = len(frames) // 2
    copy = bench.work / "faulty"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(recording, copy, copy_function=shutil.copyfile)
    bench.run("ffmpeg", "-f", "lavfi", "-i", "color=black:size=752x480", "-frames:v", 1, "-pix_fmt", "gray",
              copy / "mav0/cam0/data/black.png")

    def without(is_lost: Callable[[int], bool]) -> Rows:
        return [row for row in samples if not is_lost(_stamp(row))]

    late_ns = 30_000_000
    cases = {
        "camera stamps 30 ms late": ([f"{_stamp(row) + late_ns},{row.split(',')[1]}" for row in frames], samples),
        "the IMU averaged to 50 Hz": (frames, [_mean(samples[i:i + 4]) for i in range(0, len(samples), 4)]),
        "the IMU thinned to 50 Hz": (frames, samples[::4]),
        "a hole of 0.5 s in the IMU": (frames, without(lambda t: 0 < t - _stamp(frames[middle]) < 5e8)),
        "the IMU ends 3 frames early": (frames, without(lambda t: t > _stamp(frames[-4]))),
        "a stamp out of order": (frames[:middle] + [frames[middle + 1], frames[middle]] + frames[middle + 2:], samples),
        "a second of black": ([f"{_stamp(row)},black.png" if 0 <= i - middle < 20 else row
                               for i, row in enumerate(frames)], samples)}
    clean = bench.track(recording, "mono,imu")[0]
    for name, (frame_rows, sample_rows) in cases.items():
        (copy / "mav0/cam0/data.csv").write_text("\n".join(frame_rows))
        (copy / "mav0/imu0/data.csv").write_text("\n".join(sample_rows))
        summary = bench.track(copy, "mono,imu")[1]
        lag_s = (_stamp(frame_rows[0]) - _stamp(frames[0])) / 1e9
        poses = (row.split(maxsplit=1) for row in _rows(bench.work / "run/trajectory.txt"))
        stamped = bench.work / "run/stamped.txt"
        stamped.write_text("".join(f"{float(t) - lag_s:.6f} {pose}\n" for t, pose in poses))
        is_whole = summary["tracked_frames"] >= 0.95 * summary["frames"]
        bench.judge(f"{name}: ATE, m", bench.ate(recording, stamped) if is_whole else math.nan, most=2 * clean)
