"""The map's layers, and flying by them."""

import math
import re
import shutil
import statistics
import time

from bench import PETREL, Bench, number

# No network was trained or tuned on the rooms of this seed.
SCORING_SEED = 1000
MISSION_TRIALS = ("corridor", "dim", "street", "room")
SAFE_TRIALS = ("faults", "unreachable")


def objects(bench: Bench) -> None:
    out = bench.work / "objects"
    for name, poses, bound, peer in [("obj-kitti-0001", "poses", 0.45, "0.35"),
                                     ("obj-kitti-0007", "poses", 0.45, "0.43"),
                                     ("obj-tuw-aldoma", "poses", 0.015, "0.007"),
                                     ("tum-fr3-cabinet", "groundtruth", 0.08, "0.021")]:
        folder = bench.recording(name)
        bench.run(PETREL, "objects", "--calib", folder / "camera.yaml", "--poses", folder / f"{poses}.txt",
                  "--detections", folder / "detections.csv", "-o", out)
        score = bench.json_of("eval", "objects", folder / "objects_gt.csv", out / "objects.csv")
        bench.judge(f"{name}: position, m", score["position_m"]["median"], most=bound,
                    peer=f"{peer} by a batch fit with the true association")
        bench.judge("  the worst", score["position_m"]["max"], most=bound if "tuw" in name else math.inf)
        bench.judge("  shape, m", score["shape_m"]["median"], most=0.3)
        bench.judge("  recall", score["recall"], least=0.8)
        bench.judge("  objects for each true one", score["objects"] / score["true_objects"], most=1.4)
    text = bench.show("objects_bench")
    bench.judge("forward: shape error down, %", number(text, "^Forward:"), least=83, peer="ROSHAN 83")
    bench.judge("forward: position error down, %", number(text, "^Forward:", 1), least=72, peer="ROSHAN 72")
    bench.judge("an update with 1000 objects, of one with 100", number(text, "with 1000:"), most=1.5)
    bench.show_test("pipeline_test", "*CarsStayInside*", "share inside")


def thermal(bench: Bench) -> None:
    changes = re.findall(r"off it: (\S+)%", bench.show("thermal_bench"))
    bench.judge("change of the error on the road, %", float(changes[-1]), most=-15)
    bench.show("thermal_bench", bench.recording("thermal/street.mp4"))


def planes(bench: Bench) -> None:
    text = bench.show("depth_bench", bench.recording("tum-fr3-cabinet/depth"), 5000)
    bench.judge("kB a frame", number(text, "^whole"), most=40, aim=30, peer="zlib 62, PNG 70")
    bench.judge("encoding, times as fast as zlib", number(text, "^whole", 2), least=5)
    bench.judge("decoding, times as fast as zlib", number(text, "^whole", 4), least=1.5)
    bench.show("depth_bench", bench.recording("kitchen-rgbd/depth"))
    text = bench.show("planes_bench", bench.recording("kitchen-rgbd"))
    bench.judge("hybrid, times as fast as dense", number(text, "^hybrid", 1), least=3, peer="Zhang 3")
    bench.judge("planes, times as fast as dense", number(text, "^planes ", 1), least=12, peer="Zhang 12")
    bench.judge("the cloud's size, of the planar map's", number(text, "kB, 1/"), least=20)
    for thickness in ("0.01", "0.015", "0.02"):
        bench.judge(f"% within 2 cm, of points planar to {thickness} m", number(text, f"to {thickness} m,"), least=90)


def localizing(bench: Bench) -> None:
    survey = bench.recording("kitchen-rgbd")
    bench.run(PETREL, "mesh", survey, "--poses", survey / "groundtruth.txt", "-o", bench.work / "kitchen")
    text = bench.show("localize_bench", bench.recording("kitchen-mono"), bench.work / "kitchen/mesh.ply")
    bench.judge("kitchen: mean error, m", number(text, "^as it is", 1), most=0.04, aim=0.02,
                peer="STAR 0.021 to 0.14, elsewhere")
    bench.judge("kitchen: found from single frames, of 100", number(text, "single frames,"), least=85, peer="STAR 73")
    text = bench.show("localize-benchmark.sh", bench.work / "localize")
    bench.judge("room: mean error, m", number(text, "^as it is", 1), most=0.03)


