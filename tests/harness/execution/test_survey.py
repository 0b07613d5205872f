import io
import json
import shutil
import struct
from dataclasses import dataclass, replace
from pathlib import Path

import laspy
import lazrs
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

from treebench.datasets import ConfigError, InputError, TreebenchWarning, Trees
from treebench.datasets.formats.clouds.copc import copc_nodes
from treebench.harness import predict
from treebench.harness.cli import main
from treebench.harness.execution.survey import labelling, tiles
from treebench.methods.crowns import Watershed

STORED = Path(__file__).parents[2] / "stored"
seen = []


@dataclass(frozen=True)
class Noted:
    """Watershed, which notes the size of each cloud. It fails on those that reach `fails_at_x`."""

    def predict(self, cloud):
        seen.append(len(cloud))
        if (cloud.xyz[:, 0] + cloud.frame.origin_m[0]).max() > getattr(Noted, "fails_at_x", np.inf):
            raise RuntimeError("out of luck")
        return Watershed().predict(cloud)


@dataclass(frozen=True)
class Wavering:
    """Moves each top by 1.2 m, towards the middle of the cloud or away from it."""

    sign: int

    def predict(self, cloud):
        trees = Watershed().predict(cloud)
        xy, middle = trees.table[["x", "y"]], (cloud.xyz.min(axis=0) + cloud.xyz.max(axis=0))[:2] / 2
        x, y = (xy + 1.2 * self.sign * np.sign(xy - middle)).to_numpy().T
        return replace(trees, table=trees.table.assign(x=x, y=y))


@dataclass(frozen=True)
class TopsOnly:
    def predict(self, cloud):
        return Trees(Watershed().predict(cloud).table[["tree_id", "x", "y"]])


def survey(source, output, **keys):
    usual = {"task": "crowns", "method": "watershed", "chunk_m": 25, "buffer_m": 8, "pictures": 0}
    return predict(input=source, output=output, survey=True, **usual | keys)


def assert_finds_the_orchard(orchard, output):
    found, true = orchard.labels(output), orchard.tree_id
    pairs = set(zip(found.tolist(), true.tolist(), strict=True))
    assert len(pairs) == len(set(found)) == len(set(true)) and (0, 0) in pairs
    assert pd.read_csv(output / "survey.trees.csv")["tree_id"].tolist() == list(range(1, len(pairs)))


