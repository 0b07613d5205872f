import numpy as np
import pytest

from treebench.datasets import InputError, ReadOptions, TreebenchWarning, read_cloud

POINTS = [[478751.25, 5427032.5, 318.75], [478752.5, 5427033.25, 319.5]]
A, B = "478751.25 5427032.5 318.75 7", "478752.5 5427033.25 319.5 9"


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "cloud.TXT"
    path.write_bytes(text.encode(encoding))
    return read_cloud(path, ReadOptions(**options))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gbk"])
@pytest.mark.parametrize(
    "text",
    [
        f"x y z intensity\n{A}\n{B}",
        f"# x y z intensity (raw); 样地 3\n  {A}\n\n{B}\n",
        f"//X Y Z Intensity\n2\n{A}\n{B}\n".replace(" ", ","),
        f"X Y Z Intensity\r\n{A}\r\n{B}\r\n".replace(" ", "\t"),
        "Plot 3 scanned 12 5 2020\n\n"
        + f"X Y Z Intensity\n{A}\n{B}\n   \n".replace(" ", ";").replace(".", ","),
        "intensity, Z (m), Northing, Easting\n7, 318.75, 5427032.5, 478751.25\n9, 319.5, 5427033.25, 478752.5\n",
        f'"X" "Y" "Z" "Intensity"\n"1" {A}\n"2" {B}\n',
    ],
)
def test_layouts_give_the_same_points(tmp_path, text, encoding):
    cloud = read(tmp_path, text, encoding)
    np.testing.assert_allclose(cloud.frame.to_source(cloud.xyz), POINTS, rtol=0, atol=1e-8)
    assert cloud.fields["intensity"].tolist() == [7, 9]


def test_columns_without_a_header_are_numbered_or_named(tmp_path):
    assert list(read(tmp_path, f"{A}\n{B}").fields) == ["column_4"]
    assert read(tmp_path, "5 0 0 1\n6 0 0 3", columns=("id", "x", "y", "z")).xyz[:, 2].tolist() == [0, 2]


def test_points_without_coordinates_are_counted_in_a_warning(tmp_path):
    with pytest.warns(TreebenchWarning, match="1 of 3"):
        assert read(tmp_path, f"{A}\nnan 1 1 8\n{B}").fields["column_4"].tolist() == [7, 9]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line with x, y and z"),
        (f"{A}\n{B}\n478752.5 5427033.25 31", "line 3: 3 values"),
        (f"{A}\n{B}\n{B} 1", "4 columns"),
        (f"{A}\n{B}\n1 2 oops 4", "'oops'"),
        (f"1 2 oops 4\n{A}\n{B}", "line 1"),
        (f"a b c d\n{A}", "read.columns"),
    ],
)
def test_damaged_files_say_what_is_wrong(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
