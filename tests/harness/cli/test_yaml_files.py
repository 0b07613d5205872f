import pytest

from treebench.datasets import ConfigError
from treebench.harness import load_dataset
from treebench.harness.config.configs import read_config_file

PLAIN = "root: forêt\nlabel_column: 4\nlabels: {wood: 1, leaf: 2}\nread:\n  units: mm\n  up: y\n"


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("cp1252", "utf-8-sig", "utf-16", "utf-16-le")),
        PLAIN.replace("4", '"4"').replace("1", "'1'").encode(),
        PLAIN.replace("mm", "MM").replace("up: y", "up: Y").encode(),
        PLAIN.replace(": ", ":\t").replace("\n", "\t# note\r\n").encode(),
        PLAIN.replace(" ", "\xa0").encode(),
    ],
    ids=["cp1252", "bom", "utf-16", "utf-16-le", "quoted", "capitals", "tabs", "no-break spaces"],
)
def test_a_dataset_reads_as_its_plain_form(tmp_path, content):
    (tmp_path / "forêt").mkdir()
    (tmp_path / "forêt/a.txt").write_text("0 0 0 1\n0 2000 0 2\n")
    (tmp_path / "a.yaml").write_bytes(content)
    (sample,) = load_dataset(tmp_path / "a.yaml")
    assert (sample.cloud.xyz[:, 2].tolist(), sample.reference.labels.tolist()) == ([0, 2], [1, 0])


def test_names_stay_names_and_numbers_are_numbers(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "names: [010, 1_1, 1:30, 2024-05-01, 0x1F]\nnumbers: [1e-3, 1.5e3, -2, 200_000, .5]\n"
        "base: &base {a: yes, b: ~}\nown: {<<: *base, a: no}"
    )
    assert read_config_file(tmp_path / "a.yaml") == {
        "names": ["010", "1_1", "1:30", "2024-05-01", "0x1F"],
        "numbers": [0.001, 1500, -2, 200_000, 0.5],
        "base": {"a": True, "b": None},
        "own": {"a": False, "b": None},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "read: {units: mm}", "'read' stands twice, in lines 4 and 7"),
        ("jobs:\n- {method: a, 'method': b}", "'method' stands twice"),
        (r'root: "C:\data"', "single quotes"),
        (r'root: "C:\trees\new"', "single quotes"),
        ("read:\n\tunits: mm", "Indent with spaces"),
    ],
)
def test_what_would_lose_a_setting_is_refused(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(ConfigError, match=message):
        read_config_file(tmp_path / "a.yaml")
