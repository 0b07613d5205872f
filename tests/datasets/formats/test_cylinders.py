import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from treebench.datasets import Frame, InputError, PointCloud
from treebench.datasets.formats.skeleton_reading import read_skeleton
from treebench.datasets.other_tools.reading import read_result
from treebench.datasets.other_tools.result_format import ResultFormat
from treebench.datasets.types.branches import branch_columns

# A stem of 5 m in two cylinders, and at 3 m a level branch that starts at the bark and ends 1.1 m from the axis.
START = np.array([[0, 0, 0], [0, 0, 2], [0.1, 0, 3]])
AXIS, LENGTH = np.array([[0, 0, 1], [0, 0, 1], [1.0, 0, 0]]), np.array([2, 3, 1.0])
END = START + LENGTH[:, None] * AXIS
RADIUS, PARENT, ORDER, POSITION = np.array([[0.2, 0.1, 0.03], [0, 1, 2], [0, 0, 1], [1, 2, 1]])
EXTENSION, BRANCH, ZEROS = [2, 0, 0], ORDER + 1, np.zeros(3)
LEADING = [RADIUS, LENGTH, START, AXIS, PARENT, EXTENSION]
MODEL = {
    "cylinder": {
        "radius": RADIUS,
        "length": LENGTH,
        "start": START,
        "axis": AXIS,
        "parent": PARENT,
        "BranchOrder": ORDER,
    },
    "branch": {"order": [0, 1]},
}
EARLY = {
    "Rad": RADIUS,
    "Len": LENGTH,
    "Sta": START,
    "Axe": AXIS,
    "CPar": PARENT,
    "BoC": np.c_[BRANCH, ORDER, POSITION],
}


def matlab(variables):
    return lambda path: savemat(path, variables)


def text(*trailing, header=""):
    return lambda path: np.savetxt(
        path, np.column_stack([*LEADING, *trailing]), "%g", "\t", "\r\n", header, comments=""
    )


def named(**columns):
    parts = {name: values for name, values in columns.items() if np.ndim(values) == 1}
    for name in columns.keys() - parts.keys():
        parts |= dict(zip((name + axis for axis in "XYZ"), columns[name].T, strict=True))
    return lambda path: pd.DataFrame(parts).to_csv(path, index=False)


def raycloud(header, start):
    segments = "0,0,0,0.2,-1,0, 0,0,2,0.2,0,1, 0,0,3,0.1,1,2, 0,0,5,0.1,2,3, 1.1,0,3,0.03,2,4"
    content = f"# Tree file\n{header}x,y,z,radius,parent_id,section_id\n{start}{segments}\n"
    return lambda path: path.write_text(content)


LAYOUTS = {
    "TreeQSM 2.4.mat": matlab({"QSM": MODEL}),
    "TreeQSM 2.0.mat": matlab(EARLY),
    "chosen.mat": matlab({"QSMs": [MODEL, MODEL], "OptQSM": MODEL}),
    "TreeQSM 2.0.txt": text(BRANCH, ORDER, POSITION, ZEROS),
    "TreeQSM 2.3.txt": text(ZEROS, RADIUS, BRANCH, ORDER, POSITION),
    "TreeQSM 2.4.txt": text(
        BRANCH,
        ORDER,
        POSITION,
        ZEROS,
        ZEROS,
        ZEROS,
        RADIUS,
        header="radius (m)\tlength (m)\tstart_point\taxis_direction",
    ),
    "SimpleForest.csv": named(
        ID=[0, 1, 2], parentID=PARENT - 1, start=START, end=END, radius=RADIUS, branchOrder=ORDER
    ),
    "aRchi.csv": named(
        start=START, end=END, cyl_ID=[1, 2, 3], parent_ID=PARENT, radius_cyl=RADIUS, branching_order=BRANCH
    ),
    "rTwig.csv": named(
        radius=RADIUS, length=LENGTH, parent=PARENT, start=START, axis=AXIS, BranchOrder=ORDER
    ),
    "plain_trees.txt": raycloud("", ""),
    "attributes_trees.txt": raycloud("height,crown_radius, ", "4,1, "),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_tree(tmp_path, name):
    LAYOUTS[name](tmp_path / name)
    layout, cloud = ResultFormat(), PointCloud(np.vstack([START, END]))
    files = layout.find_files("skeleton", tmp_path, name.removesuffix("_trees.txt").removesuffix(name[-4:]))
    skeleton = read_result("skeleton", files, cloud, layout)
    branches = pd.DataFrame(branch_columns(skeleton))[["order", "length_m", "z"]]
    np.testing.assert_allclose(branches, [[0, 5, 0], [1, 1.1, 3]])
    for place, radius_m in zip(END, RADIUS, strict=True):
        assert skeleton.radius_m[np.isclose(skeleton.xyz, place).all(axis=1)] == pytest.approx([radius_m])


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.mat", matlab({"QSMs": [MODEL, MODEL]}), "2 models"),
        ("a.mat", matlab({"P": START}), "0 models"),
        ("a.mat", matlab({**EARLY, "CPar": [0, 3, 2]}), "loop"),
        ("a.mat", lambda path: path.write_bytes(b"MATLAB 7.3".ljust(124) + b"\0\2IM" + bytes(400)), "-v7"),
        ("a.csv", named(ID=[0, 1, 2], parentID=[-1, 0, 9], start=START, end=END, radius=RADIUS), "parent 9"),
        ("a.txt", raycloud("", "1,"), "ends within a segment"),
    ],
)
def test_a_model_that_cannot_be_followed_is_refused(tmp_path, name, write, message):
    write(tmp_path / name)
    with pytest.raises(InputError, match=message):
        read_skeleton(tmp_path / name, Frame())


@pytest.mark.parametrize(
    ("name", "roots"),
    [
        *((f"itsme/qsm_tree_v{version}.mat", 1) for version in (200, 230)),
        ("itsme/qsm_tree_v240.mat", 6),  # five branches have no parent
        *((f"rtwig/{name}", 1) for name in ("QSM.mat", "QSM_2.mat", "QSM.csv", "QSM2.csv")),
        ("archi/Tree_1_TreeQSM.txt", 1),
        ("raycloud/raycloud_trees.txt", 87),
    ],
)
def test_files_of_the_tools_themselves(data_root, name, roots):
    skeleton = read_skeleton(data_root / "other_tools" / name, Frame())
    assert ((skeleton.parent < 0).sum(), skeleton.order[0]) == (roots, 0)
