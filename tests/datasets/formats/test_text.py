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
        ("\n", "no line with x, y and z"),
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


@pytest.mark.parametrize(
    "text",
    [
        f"# id X(m) Y(m) Z(m) label\n1 {A}\n2 {B}",
        f"// id Easting [m] Northing [m] Height [m] label\n1 {A}\n2 {B}",
        f"# columns: x y z label\n{A}\n{B}",
        f"x y z label\nm m m -\n{A}\n{B}",
        'x,y,z,label\n"478,751.25","5,427,032.5",318.75,7\n"478,752.5","5,427,033.25",319.5,9',
        'x,y,z,label\n"478751,25","5427032,5","318,75",7\n"478752,5","5427033,25","319,5",9',
        "x;y;z;label\n478.751,25;5.427.032,5;318,75;7\n478.752,5;5.427.033,25;319,5;9",
        "x;y;z;label\n478\xa0751,25;5\xa0427\xa0032,5;318,75;7\n478\xa0752,5;5\xa0427\xa0033,25;319,5;9",
    ],
)
def test_headings_and_numbers_as_people_write_them(tmp_path, text):
    cloud = read(tmp_path, text)
    np.testing.assert_allclose(cloud.frame.to_source(cloud.xyz), POINTS, rtol=0, atol=1e-8)
    assert cloud.fields["label"].tolist() == [7, 9]


@pytest.mark.parametrize("header", ["x (mm) y (mm) z (mm)", "# X_mm Y_mm Z_mm", "x y z\n[mm] [mm] [mm]"])
def test_units_in_headings_are_asked_for(tmp_path, header):
    text = f"{header}\n0 0 0\n0 0 1500"
    with pytest.raises(InputError, match=r"read\.units=mm"):
        read(tmp_path, text)
    assert np.ptp(read(tmp_path, text, units="mm").xyz[:, 2]) == 1.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("".join(f"{number} {A}\n" for number in range(6)), "from 0 to 5 like an id"),
        ("".join(f"{number**2} {A}\n" for number in range(6)), "from 0 to 25 like an id"),
        ("1,25,2,5,3,75\n1,5,2,25,3,5", "decimal commas"),
        ("x,y,z\n1,25,2,5,3,75\n1,5,2,25,3,5", "decimal commas"),
        ("478,751.25,5,427,032.5,318.75\n478,752.5,5,427,033.25,319.5", "thousands separators"),
        ('x,y,z\n"1,234",2.5,3.5', "1.234 or 1234"),
        ("x,y,z,label\n1.5,2.5,3.5,1\n1.5,2.5,3", "line 3: 3 values"),
        ("x (m),y (m),z (cm)\n1,2,3", "all three in metres"),
    ],
)
def test_text_with_two_readings_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"), [(f"5\n{A}\n{B}", "says 5 points, but 2"), (f"{A}\n#DIV/0! 1 1 8\n{B}", "1 of 3")]
)
def test_lost_points_are_said(tmp_path, text, message):
    with pytest.warns(TreebenchWarning, match=message):
        assert len(read(tmp_path, text)) == 2


@pytest.mark.parametrize("text", ['"1,234.5",2,3,"1,200"', "1.234,5;2;3;1.200"])
def test_one_grouped_number_explains_the_others(tmp_path, text):
    assert read(tmp_path, text).fields["column_4"].tolist() == [1200]
