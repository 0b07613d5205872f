import json

import numpy as np
import pandas as pd
import pyproj
import pytest
import trimesh

from treebench.datasets import (
    ConfigError,
    PointCloud,
    PointLabels,
    Skeleton,
    Terrain,
    TreebenchWarning,
    Trees,
    write_cloud,
)
from treebench.harness import predict
from treebench.methods.inventory.scene.surfaces import foliage_mesh, ground_mesh, tube_mesh

ORIGIN = np.array([500_000.0, 6_000_000.0, 100.0])


class OneTree:
    """A stem 20 cm thick and 5 m tall, 1 m east and 2 m north of the cloud's origin."""

    def predict(self, cloud):
        table = pd.DataFrame([{"tree_id": 7, "x": 1, "y": 2, "z": 0.0, "dbh_m": 0.2, "height_m": 5.0}])
        terrain = Terrain(z=np.zeros((3, 3)), corner_xy=(-3, -3), cell_m=3)
        return Trees(table.assign(quality="good"), tree_id=np.full(len(cloud), 7), terrain=terrain)


class LeavesAbove:
    def predict(self, cloud):
        return PointLabels(cloud.xyz[:, 2] < 4)


class OneLimb:
    def predict(self, cloud):
        return Skeleton([[1, 2, 0.3], [1, 2, 3], [3, 2, 3]], [-1, 0, 1], [0.1, 0.08, np.nan], [0, 0, 1])


class Failing:
    def predict(self, cloud):
        raise RuntimeError("no luck")


def scene_of(folder, skeleton):
    xyz = np.column_stack([np.zeros((51, 2)), np.linspace(0, 5, 51)]) + ORIGIN
    np.savetxt(folder / "plot.xyz", xyz, fmt="%.3f")
    (done,) = predict(
        task="inventory",
        method=OneTree(),
        input=folder / "plot.xyz",
        output=folder / "out",
        pictures=0,
        scene=True,
        scene_methods={"leaf_wood": LeavesAbove(), "skeleton": skeleton},
    )
    assert not done.error
    content = done.files[-1].read_bytes()
    gltf = json.loads(content[20 : 20 + int.from_bytes(content[12:16], "little")])
    return trimesh.load(done.files[-1]), gltf, next(n for n in gltf["nodes"] if n["name"] == "tree_7")


def test_a_tree_stands_at_its_foot_with_y_up(tmp_path):
    scene, gltf, node = scene_of(tmp_path, OneLimb())
    assert gltf["scenes"][0]["extras"]["treebench"]["origin"] == ORIGIN.tolist()
    assert scene.graph["tree_7"][0][:3, 3] == pytest.approx([1, 0, -2])
    assert node["extras"] == {
        "tree_id": 7,
        "dbh_m": 0.2,
        "height_m": 5,
        "quality": "good",
        "stem_only": False,
    }
    wood = scene.geometry["tree_7_wood"].vertices
    assert np.hypot(*wood[wood[:, 1] < -0.1][:, [0, 2]].T) == pytest.approx(0.1)
    assert wood[wood[:, 0].argmax()] == pytest.approx([2, 3, 0], abs=0.01)
    assert wood[:, 1].max() == pytest.approx(5, abs=0.01)
    assert scene.geometry["tree_7_foliage"].bounds[:, 1] == pytest.approx([4, 5], abs=0.15)
    assert scene.geometry["terrain"].face_normals == pytest.approx(np.tile([0, 1, 0], (8, 1)))


def test_the_scene_names_the_unit_of_its_origins_height(tmp_path):
    cloud = PointCloud.from_coordinates(
        np.c_[np.zeros((51, 2)), np.linspace(0, 5, 51)] + ORIGIN,
        crs_wkt=pyproj.CRS("EPSG:26910+6360").to_wkt(),
    )
    write_cloud(tmp_path / "plot.laz", cloud)
    methods = {"leaf_wood": LeavesAbove(), "skeleton": OneLimb()}
    (done,) = predict(
        task="inventory",
        method=OneTree(),
        input=tmp_path / "plot.laz",
        output=tmp_path / "out",
        pictures=0,
        scene=True,
        scene_methods=methods,
    )
    extras = trimesh.load(done.files[-1]).metadata["treebench"]
    assert (extras["units"], extras["vertical_units"]) == ("m", "us_ft")
    assert extras["origin"] == pytest.approx(ORIGIN)


def test_a_tree_whose_skeleton_fails_keeps_its_stem(tmp_path):
    with pytest.warns(TreebenchWarning, match="Tree 7: .*no luck"):
        scene, _, node = scene_of(tmp_path, Failing())
    assert node["extras"]["stem_only"]
    assert scene.geometry["tree_7_wood"].bounds[1, 1] == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"task": "crowns", "scene": True}, "needs task=inventory"),
        ({"scene_methods": {"skeleton": "zhao2026"}}, "Add scene=true"),
        ({"scene": True, "scene_methods": {"skeleton": "lu2022"}}, "not for task=skeleton"),
        ({"scene": True, "scene_methods": {"bark": "lu2022"}}, "scene_methods.leaf_wood"),
    ],
)
def test_bad_scene_settings_are_refused(tmp_path, keys, message):
    with pytest.raises(ConfigError, match=message):
        predict(**{"task": "inventory", **keys}, method=OneTree(), input=tmp_path, output=tmp_path)


def test_a_tube_has_a_cylinders_area_and_faces_outward():
    xyz = np.array([[0, 0, 0], [0, 0, 2.0]])
    tube = tube_mesh(xyz, np.array([-1, 0]), (np.full(2, 0.5),) * 2, np.arange(2), 64)
    mesh = trimesh.Trimesh(tube.vertices, tube.faces)
    assert mesh.area == pytest.approx(2 * np.pi, rel=1e-3)
    assert ((mesh.face_normals * mesh.triangles_center).sum(axis=1) > 0.49).all()


def test_foliage_and_ground_are_bounded():
    assert 200 < len(foliage_mesh(np.random.default_rng(0).uniform(0, 5, (20_000, 3)), 1000).faces) <= 1000
    ground = ground_mesh(Terrain(z=np.zeros((1001, 601)), corner_xy=(0, 0), cell_m=0.1))
    assert len(ground.faces) == 2 * 255**2
    assert ground.vertices.max(axis=0) == pytest.approx([60, 100, 0])
