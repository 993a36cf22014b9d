#!/usr/bin/python3
"""Remake the pictures of the README and of docs/gallery.md from the built-in scenes."""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from shots import ROOT, add_command_option

IMAGES = ROOT / "docs" / "images"
TILE, HERO = (480, 270), (1024, 576)
LOOK = ("render.size=1280x720", "render.antialias=full")
CLOSE = "render.camera={position: [3, 1.55, 3.5], target: [1.55, 0.3, 0.5]}"


@dataclass
class Picture:
    frame: int
    settings: Sequence[str] = ()


@dataclass
class Sheet:
    name: str
    scene: str
    pictures: Sequence[Picture]
    size: tuple[int, int] = TILE


def stills(scene: str, *frames: int) -> Sheet:
    return Sheet(f"gallery-{scene}", scene, [Picture(frame) for frame in frames])


def view(frame: int, name: str) -> Picture:
    return Picture(frame, [f"render.view={name}", "render.size=640x360"])


SHEETS = [
    Sheet("dam-break", "dam-break", [Picture(64, [CLOSE, "render.tank=false"])], HERO),
    stills("dam-break", 15, 44),
    stills("cube", 24, 60),
    stills("stairs", 30, 70),
    stills("swirl", 24, 60),
    stills("drop", 9, 26),
    stills("river", 20, 60),
    stills("droplet", 3, 96),
    stills("crown", 20, 40),
    stills("wetting", 1, 60),
    stills("pour", 14, 60),
    stills("two-liquids", 30, 110),
    stills("floaters", 14, 100),
    stills("boat", 34, 60),
    stills("paddle", 24, 70),
    stills("ragdoll", 16, 70),
    stills("cloth-bag", 20, 90),
    stills("jelly", 12, 24),
    stills("honey", 44, 96),
    stills("guided", 30, 72),
    stills("breach", 40, 84),
    stills("wake", 50, 130),
    stills("beach", 60, 120),
    stills("fill", 30, 140),
    Sheet("gallery-sheet", "sheet", [Picture(40, ["liquid.thin_sheets=false"]), Picture(40)]),
    Sheet("gallery-views", "river", [view(60, v) for v in ("speed", "kind", "state", "potential")]),
]


class Studio:
    def __init__(self, command: Path, folder: Path) -> None:
        self.command, self.folder, self.scene = command, folder / "shot", ""

    def run(self, settings: Sequence[str], *options: str) -> None:
        sets = [part for setting in settings for part in ("--set", setting)]
        run = [str(self.command), "run", self.scene, "-o", str(self.folder), "--overwrite", "-q"]
        subprocess.run([*run, *sets, *options], check=True)

    def take(self, scene: str, picture: Picture) -> Image.Image:
        """Earlier stages make whatever the one frame needs."""
        if scene != self.scene:
            shutil.rmtree(self.folder, ignore_errors=True)
            self.scene = scene
        text = (ROOT / "data" / "scenes" / f"{scene}.yaml").read_text()
        mesh = [] if "\nsurface:" in text else ["surface={}"]
        self.run([*mesh, *LOOK, *picture.settings], "--frames", str(picture.frame))
        return Image.open(self.folder / "render" / f"render.{picture.frame:04}.png")

    def compose(self, sheet: Sheet) -> None:
        (width, height), count = sheet.size, len(sheet.pictures)
        page = Image.new("RGB", (width * min(count, 2), height * ((count + 1) // 2)))
        for i, picture in enumerate(sheet.pictures):
            small = self.take(sheet.scene, picture).resize(sheet.size, Image.Resampling.LANCZOS)
            page.paste(small, (i % 2 * width, i // 2 * height))
        page.save(IMAGES / f"{sheet.name}.jpg", quality=82, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("scenes", nargs="*", help="only the pictures of these scenes")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(args.command, Path(folder))
        for sheet in SHEETS:
            if not args.scenes or sheet.scene in args.scenes:
                studio.compose(sheet)


if __name__ == "__main__":
    main()
