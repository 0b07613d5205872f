import shutil
import socket

import pytest


@pytest.mark.parametrize("name", ["样地 [1], (a=b)"])
@pytest.mark.parametrize("verb", ["run", "predict", "train", "tune", "score", "report", "ui"])
def test_awkward_paths_work_for_every_verb(treebench, labelled_folder, tmp_path, name, verb):
    home = tmp_path / name
    scans, output = shutil.copytree(labelled_folder, home / name), home / f"out {name}"
    dataset, method = home / f"set {name}.yaml", home / f"method {name}.yaml"
    labels = "label_column: 4\nlabels: {wood: 1, leaf: 2}\n"
    dataset.write_text(f"root: '{name}'\n{labels}", encoding="utf-8")
    method.write_text("_target_: own_methods.Below\n")
    (home / "dataset").mkdir()
    (home / "dataset" / "own.yaml").write_text(f"root: ${{data_root}}\n{labels}")
    (home / "method").mkdir()
    shutil.copy(method, home / "method" / "own.yaml")
    untracked, quick = "tracking.enabled=false", ("baselines=false", "pictures=0")

    def succeed(*words):
        status, printed = treebench(*words, f"output={output}")
        assert status == 0, printed
        return printed

    def predict(*words):
        succeed("predict", "task=leaf_wood", *words, f"input={scans}", "pictures=false")
        assert (output / "oak_2020.laz").is_file()

    data = (f"dataset={dataset}", untracked)
    if verb == "run":
        own = ("dataset=own", "method=own", f"data_root={scans}", f"cache.folder={home / 'cache'}")
        succeed("run", "--config-dir", home, *own, untracked, *quick)
        succeed("run", f"--config-dir={home}", *own, f"dataset.root={scans}", untracked, *quick)
        assert list(output.glob("runs/*"))
    elif verb == "predict":
        predict(f"method={method}")
    elif verb == "train":
        printed = succeed("train", *data, "method=forest", "folds=2")
        predict(next(line for line in printed.splitlines() if line.startswith("model=")))
    elif verb == "tune":
        search = home / f"search {name}.yaml"
        search.write_text("height_m: [1.0, 2.5]\n")
        succeed("tune", *data, f"method={method}", f"search={search}", "trials=2", "folds=2")
        assert list(output.glob("tunings/*/best.yaml"))
    elif verb == "score":
        predict(f"method={method}")
        succeed("score", *data, f"predictions={output}", *quick)
        assert list(output.glob("runs/*"))
    elif verb == "report":
        succeed("run", *data, f"method={method}", *quick)
        succeed("report")
        assert (output / "report.html").is_file()
    else:
        succeed("run", f"dataset={dataset}", f"method={method}", *quick)
        # The port is checked after the store is found, so no server need start.
        with socket.create_server(("127.0.0.1", 0)) as busy:
            _, printed = treebench("ui", f"output={output}", f"port={busy.getsockname()[1]}")
        assert "Cannot listen" in printed
