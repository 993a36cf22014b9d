"""Runs the spindrift command on scenes, and reads what it wrote."""

import argparse
import json
import shutil
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

ROOT = Path(__file__).resolve().parent.parent
Scene = dict[str, Any]
Frame = dict[str, Any]


@dataclass
class Cost:
    seconds: float
    peak_bytes: int


def add_command_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--command", type=Path, default=ROOT / "build" / "spindrift")


def run_scene(command: Path, scene: Scene, archive: Path, *options: str) -> Cost:
    """Runs a scene into an archive, replacing what is out of date, and measures the process."""
    path, peak = archive.with_suffix(".json"), archive.with_suffix(".peak")
    path.write_text(json.dumps(scene))
    run = [str(command), "run", str(path), "-o", str(archive), "--overwrite", "--quiet", *options]
    begun = time.perf_counter()
    subprocess.run(["time", "-f", "%M", "-o", peak, *run], check=True, stdout=subprocess.DEVNULL)
    return Cost(time.perf_counter() - begun, 1024 * int(peak.read_text()))


def bake_in_blender(cache: Path, resolution: int, count: int, what: str) -> dict[str, Any]:
    script = ["-P", str(ROOT / "benchmarks" / "blender_bake.py"), "--", str(cache)]
    arguments = [*script, str(resolution), str(count), what]
    blender = ["blender", "-b", "--python-exit-code", "1", *arguments]
    subprocess.run(blender, check=True, stdout=subprocess.DEVNULL)
    result: dict[str, Any] = json.loads((cache / "result.json").read_text())
    shutil.rmtree(cache)
    return result


def frames(archive: Path, layer: str) -> Iterator[Frame]:
    for path in sorted((archive / layer).glob("*.hdf")):
        with h5py.File(path) as file:
            yield {name: data[...] for name, data in file.items() if isinstance(data, h5py.Dataset)}


def log(archive: Path, event: str) -> list[dict[str, Any]]:
    """The log's entries of one kind, from the archive's last run."""
    entries = [json.loads(line) for line in (archive / "log.jsonl").read_text().splitlines()]
    last_start = max(i for i, entry in enumerate(entries) if entry["event"] == "start")
    return [entry for entry in entries[last_start:] if entry["event"] == event]


def box(low: list[float], high: list[float], scale: float = 1) -> Scene:
    return {"min": [scale * x for x in low], "max": [scale * x for x in high]}
