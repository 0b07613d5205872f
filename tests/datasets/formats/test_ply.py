import numpy as np
import pytest

from treebench.datasets import InputError, TreebenchWarning, read_cloud

ROWS = [
    (500000.1234, 5400000.5, 1.0, 255, 0.5),
    (500001.0, 5400001.0, 2.0, 0, 7.0),
    (500002.0, 5400000.0, 3.0, 1, 9.0),
]
PROPERTIES = ["double x", "double y", "double z", "uchar red", "float scalar_Intensity"]
ENCODINGS = ["ascii", "binary_little_endian", "binary_big_endian"]


def ply_file(folder, encoding, rows=ROWS, *, declared=None, properties=PROPERTIES, face=False):
    lines = ["ply", f"format {encoding} 1.0", f"element vertex {declared or len(rows)}"]
    lines += [f"property {each}" for each in properties]
    lines += ["element face 1", "property list uchar int vertex_indices"] * face
    if encoding == "ascii":
        body = "".join(" ".join(map(str, row)) + "\n" for row in rows + [(3, 2, 1, 0)] * face).encode()
    else:
        order = ">" if "big" in encoding else "<"
        body = np.array(rows, [("", order + kind) for kind in ("f8", "f8", "f8", "u1", "f4")]).tobytes()
        body += (b"\3" + np.array([2, 1, 0], order + "i4").tobytes()) * face
    path = folder / "a.ply"
    path.write_bytes("\n".join([*lines, "end_header\n"]).encode() + body)
    return path


@pytest.mark.parametrize("face", [False, True])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_vertex_field_is_read(tmp_path, encoding, face):
    cloud = read_cloud(ply_file(tmp_path, encoding, face=face))
    assert cloud.frame.to_source(cloud.xyz) == pytest.approx(np.array(ROWS)[:, :3], abs=1e-6)
    fields = {name: values.tolist() for name, values in cloud.fields.items()}
    assert fields == {"red": [65535, 0, 257], "intensity": [0.5, 7, 9]}
    assert cloud.fields["intensity"].dtype.isnative


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_single_point_is_read(tmp_path, encoding):
    assert len(read_cloud(ply_file(tmp_path, encoding, ROWS[:1]))) == 1


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "fault", [{"declared": 5}, {"rows": []}, {"properties": ["double east", *PROPERTIES[1:]]}]
)
def test_a_short_empty_or_coordinateless_file_is_refused(tmp_path, encoding, fault):
    with pytest.raises(InputError, match=r"a\.ply"):
        read_cloud(ply_file(tmp_path, encoding, **fault))


def test_text_cut_off_within_a_row_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.ply"):
        read_cloud(ply_file(tmp_path, "ascii", [*ROWS, (1.0, 2.0, 3.0)]))


def test_more_bytes_than_the_header_describes_are_refused(tmp_path):
    with pytest.raises(InputError, match="more than the 3 points"):
        read_cloud(ply_file(tmp_path, "binary_little_endian", properties=PROPERTIES[:-1]))


@pytest.mark.parametrize(
    ("encoding", "old", "new"),
    [
        ("ascii", b"ply\n", b"ply # written by the scanner's software\n"),
        ("ascii", b"format ascii", b"FORMAT ASCII"),
        ("ascii", b"end_header", b"end_header # rows follow"),
        ("ascii", b" 9.0", b" -nan(ind)"),
        ("binary_little_endian", b"binary_little_endian", b"binary"),
        ("binary_little_endian", b"element vertex", b"element face 0\nelement vertex"),
    ],
)
def test_loosely_written_files_are_read(tmp_path, encoding, old, new):
    path = ply_file(tmp_path, encoding)
    path.write_bytes(path.read_bytes().replace(old, new))
    assert read_cloud(path).fields["red"].tolist() == [65535, 0, 257]


def test_values_beyond_the_declared_ones_are_left_out_with_a_warning(tmp_path):
    with pytest.warns(TreebenchWarning, match="5 values for 4 properties"):
        cloud = read_cloud(ply_file(tmp_path, "ascii", properties=PROPERTIES[:-1]))
    assert list(cloud.fields) == ["red"]