def flying(bench: Bench) -> None:
    shutil.rmtree(bench.work / "flights", ignore_errors=True)
    header, *lines = (line.split() for line in bench.show("flight-benchmark.sh", bench.work / "flights").splitlines())
    rows = [dict(zip(header, line)) for line in lines]

    def of(trial: str, figure: str) -> list[float]:
        return [float(row[figure].replace("true", "1").replace("false", "0")) for row in rows if row["trial"] == trial]

    for trial in dict.fromkeys(row["trial"] for row in rows):
        bench.judge(f"{trial}: done with no collision, of 10", sum(of(trial, "reached_goal")),
                    least=9 if trial in MISSION_TRIALS else -math.inf,
                    peer="Ta et al. 8, in a straight hall" if trial == "corridor" else "")
        bench.judge("  collisions", sum(of(trial, "collisions")), most=0 if trial in SAFE_TRIALS else math.inf)
        bench.judge("  top speed, m/s", max(of(trial, "top_speed_mps")))
        bench.judge("  least clearance, m", min(of(trial, "least_clearance_m")))
        bench.judge("  mean flight, s", statistics.mean(of(trial, "flight_s")))
    for trial in ("corridor", "dim"):
        bench.judge(f"{trial}: mean offset, m", statistics.mean(of(trial, "mean_offset_m")), most=0.2)
        bench.judge(f"{trial}: share of vistas that are far",
                    sum(of(trial, "vistas_beyond_safety")) / sum(of(trial, "vistas")), least=0.95)
        bench.judge(f"{trial}: wall landmarks' error, m", statistics.median(of(trial, "wall_landmark_error_m")),
                    most=0.15)
    bench.judge("room: farthest from the plan, m", max(of("room", "max_plan_error_m")), most=0.15)
    bench.show("walls_bench", bench.recording("office-corridor-loop"), bench.work / "walls")


def shapes(bench: Bench) -> None:
    bench.show("shapes_bench")
    shutil.rmtree(bench.work / "rooms", ignore_errors=True)
    began = time.monotonic()
    bench.run(PETREL, "shape", "dataset", "-o", bench.work / "rooms")
    bench.judge("2000 samples, s", time.monotonic() - began, most=1200, peer="Zhang 2000 to 4000, on a GPU")


def semantics(bench: Bench) -> None:
    labels = bench.show("semantics_bench", "labels", SCORING_SEED, 100)
    bench.judge("mIoU", number(labels, "mIoU"), least=0.65)
    text = bench.show("semantics_bench", "fusion", SCORING_SEED, 30)
    bench.judge("gain by fusion", number(text, "after fusion: mIoU") - number(text, "before fusion: mIoU"), least=0)
    text = bench.show("semantics_bench", "shapes", SCORING_SEED, 100)
    bench.judge("AP25", number(text, "AP25, fitted", 6), least=75, aim=89.25, peer="3DETR-P 89.25, on other rooms")
    bench.judge("AP50", number(text, "AP50, fitted", 6), least=50, aim=69.36, peer="3DETR-P 69.36")
    bench.judge("parameter error", number(text, "error, fitted", 6), most=0.17, aim=0.08, peer="3DETR-P 0.17")
    bench.judge("both networks, ms a keyframe", number(labels, "^segmenter:") + number(text, "^detector:"), most=500)
    out = bench.work / "labelled"
    bench.run(PETREL, "run", bench.recording("kitchen-rgbd"), "--tracker", "planes", "--semantics", "-o", out)
    text = bench.show("labelled_floor_bench", out / "map.petrel")
    bench.judge("% of the kitchen's floor labelled floor", number(text, "^floor  "), least=80)
