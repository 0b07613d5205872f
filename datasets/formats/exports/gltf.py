"""Writes a forest scene as binary glTF."""

from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...types.cloud import Frame
from ...types.meshes import ForestScene, Mesh
from ..atomic import atomic_path

_FORMAT_VERSION = 1
_COLOURS = {"terrain": (0.2, 0.16, 0.09), "wood": (0.27, 0.15, 0.08), "foliage": (0.09, 0.26, 0.04)}


def write_scene(path: Path, scene: ForestScene, frame: Frame) -> None:
    """Metres from the frame's origin, with y up. Each tree's node lies at its foot."""
    import trimesh

    model = trimesh.Scene(base_frame="plot")
    model.metadata["treebench"] = {
        "format_version": _FORMAT_VERSION,
        "origin": frame.to_source(np.zeros((1, 3)))[0].tolist(),
        "units": frame.units,
        "vertical_units": frame.vertical_units or frame.units,
        "up": frame.up,
        "crs_wkt": frame.crs_wkt,
    }

    def add(mesh: Mesh, part: str, name: str, parent: str, origin: Floats) -> None:
        if len(mesh.faces):
            material = trimesh.visual.material.PBRMaterial(  # type: ignore[no-untyped-call]
                name=part, baseColorFactor=[*_COLOURS[part], 1.0], metallicFactor=0.0, doubleSided=True
            )
            visual = trimesh.visual.TextureVisuals(material=material)  # type: ignore[no-untyped-call]
            geometry = trimesh.Trimesh(
                _y_up(mesh.vertices - origin), mesh.faces, visual=visual, process=False
            )
            model.add_geometry(geometry, node_name=name, geom_name=name, parent_node_name=parent)

    add(scene.ground, "terrain", "terrain", "plot", np.zeros(3))
    for tree in scene.trees:
        name = f"tree_{tree.tree_id}"
        measures = {"tree_id": tree.tree_id, **tree.measures, "stem_only": bool(tree.fault)}
        model.graph.update(name, "plot", translation=_y_up(tree.foot), metadata=measures)
        add(tree.wood, "wood", f"{name}_wood", name, tree.foot)
        add(tree.foliage, "foliage", f"{name}_foliage", name, tree.foot)
    content = trimesh.exchange.gltf.export_glb(model, include_normals=False, tree_postprocessor=_mark_buffers)  # type: ignore[no-untyped-call]
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def _y_up(xyz: Floats) -> Floats:
    return np.asarray(xyz[..., [0, 2, 1]] * [1, 1, -1])


def _mark_buffers(gltf: dict[str, Any]) -> None:
    """Says which buffers hold vertices and which hold faces, as the glTF standard recommends."""
    for accessor in gltf["accessors"]:
        gltf["bufferViews"][accessor["bufferView"]]["target"] = (
            34963 if accessor["type"] == "SCALAR" else 34962
        )
