import struct

import pytest

from treebench.datasets import InputError, read_cloud, write_cloud

HEADER = (
    b"VERSION 0.7\nFIELDS X Y Z Intensity rgb\nSIZE 8 8 8 2 4\nTYPE F F F U F\nCOUNT 1 1 1 1 1\n"
    b"WIDTH 2\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 2\nDATA binary\n"
)
POINT = struct.pack("<dddHI", 500000.125, 6000000.25, 3, 77, 0xFF0100)


def test_every_field_is_kept(tmp_path):
    (tmp_path / "a.pcd").write_bytes(HEADER + 2 * POINT)
    cloud = read_cloud(tmp_path / "a.pcd")
    assert cloud.frame.to_source(cloud.xyz)[0].tolist() == [500000.125, 6000000.25, 3]
    first = {name: values[0] for name, values in cloud.fields.items()}
    assert first == {"intensity": 77, "red": 65535, "green": 257, "blue": 0}


@pytest.mark.parametrize("content", [HEADER + POINT, HEADER + POINT[:9], b"", b"\xff\xfe junk"])
def test_a_broken_file_is_refused(tmp_path, content):
    (tmp_path / "a.pcd").write_bytes(content)
    with pytest.raises(InputError, match="again"):
        read_cloud(tmp_path / "a.pcd")


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("pdal/autzen-utm", 1065),
        ("pdal/utm17_space", 10),
        ("pypcd4/ascii", 213),
        ("pypcd4/ascii_organized", 8),
        ("pypcd4/binary", 213),
        ("pypcd4/binary_compressed", 213),
    ],
)
def test_files_of_other_tools(data_root, tmp_path, name, points):
    write_cloud(tmp_path / "a.laz", read_cloud(data_root / "formats" / f"{name}.pcd"))
    assert len(read_cloud(tmp_path / "a.laz")) == points
