import warnings

import numpy as np
import openpyxl
import pytest

from treebench.datasets import FolderDataset, InputError, TreebenchWarning
from treebench.harness import load_dataset

ROWS = [
    ["Plot", 3],
    [],
    ["Tree", "X (m)", "Y (m)", "DBH (cm)", "Height"],
    ["A-1", 1, 2, 30.5, 20],
    [],
    ["A-2", 3, 4, 12, None],
]


@pytest.fixture
def plot(tmp_path):
    (tmp_path / "a.xyz").write_text("0 0 0\n0 0 1\n9 9 1\n")
    return tmp_path


def stems_of(folder, text=None, **settings):
    if text is not None:
        (folder / "field.csv").write_text(text, encoding="utf-8")
    return FolderDataset(root=folder, glob="*.xyz", stems={"file": "field.csv", **settings})


def write_workbook(path, merge=None, **pages):
    book = openpyxl.Workbook()
    for name, rows in pages.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
        if merge:
            page.merge_cells(merge)
    book.save(path)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", None])
def test_titles_blank_rows_text_ids_and_missing_heights(plot, delimiter):
    if delimiter:
        lines = [delimiter.join("" if cell is None else str(cell) for cell in row) for row in ROWS]
        dataset = stems_of(plot, "\n".join(["Survey; spring, wet", *lines]))
    else:
        write_workbook(plot / "field.xlsx", notes=[["wet"]], stems=ROWS)
        dataset = stems_of(plot, file="field.xlsx")
    table = dataset[0].reference.table[["x", "y", "dbh_m", "height_m"]]
    np.testing.assert_allclose(table, [[1, 2, 0.305, 20], [3, 4, 0.12, np.nan]])


@pytest.mark.parametrize(
    ("heading", "value"),
    [("dbh_m", 0.254), ("DBH [mm]", 254), ("DBH/cm", 25.4), ("DBH in cm", 25.4), ("dbh_in", 10)],
)
def test_the_unit_comes_from_the_heading(plot, heading, value):
    assert stems_of(plot, f"x,y,{heading}\n1,2,{value}")[0].reference.table.dbh_m[0] == pytest.approx(0.254)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("x,y,dbh\n1,2,0.3", {}, "does not give the unit"),
        ("x,y,dbh_cm\n1,2,3", {"units": {"dbh": "m"}}, "Correct one"),
        ("x,y,dbh_cm\n1,2,0.3", {}, "0.003 m"),
        ("tree,dbh_cm\na,30", {"one_per_cloud": True}, "columns.plot"),
        ("plot,dbh_cm\na,30\na,20", {"one_per_cloud": True}, "2 rows"),
        ("plot,dbh_cm\na,30", {}, "one_per_cloud"),
    ],
)
def test_what_cannot_be_told_is_asked(plot, text, settings, message):
    with pytest.raises(InputError, match=message):
        stems_of(plot, text, **settings)[0]


def test_workbooks_with_like_pages_merged_cells_and_formulas(plot):
    first = [["plot", "x", "y", "dbh_cm"], ["a", 1, 2, 30], [None, 3, 4, 20]]
    write_workbook(plot / "f.xlsx", "A2:A3", first=first, second=[*first[:2], [None, 3, 4, "=63/PI()"]])
    assert len(stems_of(plot, file="f.xlsx", worksheet="first")[0].reference.table) == 2
    with pytest.raises(InputError, match="first, second"):
        stems_of(plot, file="f.xlsx")[0]
    with pytest.raises(InputError, match="Give a number"):
        stems_of(plot, file="f.xlsx", worksheet="second")[0]


def test_rows_that_land_on_two_clouds_are_warned_of(plot):
    (plot / "b.xyz").write_text("0 0 0\n0 0 1\n8 8 1\n")
    with pytest.warns(TreebenchWarning, match="no plot column"):
        list(stems_of(plot, "x,y\n1,2"))


def test_treescope_stems(data_root):
    dataset = load_dataset("treescope_stems", data_root=data_root)
    sample = dataset[dataset.names.index("tree_3_main_trunk")]
    assert (len(dataset), dataset.task, sample.cloud.normalized) == (11, "inventory", True)
    assert sample.reference.table.dbh_m.tolist() == pytest.approx([0.257])


@pytest.mark.parametrize(
    "text",
    [
        "x,y,dbh\nm,m,mm\n1,2,1234.5",
        'x,y,dbh_mm\n1,2,"1,234.5"',
        "x;y;dbh_mm\n1;2;1.234,5",
        "x;y;dbh_mm\n1;2;1\xa0234,5 mm",
    ],
)
def test_rows_of_units_and_grouped_thousands(plot, text):
    assert stems_of(plot, text)[0].reference.table.dbh_m.tolist() == pytest.approx([1.2345])


def test_a_number_with_two_readings_is_refused(plot):
    with pytest.raises(InputError, match=r"1\.234 or 1234"):
        stems_of(plot, 'x,y,dbh_mm\n1,2,"1,234"\n3,4,950')[0]


def test_a_row_of_means_is_no_tree(plot):
    with pytest.warns(TreebenchWarning, match="left out row 3"):
        table = stems_of(plot, "tree,x,y,dbh_cm\na,1,2,10\nb,3,4,30\nMean,2,3,20")[0].reference.table
    assert table.dbh_m.tolist() == pytest.approx([0.1, 0.3])


def test_a_decimal_comma_does_not_shift_a_row(plot):
    with pytest.raises(InputError, match="row 2: 5 cells under 4 names"):
        stems_of(plot, "x,y,dbh_cm,height\n1,2,12,9\n3,4,30,5,")[0]


@pytest.mark.parametrize(
    "text",
    [
        "x,y,dbh_cm,note\n1,2,12,forked\n3,4,30,5",
        "x,y,dbh_cm,species,note\n1,2,12,oak,\n3,4,30,5,ash",
        "x,y,dbh_cm,height\n1,2,12\n3,4,30,5",
        "x,y,dbh_cm,height\n1.5,2.5,12.5\n3.5,4.5,30,5",
    ],
)
def test_a_decimal_comma_in_a_row_without_its_last_cell_is_warned_of(plot, text):
    with pytest.warns(TreebenchWarning, match="row 2: .*'30,5'.*semicolons"):
        stems_of(plot, text)[0]


@pytest.mark.parametrize(
    "text",
    [
        "x,y,dbh_cm,height\n1,2,12,\n3,4,30,5",
        "x,y,dbh_cm,height\n1,2,12,NA\n3,4,30,5",
        "x,y,dbh_cm,height\n1.5,2.5,12\n3.5,4.5,30,5",
        "x,y,dbh_cm,note\n1,2,12\n3,4,30,forked",
        "x,y,dbh_cm,tag\n1,2,12,A-1\n3,4,30,5",
        "x;y;dbh_cm;height\n1;2;12\n3;4;30;5",
    ],
)
def test_whole_numbers_side_by_side_are_no_decimal_comma(plot, text):
    with warnings.catch_warnings(action="error"):
        assert stems_of(plot, text)[0].reference.table.dbh_m.tolist() == pytest.approx([0.12, 0.3])