@pytest.fixture(scope="module")
def done(orchard, tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    predictions = survey(orchard.tiles(folder / "tiles"), folder / "out", pictures=1)
    return folder / "out", predictions


def test_each_tree_has_one_id_in_all_its_tiles(orchard, done):
    output, predictions = done
    assert_finds_the_orchard(orchard, output)
    assert predictions[-1].description == "18,000 points in 9 tiles as 9 chunks, 36 trees"
    assert {path.name for path in output.iterdir()} == {f.name for each in predictions for f in each.files}
    table = pd.read_csv(output / "survey.trees.csv").set_index("tree_id").loc[orchard.labels(output)[:36]]
    np.testing.assert_allclose(table[["x", "y"]], orchard.tops, atol=0.001)
    np.testing.assert_allclose(table["height_m"], orchard.heights_m, atol=0.05)
    given, written = laspy.read(output.parent / "tiles/t11.laz"), laspy.read(output / "t11.laz")
    assert all(np.array_equal(given[name], written[name]) for name in given.point_format.dimension_names)


def test_the_geopackage_has_each_top_in_its_crown(done):
    table, shapes = pd.read_csv(done[0] / "survey.trees.csv"), {}
    for layer in ("tops", "crowns"):
        about, _, geometry, columns = pyogrio.raw.read(done[0] / "survey.gpkg", layer=layer)
        assert about["crs"] == "EPSG:32633"
        pd.testing.assert_frame_equal(
            pd.DataFrame(dict(zip(about["fields"], columns, strict=True))), table, check_dtype=False
        )
        shapes[layer] = shapely.from_wkb(geometry)
    assert shapely.contains(shapes["crowns"], shapes["tops"]).all()
    np.testing.assert_allclose(shapely.area(shapes["crowns"]), table["crown_area_m2"], atol=0.001)


def test_the_rasters_have_no_seams_and_a_single_file_gets_the_same_canopy(orchard, done, tmp_path):
    orchard.las().write(tmp_path / "whole.laz")
    predict(
        task="crowns", method="watershed", input=tmp_path / "whole.laz", output=tmp_path / "out", pictures=0
    )
    with rasterio.open(done[0] / "survey.terrain.tif") as terrain:
        assert terrain.crs.to_epsg() == 32633 and terrain.bounds == (499_996, 5_399_996, 500_056, 5_400_056)
        slope = 100 + 0.1 * (np.arange(60) - 3.5)
        np.testing.assert_allclose(terrain.read(1), np.tile(slope, (60, 1)), atol=0.06)
    with rasterio.open(done[0] / "survey.canopy.tif") as canopy:
        np.testing.assert_allclose(np.ravel(list(canopy.sample(orchard.tops))), orchard.heights_m, atol=0.05)
        with rasterio.open(tmp_path / "out/whole.canopy.tif") as single:
            np.testing.assert_allclose(single.read(1), canopy.read(1), atol=0.06)


def test_a_canopy_raster_in_feet_leaves_out_a_bird_and_reaches_a_second_plot(orchard, tmp_path):
    xyz = np.concatenate([orchard.xyz, orchard.xyz[::2] + np.array([900, 0, 50]), [[6, 6, 190]]])
    ground = np.r_[orchard.tree_id, orchard.tree_id[::2], 1] == 0
    header = "x y z classification"
    np.savetxt(tmp_path / "two.txt", np.column_stack([xyz / 0.3048, 1 + ground]), "%.3f", header=header)
    keys = {"task": "crowns", "method": "watershed", "pictures": 0, "read": {"units": "ft"}}
    predict(input=tmp_path / "two.txt", output=tmp_path / "out", **keys)
    with rasterio.open(tmp_path / "out/two.canopy.tif") as canopy:
        tops_ft = (xyz[[0, len(orchard.xyz)], :2]) / 0.3048
        assert canopy.units == ("ft",)
        assert np.ravel(list(canopy.sample(tops_ft))) * 0.3048 == pytest.approx(orchard.heights_m[0], abs=0.1)
        assert canopy.read(1).max() * 0.3048 == pytest.approx(orchard.heights_m.max(), abs=0.1)


def test_a_stray_does_not_widen_the_canopy_raster(orchard, tmp_path):
    xyz = np.concatenate([orchard.xyz + np.array([500_000, 5_400_000, -100]), [[0, 0, 0]]])
    np.save(tmp_path / "plot.npy", xyz)
    keys = {"task": "crowns", "method": "watershed", "pictures": 0, "read": {"normalized": True}}
    with pytest.warns(TreebenchWarning):
        predict(input=tmp_path / "plot.npy", output=tmp_path / "out", **keys)
    with rasterio.open(tmp_path / "out/plot.canopy.tif") as canopy:
        assert max(canopy.shape) <= 4096 and next(canopy.sample(orchard.tops))[0] > 10


def test_a_survey_that_fits_one_chunk_is_not_cut(orchard, tmp_path):
    seen.clear()
    survey(orchard.tiles(tmp_path / "tiles"), tmp_path / "out", method=Noted(), chunk_m=None)
    assert seen == [18_000]
    assert_finds_the_orchard(orchard, tmp_path / "out")


def test_one_file_is_taken_in_batches_and_in_chunks_that_fit(orchard, tmp_path, monkeypatch):
    from treebench.harness.execution.survey.layout import SCALE_OF_TASK

    monkeypatch.setitem(SCALE_OF_TASK, "crowns", SCALE_OF_TASK["crowns"]._replace(most_points=12_000))
    for module in (tiles, labelling):
        monkeypatch.setattr(module, "POINTS_AT_ONCE", 2_500)
    monkeypatch.setattr(labelling, "_ROWS_AT_ONCE", 5_000)
    orchard.las().write(tmp_path / "survey.laz")
    seen.clear()
    survey(
        tmp_path / "survey.laz", tmp_path / "out", method=Noted(), chunk_m=None, read={"max_points": 3_000}
    )
    assert 5_000 < max(seen) < 12_500
    assert_finds_the_orchard(orchard, tmp_path / "out")


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_top_that_two_chunks_put_on_different_sides_is_neither_lost_nor_doubled(
    orchard, done, tmp_path, sign
):
    survey(done[0].parent / "tiles", tmp_path, method=Wavering(sign), chunk_m=35, buffer_m=12)
    assert_finds_the_orchard(orchard, tmp_path)


def test_a_method_that_gives_only_tops(orchard, done, tmp_path):
    survey(done[0].parent / "tiles", tmp_path, method=TopsOnly(), chunk_m=35)
    np.testing.assert_allclose(
        np.sort(pd.read_csv(tmp_path / "survey.trees.csv")["x"]), np.sort(orchard.tops[:, 0])
    )


def test_points_that_tiles_share_count_once_also_if_rounded_otherwise(orchard, tmp_path):
    folder = orchard.tiles(tmp_path / "tiles", overlap_m=3)
    orchard.las(laspy.read(folder / "t11.laz").gps_time.astype(int), scale=0.01).write(folder / "t11.laz")
    seen.clear()
    survey(folder, tmp_path / "out", method=Noted(), chunk_m=None)
    assert seen == [18_000]
    survey(folder, tmp_path / "out", chunk_m=35)
    assert_finds_the_orchard(orchard, tmp_path / "out")


def test_a_gap_an_empty_tile_a_stray_and_a_damaged_one_which_is_then_mended(orchard, tmp_path, capsys):
    folder, output = orchard.tiles(tmp_path / "tiles"), tmp_path / "out"
    orchard.las(slice(0), epsg=None).write(folder / "empty.laz")
    sound = (folder / "t22.laz").read_bytes()
    (folder / "t22.laz").write_bytes(sound[: len(sound) // 2])
    words = [
        "predict",
        "task=crowns",
        "method=watershed",
        "survey=true",
        "chunk_m=35",
        "buffer_m=8",
        "pictures=0",
    ]
    assert main([*words, f"input={folder}", f"output={output}"]) == 1
    assert "t22.laz cannot be read" in capsys.readouterr().err
    assert len(laspy.read(output / "empty.laz").tree_id) == 0
    assert not (output / "t22.laz").exists() and len(list(output.glob("t*.laz"))) == 8
    assert list(json.loads((output / "survey.json").read_text())["notes"]["failed_tiles"]) == [
        str(folder / "t22.laz")
    ]

    (folder / "t22.laz").write_bytes(sound)
    stray = orchard.las([100])
    stray.x = stray.x + 5_000
    stray.write(folder / "stray.las")
    assert main([*words, f"input={folder}", f"output={output}"]) == 0
    assert laspy.read(output / "stray.laz").tree_id.tolist() == [0]
    (output / "stray.laz").unlink()
    assert_finds_the_orchard(orchard, output)


def test_after_a_failure_only_its_chunks_are_done_again(orchard, done, tmp_path, monkeypatch):
    folder = done[0].parent / "tiles"
    with monkeypatch.context() as patch:
        patch.setattr(Noted, "fails_at_x", 500_055, raising=False)
        predictions = survey(folder, tmp_path, method=Noted(), chunk_m=45)
    assert [each.input.name for each in predictions if not each.error] == ["t00.laz", "t01.laz", "t02.laz"]
    assert "out of luck" in predictions[-1].error
    seen.clear()
    survey(folder, tmp_path, method=Noted(), chunk_m=45)
    assert len(seen) == 2
    assert_finds_the_orchard(orchard, tmp_path)
    assert (
        all(each.resumed for each in survey(folder, tmp_path, method=Noted(), chunk_m=45)) and len(seen) == 2
    )


def test_a_crown_that_outgrows_the_buffer_is_warned_of(done, tmp_path):
    with pytest.warns(TreebenchWarning, match=r"outgrow the buffer of 1 m.*buffer_m=2"):
        survey(done[0].parent / "tiles", tmp_path, chunk_m=35, buffer_m=1)
    assert json.loads((done[0] / "survey.json").read_text())["finished"]["warnings"] == []


@pytest.mark.parametrize(("epsg", "named"), [(32634, "UTM zone 34N"), (None, "no CRS")])
def test_mixed_crss_are_refused(orchard, tmp_path, epsg, named):
    folder = orchard.tiles(tmp_path / "tiles")
    orchard.las(slice(50), epsg=epsg).write(folder / "other.laz")
    with pytest.raises(InputError, match=f"one CRS.*other.laz has .*{named}"):
        survey(folder, tmp_path / "out")


def test_two_vertical_datums_are_refused_also_after_a_tile_with_none(orchard, tmp_path):
    for name, crs in {"a": "EPSG:32633", "b": "EPSG:32633+5773", "c": "EPSG:32633+3855"}.items():
        las = laspy.convert(orchard.las(slice(50), epsg=None), point_format_id=6, file_version="1.4")
        las.header.add_crs(pyproj.CRS(crs))
        las.write(tmp_path / f"{name}.laz")
    with pytest.raises(InputError, match=r"one CRS.*b\.laz has .*c\.laz has"):
        survey(tmp_path, tmp_path / "out")


@pytest.mark.parametrize("names", [["survey.json"], ["survey.gpkg", "survey.treebench.json"]])
def test_a_file_that_only_looks_like_a_surveys_is_kept(orchard, tmp_path, names):
    for name in names:
        (tmp_path / name).write_text('{"format_version": 1}')
    with pytest.raises(InputError, match=f"{names[0]} is not from a survey"):
        survey(orchard.tiles(tmp_path / "tiles"), tmp_path)


def test_tables_of_tiles_that_were_run_alone_are_pointed_out(orchard, tmp_path):
    folder = orchard.tiles(tmp_path / "tiles")
    predict(task="crowns", method="watershed", input=folder / "t00.laz", output=tmp_path, pictures=0)
    with pytest.warns(TreebenchWarning, match=r"t00\.trees\.csv is from an earlier run"):
        survey(folder, tmp_path, chunk_m=None)


def write_copc(las, path):
    """A root with every tenth point, and the rest in its eight children."""
    las.update_header()
    centre, half = (las.header.mins + las.header.maxs) / 2, np.ptp(las.xyz, axis=0).max() / 2
    child = np.where(np.arange(len(las)) % 10, (las.xyz >= centre) @ [1, 2, 4], -1)
    compression, points = lazrs.LazVlr.new_for_compression(6, 0, True), io.BytesIO()
    header = las.header
    header.vlrs.insert(0, laspy.VLR("copc", 1, "", bytes(160)))
    header.vlrs.append(laspy.VLR("laszip encoded", 22204, "", compression.record_data()))
    header.are_points_compressed = True
    header.write_to(points)
    compressor = lazrs.LasZipCompressor(points, compression)
    compressor.compress_chunks([las.points.array[child == each].tobytes() for each in np.unique(child)])
    compressor.done()
    points.seek(header.offset_to_point_data)
    position, entries = header.offset_to_point_data + 8, b""
    for each, (count, size) in zip(
        np.unique(child), lazrs.read_chunk_table(points, compression), strict=False
    ):
        key = (0, 0, 0, 0) if each < 0 else (1, each & 1, each >> 1 & 1, each >> 2)
        entries += struct.pack("<4iQii", *key, position, size, count)
        position += size
    content = bytearray(points.getvalue())
    struct.pack_into("<QI", content, 235, len(content), 1)
    content += struct.pack("<H16sHQ32s", 0, b"copc", 1000, len(entries), b"")
    struct.pack_into("<5dQQ", content, 375 + 54, *centre, half, 1, len(content), len(entries))
    path.write_bytes(content + entries)


def test_copc_is_read_by_its_index(orchard, tmp_path, monkeypatch):
    write_copc(orchard.las(), path := tmp_path / "plot.copc.laz")
    counts, read = [], tiles.read_copc_nodes
    monkeypatch.setattr(tiles, "read_copc_nodes", lambda *given: counts.append(len(given[1])) or read(*given))
    survey(path, tmp_path / "out")
    assert len(counts) == 10 and min(counts[1:]) == 3 and len(copc_nodes(path)) == 9
    assert_finds_the_orchard(orchard, tmp_path / "out")


def test_an_inventory_of_tiles_with_y_up_in_centimetres(tmp_path):
    random = np.random.default_rng(0)
    feet, radii_m = np.array([[2, 2], [4, 6], [7.95, 3], [13, 5]]), np.array([0.1, 0.15, 0.2, 0.25])
    parts = [np.column_stack([random.uniform(0, (16, 8), (12_000, 2)), np.zeros(12_000)])]
    for foot, radius_m in zip(feet, radii_m, strict=True):
        angle = random.uniform(0, 2 * np.pi, 6000)
        ring = foot + radius_m * np.column_stack([np.cos(angle), np.sin(angle)])
        parts.append(np.column_stack([ring, random.uniform(0, 5, 6000)]))
    xyz = np.concatenate(parts)
    (tmp_path / "tiles").mkdir()
    for name, side in (("west", xyz[:, 0] < 8), ("east", xyz[:, 0] >= 8)):
        np.save(tmp_path / "tiles" / name, xyz[side][:, [0, 2, 1]] * [100, 100, -100])
    keys = {"task": "inventory", "method": "stem_tracking", "read": {"up": "y", "units": "cm"}}
    survey(tmp_path / "tiles", output := tmp_path / "out", chunk_m=8, buffer_m=3, **keys)
    table = pd.read_csv(output / "survey.trees.csv").sort_values("x")
    np.testing.assert_allclose(table["dbh_m"], 2 * radii_m, atol=0.01)
    np.testing.assert_allclose(table[["x", "z"]], feet * [100, -100], atol=3)
    west, east = (set(laspy.read(output / f"{name}.laz").tree_id) for name in ("west", "east"))
    assert west & east == {0, table["tree_id"].iloc[2]}
    assert set(pd.read_csv(output / "survey.stem_curves.csv")["tree_id"]) == {1, 2, 3, 4}
    assert set(pyogrio.list_layers(output / "survey.gpkg")[:, 0]) == {"stems", "tops", "crowns"}
    with rasterio.open(output / "survey.canopy.tif") as canopy:
        assert np.ravel(list(canopy.sample(feet * [100, -100]))) == pytest.approx(500, abs=5)


def test_bare_ground_gives_empty_layers(orchard, tmp_path):
    orchard.las(orchard.tree_id == 0).write(tmp_path / "field.laz")
    with pytest.warns(TreebenchWarning, match="no trees"):
        assert not survey(tmp_path / "field.laz", tmp_path / "out", chunk_m=35)[-1].error
    assert pd.read_csv(tmp_path / "out/survey.trees.csv").empty
    assert pyogrio.read_info(tmp_path / "out/survey.gpkg", layer="crowns")["features"] == 0


def test_keys_and_files_that_do_not_fit_are_refused(done, tmp_path):
    folder = done[0].parent / "tiles"
    with pytest.raises(ConfigError, match="needs task=crowns or task=inventory"):
        survey(folder, tmp_path, task="leaf_wood", method=None)
    with pytest.raises(ConfigError, match="tree_clouds does not work"):
        survey(folder, tmp_path, tree_clouds=True)
    with pytest.raises(ConfigError, match="Add survey=true"):
        predict(task="crowns", input=folder, output=tmp_path, buffer_m=5)
    (tmp_path / "survey.gpkg").write_text("mine")
    with pytest.raises(InputError, match=r"survey\.gpkg is not from"):
        survey(folder, tmp_path)


def test_files_alone_get_a_hint_and_are_redone_only_if_something_changed(orchard, tmp_path, recwarn):
    folder = orchard.tiles(tmp_path / "tiles")
    keys = {"task": "crowns", "method": Noted(), "output": tmp_path / "out", "pictures": 0}
    predict(input=[folder / "t00.laz", folder / "t11.laz"], **keys)
    assert not [each for each in recwarn if "survey=true" in str(each.message)]

    def resumed(**more):
        with pytest.warns(TreebenchWarning, match="side by side.*survey=true"):
            inputs = [folder / f"t{name}.laz" for name in ("00", "11", "01")]
            return [each.resumed for each in predict(input=inputs, **keys | more)]

    assert resumed() == [True, True, False]
    (tmp_path / "out/t00.trees.csv").write_text("")
    laspy.read(folder / "t11.laz")[:-1].write(folder / "t11.laz")
    assert resumed() == [False, False, True]
    assert resumed(resume=False) == resumed(seed=1) == [False] * 3


def test_what_an_earlier_release_left_is_taken_over(orchard, done, tmp_path):
    shutil.copytree(STORED / "survey_v1", tmp_path, dirs_exist_ok=True)
    assert not survey(done[0].parent / "tiles", tmp_path, chunk_m=None)[-1].error
    assert_finds_the_orchard(orchard, tmp_path)
    assert not (tmp_path / "survey.work").exists()


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_receipt_still_claims_its_name(done, tmp_path, version):
    source = done[0].parent / "tiles/t00.laz"
    receipt = json.loads((STORED / f"receipt_v{version}.json").read_text()) | {"input": str(source.resolve())}
    (tmp_path / "t00.treebench.json").write_text(json.dumps(receipt))
    (tmp_path / "t00.laz").touch()
    (made,) = predict(task="crowns", method="watershed", input=source, output=tmp_path, pictures=0)
    assert made.files[0] == tmp_path / "t00.laz" and not made.resumed
