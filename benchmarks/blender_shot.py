"""Runs inside Blender, after the recipe's load.py: lights the shot and renders it twice.

blender -b -P load.py -P blender_shot.py -- FRAME FILE...
It writes off.png and on.png, without motion blur and with it, and FILE.npz with what Blender's
importer finds in each file.
"""

import sys
from pathlib import Path

import bpy
import mathutils
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
from blender_render import material

SAMPLES = 16
SIZE = (400, 260)


def save_import(name: str) -> None:
    importers = {
        ".ply": bpy.ops.import_mesh.ply,
        ".stl": bpy.ops.import_mesh.stl,
        ".obj": bpy.ops.wm.obj_import,
    }
    importers[Path(name).suffix](filepath=str(Path(name).resolve()))
    (imported,) = bpy.context.selected_objects
    mesh = imported.data
    position, corners = np.zeros(3 * len(mesh.vertices), "f4"), np.zeros(len(mesh.loops), "i4")
    mesh.vertices.foreach_get("co", position)
    mesh.loops.foreach_get("vertex_index", corners)
    np.savez(f"{name}.npz", position=position.reshape(-1, 3), corners=corners)
    bpy.data.objects.remove(imported)


def dress() -> None:
    bpy.data.meshes["surface"].materials.append(material((0.7, 0.9, 1), "ShaderNodeBsdfGlass"))
    bpy.data.meshes["solids"].materials.append(material((0.42, 0.29, 0.19)))
    bpy.ops.mesh.primitive_plane_add(size=60, location=(0, 0, -0.002))
    bpy.context.object.data.materials.append(material((0.08, 0.1, 0.13)))
    bpy.ops.object.light_add(type="SUN", rotation=(0.5, 0.4, 0))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 3, 0.9
    bpy.context.scene.world.use_nodes = False
    bpy.context.scene.world.color = (0.5, 0.6, 0.8)
    camera = bpy.context.scene.camera
    camera.location = (1.0, -3.9, 1.7)
    heading = mathutils.Vector((2.0, -0.5, 0.5)) - camera.location
    camera.rotation_euler = heading.to_track_quat("-Z", "Y").to_euler()


def main(frame: str, *names: str) -> None:
    for name in ("Cube", "Light"):
        bpy.data.objects.remove(bpy.data.objects[name])
    for name in names:
        save_import(name)
    dress()
    scene = bpy.context.scene
    scene.frame_set(int(frame))
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    scene.cycles.samples, scene.cycles.use_denoising = SAMPLES, False
    scene.cycles.caustics_reflective = False
    for name in ("on", "off"):
        scene.render.filepath = str(Path(f"{name}.png").resolve())
        bpy.ops.render.render(write_still=True)
        scene.render.use_motion_blur = False


if __name__ == "__main__":
    main(*sys.argv[sys.argv.index("--") + 1 :])
