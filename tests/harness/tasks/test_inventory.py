import laspy
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio

from treebench.datasets import FolderDataset, PointCloud, Terrain, Trees, write_cloud
from treebench.harness import Tracking, predict, run

EAST, NORTH = 500_000, 6_000_000


class LowestPoint:
    """One stem at the lowest point, on the plane through all points."""

    def predict(self, cloud):
        plane = np.linalg.lstsq(np.column_stack([cloud.xyz[:, :2], np.ones(len(cloud))]), cloud.xyz[:, 2])[0]
        corner = cloud.xyz[:, :2].min(axis=0)
        rows, columns = np.indices((41, 61)) * 0.5
        z = plane[0] * (columns + corner[0]) + plane[1] * (rows + corner[1]) + plane[2]
        foot = dict(zip("xyz", cloud.xyz[cloud.xyz[:, 2].argmin()], strict=True), tree_id=1)
        return Trees(
            pd.DataFrame([foot | {"dbh_m": 0.3, "height_m": 12.0, "quality": "good"}]),
            tree_id=np.ones(len(cloud), dtype=int),
            terrain=Terrain(z=z, corner_xy=tuple(corner), cell_m=0.5),
            stem_curves=pd.DataFrame([foot | {"height_m": 0.0, "diameter_m": 0.4}]),
            notes={"fields": " ".join(sorted(cloud.fields))},
        )


def ground_z(east, north):
    return 300 + 0.3 * (east - EAST) + 0.1 * (north - NORTH)


def write_slope(path, up="z", epsg=32633):
    east, north = np.indices((12, 8)).reshape(2, -1) + np.array([[EAST], [NORTH]])
    z = ground_z(east, north)
    cloud = PointCloud.from_coordinates(
        np.column_stack([east, north, z] if up == "z" else [east, z, north]),
        fields={"classification": np.resize([2, 7, 5], len(z))},
        crs_wkt=epsg and pyproj.CRS(epsg).to_wkt(),
    )
    write_cloud(path, cloud)


@pytest.mark.parametrize(
    ("units", "up", "epsg"), [("m", "z", 32633), ("us_ft", "z", 2263), ("cm", "y", None)]
)
def test_outputs_are_in_the_frame_and_units_of_the_input(tmp_path, units, up, epsg):
    write_slope(tmp_path / "a.laz", up, epsg)
    out = tmp_path / "out"
    read = {"units": units, "up": up}
    predict(task="inventory", method=LowestPoint(), input=tmp_path / "a.laz", output=out, read=read)
    table, curves = pd.read_csv(out / "a.trees.csv"), pd.read_csv(out / "a.stem_curves.csv")
    assert ",".join(table) == "tree_id,x,y,z,dbh_m,height_m,quality,arc_covered,residual_m,slices_kept"
    assert ",".join(curves) == "tree_id,x,y,z,height_m,diameter_m"
    for written in (table, curves):
        np.testing.assert_allclose(
            written[list("xyz" if up == "z" else "xzy")], [[EAST, NORTH, 300]], rtol=1e-9
        )
    assert (table.dbh_m[0], curves.diameter_m[0]) == (0.3, 0.4)
    assert laspy.read(out / "a.laz").tree_id.tolist() == [1] * 96
    assert (out / "a.png").is_file()
    with rasterio.open(out / "a.terrain.tif") as raster:
        assert (raster.crs and raster.crs.to_epsg()) == epsg
        east, north = map(np.array, raster.xy(*np.indices(raster.shape).reshape(2, -1)))
        np.testing.assert_allclose(raster.read(1).ravel(), ground_z(east, north), atol=1e-2)
        assert raster.bounds.left < EAST < raster.bounds.right
        assert raster.bounds.bottom < NORTH < raster.bounds.top


def test_one_field_sheet_serves_both_tasks(tmp_path):
    write_slope(tmp_path / "a.laz")
    rows = f"x,y,DBH (cm),height\n{EAST},{NORTH},32,11\n{EAST + 5},{NORTH + 5},20,"
    (tmp_path / "field.csv").write_text(rows)
    dataset = FolderDataset(root=tmp_path, stems={"file": "field.csv"})
    settings = {"baselines": False, "tracking": Tracking(enabled=False), "output": tmp_path / "out"}
    (crowns,) = run(task="crowns", dataset=dataset, method=LowestPoint(), pictures=0, **settings)
    (inventory,) = run(task="inventory", dataset=dataset, method=LowestPoint(), **settings)
    assert crowns.summary["pooled_recall"] == inventory.summary["pooled_completeness"] == 0.5
    assert inventory.summary["pooled_dbh_bias_m"] == pytest.approx(-0.02)
    assert inventory.samples.note_fields[0] == "ground noise"
    assert {path.name for path in (inventory.folder / "pictures").iterdir()} == {"overview.png", "1-a.png"}
