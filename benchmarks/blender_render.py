"""Runs inside Blender: renders a mesh as water and points as foam with Cycles, and times it.

blender -b -P blender_render.py -- FOLDER
It reads FOLDER/frame.npz, which has z up, and writes cycles.png and result.json there.
"""

import itertools
import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import bpy
import mathutils
import numpy as np

SAMPLES = 16


def material(color: tuple[float, float, float], shader: str = "ShaderNodeBsdfDiffuse") -> Any:
    made = bpy.data.materials.new(shader)
    made.use_nodes = True
    tree = made.node_tree
    node = tree.nodes.new(shader)
    node.inputs["Color"].default_value = (*color, 1)
    if "IOR" in node.inputs:
        node.inputs["IOR"].default_value = 1.333
    tree.links.new(node.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    return made


def add_vertices(name: str, position: Any) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(position))
    mesh.vertices.foreach_set("co", position.ravel())
    added = bpy.data.objects.new(name, mesh)
    bpy.context.collection.objects.link(added)
    return added


def add_water(position: Any, triangles: Any) -> None:
    mesh = add_vertices("water", position).data
    mesh.loops.add(triangles.size)
    mesh.loops.foreach_set("vertex_index", triangles.ravel())
    mesh.polygons.add(len(triangles))
    mesh.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3))
    mesh.polygons.foreach_set("loop_total", np.full(len(triangles), 3))
    mesh.polygons.foreach_set("use_smooth", np.ones(len(triangles), bool))
    mesh.update()
    mesh.materials.append(material((0.8, 0.95, 1), "ShaderNodeBsdfGlass"))


def add_whitewater(position: Any, radius: Any) -> None:
    """As a point cloud, which Cycles traces as spheres without instancing a mesh."""
    points = add_vertices("whitewater", position)
    points.data.attributes.new("size", "FLOAT", "POINT").data.foreach_set("value", radius)
    tree = bpy.data.node_groups.new("spheres", "GeometryNodeTree")
    tree.inputs.new("NodeSocketGeometry", "Geometry")
    tree.outputs.new("NodeSocketGeometry", "Geometry")
    kinds = ("NodeGroupInput", "GeometryNodeMeshToPoints", "GeometryNodeSetMaterial")
    chain = [tree.nodes.new(kind) for kind in (*kinds, "NodeGroupOutput")]
    for source, target in itertools.pairwise(chain):
        tree.links.new(source.outputs[0], target.inputs[0])
    size = tree.nodes.new("GeometryNodeInputNamedAttribute")
    size.inputs["Name"].default_value = "size"
    tree.links.new(next(out for out in size.outputs if out.enabled), chain[1].inputs["Radius"])
    chain[2].inputs["Material"].default_value = material((0.9, 0.9, 0.9))
    points.modifiers.new("spheres", "NODES").node_group = tree


def add_scenery(frame: Any) -> None:
    bpy.ops.mesh.primitive_plane_add(size=40)
    bpy.context.object.data.materials.append(material((0.1, 0.12, 0.14)))
    for low, high in frame["boxes"]:
        bpy.ops.mesh.primitive_cube_add(size=1, location=(low + high) / 2, scale=abs(high - low))
        bpy.context.object.data.materials.append(material((0.42, 0.29, 0.19)))
    bpy.ops.object.light_add(type="SUN", rotation=(0, math.radians(38), 0))
    bpy.context.object.data.energy = 3
    bpy.context.scene.world = bpy.data.worlds.new("sky")
    bpy.context.scene.world.color = (0.4, 0.5, 0.7)
    heading = mathutils.Vector(frame["target"] - frame["eye"]).to_track_quat("-Z", "Y")
    bpy.ops.object.camera_add(location=frame["eye"], rotation=heading.to_euler())
    bpy.context.scene.camera = bpy.context.object
    bpy.context.object.data.sensor_fit = "VERTICAL"
    bpy.context.object.data.angle_y = math.radians(frame["fov"])


def main(folder: Path) -> None:
    frame = np.load(folder / "frame.npz")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    add_water(frame["vertices"], frame["triangles"])
    add_whitewater(frame["points"], frame["radius"])
    add_scenery(frame)
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = map(int, frame["size"])
    scene.render.filepath = str(folder / "cycles.png")
    scene.cycles.samples, scene.cycles.use_denoising = SAMPLES, False
    begun = time.perf_counter()
    bpy.ops.render.render()
    seconds = time.perf_counter() - begun
    bpy.data.images["Render Result"].save_render(scene.render.filepath)
    result = {"seconds": seconds, "version": bpy.app.version_string}
    (folder / "result.json").write_text(json.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[-1]))
