import struct

import numpy as np
import pytest

from treebench.datasets import FolderDataset, InputError, TreebenchWarning, read_cloud
from treebench.datasets.formats.tables.encodings import decoded
from treebench.harness import load_dataset

XYZ = [[500000.123, 5400000.456, 1], [500001, 5400002, 3]]
ROWS = "500000.123 5400000.456 1\n500001 5400002 3\n"
PCD = (
    "VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 2\nHEIGHT 1\nPOINTS 2\nDATA ascii\n"
)
PLY = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n"
BINARY_PLY = PLY.replace("ascii", "binary_little_endian").replace("float", "double")
PTX = "2\n2\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
PACKED = [struct.pack("<3d", *point) for point in XYZ]
FORMS = {
    "trailing spaces.pcd": PCD + ROWS.replace("\n", " \n"),
    "tabs and empty lines.pcd": (PCD + ROWS).replace(" ", "\t").replace("\n", "\r\n\r\n"),
    "utf-16.pcd": (PCD + ROWS).encode("utf-16"),
    "old mac.ply": (PLY + ROWS).replace("\n", "\r"),
    "accent.pcd": "# forêt\n" + PCD + ROWS,
    "no count.pcd": PCD.replace("COUNT 1 1 1\n", "").replace("POINTS 2\n", "") + ROWS,
    "accent.ply": PLY.replace("element", "comment forêt, end_header\nelement") + ROWS,
    "empty lines.ply": (PLY + ROWS).replace("\n", " \r\n\r\n"),
    "camera first.ply": PLY.replace("element", "element camera 1\nproperty float focal\nelement")
    + "35\n"
    + ROWS,
    "line end.ply": BINARY_PLY.encode() + b"".join(PACKED) + b"\n",
    "lists.ply": BINARY_PLY.replace("end_", "property list uchar uchar views\nend_").encode()
    + b"".join([PACKED[0], b"\2\7\7", PACKED[1], b"\0"]),
    "short cells.ptx": PTX
    + "0 0 0\n"
    + ROWS.replace("\n", " 0.5 1 2 3\n")
    + " 0.000000\t-0.000000 0.000000 0.5\n",
}


@pytest.mark.parametrize("name", FORMS)
def test_a_cloud_reads_as_its_plain_form(tmp_path, name):
    content = FORMS[name]
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode("cp1252"))
    cloud = read_cloud(tmp_path / name)
    np.testing.assert_allclose(cloud.frame.to_source(cloud.xyz), XYZ, rtol=0, atol=1e-6)


def test_padding_is_no_field(tmp_path):
    header = "FIELDS x y z _ label _\nSIZE 8 8 8 1 1 1\nTYPE F F F U U U\nCOUNT 1 1 1 4 1 3\nPOINTS 2\nDATA binary\n"
    (tmp_path / "a.pcd").write_bytes(header.encode() + b"".join(point + b"pads\7pad" for point in PACKED))
    assert {name: list(values) for name, values in read_cloud(tmp_path / "a.pcd").fields.items()} == {
        "label": [7, 7]
    }


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Höhe;Größe", "cp1252"),
        ("forêt", "cp1252"),
        ("été", "cp1252"),
        ("x,树高,胸径cm", "gbk"),
        ("é", "utf-32"),
    ],
)
def test_western_and_chinese_code_pages_are_told_apart(text, encoding):
    assert decoded(text.encode(encoding)) == text


def stems(folder, text, **settings):
    (folder / "a.xyz").write_text("0 0 0\n0 0 1\n9 9 1\n")
    (folder / "field.csv").write_text(text, encoding="utf-8")
    return FolderDataset(root=folder, glob="*.xyz", stems={"file": "field.csv", **settings})[
        0
    ].reference.table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Tree,x,y,Ht (m)\n1,1,2,20",
            r"unused: Ht \(m\), Tree\. Name one in dataset\.stems\.columns\.height",
        ),
        ("x,y,pituus\n1,2,20", "unused: pituus"),
        ("x,y,height,Girth (cm)\n1,2,20,90", r"no column 'dbh'.*Girth"),
        ("x,y,height_m,height_ft\n1,2,20,66", "read the column 'height_m', and not 'height_ft'"),
    ],
)
def test_a_column_that_may_hold_a_measurement_is_not_passed_over_in_silence(tmp_path, text, message):
    with pytest.warns(TreebenchWarning, match=message):
        stems(tmp_path, text)


@pytest.mark.filterwarnings("error")
def test_a_sheet_that_lacks_nothing_or_says_so_is_read_quietly(tmp_path):
    assert stems(tmp_path, "x,y,Ht (m)\n1,2,20", columns={"height": "Ht (m)"}).height_m[0] == 20
    assert stems(tmp_path, "x,y,age\n1,2,20", columns={"height": None}).height_m.isna().all()
    assert stems(tmp_path, "tree_id,x,y,species,dbh\n1,1,2,oak,30", units={"dbh": "CM"}).dbh_m[0] == 0.3


def test_a_repeated_heading_is_refused_if_it_is_needed(tmp_path):
    assert len(stems(tmp_path, "x,y,note,note\n1,2,a,b")) == 1
    with pytest.raises(InputError, match="several columns headed 'height'"):
        stems(tmp_path, "x,y,height,height\n1,2,20,22")


def test_neon_counts_and_names_the_annotations_without_a_cloud(tmp_path):
    root = tmp_path / "crowns/neon_tree_evaluation"
    for cloud in ("A.laz", "B.las", "C_2019.laz", "D.zlas", "E.laz"):
        for path in (root / "evaluation/LiDAR" / cloud, root / f"annotations/{cloud[0]}.xml"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
    with pytest.warns(TreebenchWarning, match=r"2 of 5 annotated plots.*: C, D\."):
        assert len(load_dataset("neon_tree_evaluation", data_root=tmp_path, exclude="**/E.laz")) == 2
