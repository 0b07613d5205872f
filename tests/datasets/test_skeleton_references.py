import numpy as np
import pandas as pd
import pytest

from treebench.datasets import FolderDataset, InputError, Skeleton
from treebench.datasets.types.branches import branch_columns

CLOUD = np.array([(0, 0, 1), (0, 0, 4), (1, 0, 2), (-1, 0, 1)])  # its mean is (0, 0, 2)
HEADER = "id,parent,x,y,z\n"
FORKED = {
    "csv": HEADER + "9,5,1,0,2\n7,5,0,0,4\n5,2,0,0,2\n2,-1,0,0,0\n",
    "obj": "v 1 0 2\nv 0 0 2\nl 1 2\nv 0 0 4\nv 0 0 2\nv 0 0 0\nl -3 -2 -1\n",
    "mtg": "MTG :\nENTITY-CODE\t\tXX\tYY\tZZ\n/P1\n^/N1\t\t0\t0\t0\n^<N2\t\t0\t0\t2\n\t+N3\t1\t0\t2\n^<N4\t\t0\t0\t4\n",
}


def load(folder, suffix, text, units=None, **options):
    np.savetxt(folder / "a.xyz", CLOUD)
    (folder / f"a.{suffix}").write_text(text)
    return FolderDataset(
        root=folder, read={"units": units}, skeletons={"file": "{name}." + suffix, **options}
    )[0]


@pytest.mark.parametrize("suffix", FORKED)
def test_each_format_gives_the_same_branches(tmp_path, suffix):
    table = pd.DataFrame(branch_columns(load(tmp_path, suffix, FORKED[suffix]).reference))
    np.testing.assert_allclose(
        table[["order", "length_m", "angle_deg", "height_m", "z"]], [(0, 4, np.nan, 0, -1), (1, 1, 90, 2, 1)]
    )


def test_clipping_and_units(tmp_path):
    sample = load(tmp_path, "csv", FORKED["csv"], clip_below_cloud=True, units="dm")
    assert pd.DataFrame(branch_columns(sample.reference))["length_m"].tolist() == pytest.approx([0.3, 0.1])
    assert np.ptp(sample.cloud.xyz[:, 2]) == pytest.approx(0.3)
    np.testing.assert_allclose(sample.cloud.frame.to_source(sample.cloud.xyz), CLOUD, atol=1e-6)


def test_centred(tmp_path):
    sample = load(tmp_path, "csv", HEADER + "0,-1,0,0,-1\n1,0,0,0,2\n", centred=True)
    np.testing.assert_allclose(sample.reference.xyz, sample.cloud.xyz[:2])


def test_of_two_children_of_one_order_the_longer_continues():
    skeleton = Skeleton([(0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 0, 3)], [-1, 0, 1, 1], np.zeros(4), np.zeros(4))
    np.testing.assert_allclose(
        pd.DataFrame(branch_columns(skeleton))[["length_m", "angle_deg"]], [(3, np.nan), (2**0.5, 135)]
    )


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("csv", HEADER + "0,1,0,0,1\n1,0,0,0,2\n", "loop"),
        ("csv", HEADER + "0,-1,0,0,1\n1,8,0,0,2\n", "is no node"),
        ("csv", HEADER + "0,-1,0,0,1\n0,0,0,0,2\n", "id of its own"),
        ("csv", HEADER + "0,-1,0,0,1\n1,0,0,,2\n", "lacks a coordinate"),
        ("csv", HEADER + "0,-1,50,0,1\n1,0,50,0,2\n", "outside its cloud"),
        ("csv", HEADER, "no edge"),
        ("csv", "x,y,z\n0,0,0\n", "no column node_id"),
        ("obj", "v 0 0 0\nl 1 2\n", "needs polylines"),
        ("obj", "v 0 0\n", "line 1"),
        ("mtg", "MTG :\n", "ENTITY-CODE"),
        ("mtg", "ENTITY-CODE\tXX\tYY\tZZ\n/P1/N1<N2\t0\t0\t0\n", "one entity a line"),
        ("swc", "", "cannot read this skeleton"),
    ],
)
def test_a_bad_file_says_what_to_do(tmp_path, suffix, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, suffix, text)


def test_a_ply_cloud_that_is_marked_as_simulated(tmp_path):
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex 4\n{properties}end_header\n"
    (tmp_path / "a.ply").write_bytes(header.encode() + CLOUD.astype("<f4").tobytes())
    (tmp_path / "a.obj").write_text(FORKED["obj"])
    dataset = FolderDataset(root=tmp_path, skeletons={"file": "{name}.obj"}, synthetic=True)
    np.testing.assert_allclose(dataset[0].cloud.frame.to_source(dataset[0].cloud.xyz), CLOUD)
    assert dataset.simulated


def test_the_real_mtg_files_agree_with_their_tables(data_root):
    tables, originals = (
        FolderDataset(root=data_root / "skeleton/vezy_branches", glob="*.asc", skeletons=skeletons)
        for skeletons in ({"file": "corrected/{name}.csv"}, {"file": "corrected/{name}.mtg", "centred": True})
    )
    for table, original in zip(tables, originals, strict=True):
        np.testing.assert_allclose(original.reference.xyz, table.reference.xyz, atol=1e-3)
        np.testing.assert_array_equal(original.reference.parent, table.reference.parent)
        np.testing.assert_array_equal(original.reference.order, table.reference.order)
