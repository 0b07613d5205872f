"""Downloads from a server on this machine."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from treebench.datasets import ConfigError, InputError
from treebench.datasets.samples.sources import PinnedFile, Source, sources
from treebench.harness import download, load_dataset
from treebench.harness.cli import main
from treebench.harness.config.catalog import config_names, shipped_config

CONTENT = {"a 1.txt": b"first" * 100, "b.txt": b"second" * 100}


@pytest.fixture
def server(monkeypatch):
    state = SimpleNamespace(served=dict(CONTENT), cut=None, asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = unquote(self.path).removeprefix("/owner/repo/abc/data/")
            state.asked.append(name)
            if name not in state.served:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", str(len(state.served[name])))
            self.end_headers()
            self.wfile.write(state.served[name][: 10 if name == state.cut else None])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.address = f"http://127.0.0.1:{http.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("treebench.harness.commands.download._GITHUB", f"{state.address}/not_the_mirror")
        yield state
        http.shutdown()


@pytest.fixture
def toy(monkeypatch):
    pin = {"repository": "owner/repo", "commit": "abc"}
    files = tuple(
        PinnedFile(name=name, path=f"data/{name}", sha256=hashlib.sha256(content).hexdigest(), **pin)
        for name, content in CONTENT.items()
    )
    for name, unavailable in (("marsh", ()), ("neon", ("boxes.csv",))):
        source = Source(
            name=name, folder="toy", credit="Toy", licence="CC0", files=files, unavailable=unavailable
        )
        monkeypatch.setitem(sources(), name, source)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("name", "status"), [("marsh", 0), ("neon", 1)])
def test_the_command_fetches_and_names_what_it_cannot(server, toy, tmp_path, capsys, name, status):
    assert (
        main(["download", f"dataset={name}", f"data_root={tmp_path}", f"mirror={server.address}"]) == status
    )
    assert contents(tmp_path / "toy") == CONTENT
    assert ("cannot be downloaded: boxes.csv" in capsys.readouterr().err) == bool(status)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"cut": "b.txt"}, "Cannot fetch"),
        ({"served": {**CONTENT, "b.txt": b"other"}}, "SHA-256"),
        ({"served": {"a 1.txt": CONTENT["a 1.txt"]}}, "404"),
    ],
)
def test_a_failure_leaves_whole_files_and_a_rerun_goes_on(server, toy, tmp_path, capsys, fault, message):
    vars(server).update(fault)
    with pytest.raises(InputError, match=message):
        download("marsh", data_root=tmp_path, mirror=server.address)
    assert "Licence: CC0" in capsys.readouterr().err
    assert list(contents(tmp_path / "toy")) == ["a 1.txt"]
    vars(server).update(served=CONTENT, cut=None, asked=[])
    assert contents(download("marsh", data_root=tmp_path, mirror=server.address)) == CONTENT
    assert server.asked == ["b.txt"]


def test_a_differing_file_is_kept(server, toy, tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/b.txt").write_bytes(b"mine")
    with pytest.raises(InputError, match="differ"):
        download("marsh", data_root=tmp_path, mirror=server.address)
    assert (contents(tmp_path / "toy"), server.asked) == ({"b.txt": b"mine"}, [])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mars", "Did you mean 'marsh'"),
        ("simulated_trees", "needs no"),
        ("lewos", "dryad"),
        ("puu1", "mm.xyz"),
    ],
)
def test_sets_that_cannot_be_fetched(server, tmp_path, name, message):
    with pytest.raises(ConfigError, match=message):
        download(name, data_root=tmp_path, mirror=server.address)


def test_every_real_set_has_a_source():
    roots = {name: shipped_config("dataset", name).get("root") for name in config_names("dataset")}
    expected = {name: f"${{data_root}}/{source.folder}" for name, source in sources().items()}
    assert {name: root for name, root in roots.items() if root} == expected


def test_the_listed_files_are_all_that_a_set_needs(data_root, tmp_path):
    for name, source in sources().items():
        if not source.files:
            continue
        for file in source.files:
            assert (
                hashlib.sha256((data_root / source.folder / file.name).read_bytes()).hexdigest()
                == file.sha256
            )
        for file in (*(file.name for file in source.files), *source.unavailable):
            link = tmp_path / name / source.folder / file
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to((data_root / source.folder / file).absolute())
        both = [load_dataset(name, data_root=root) for root in (tmp_path / name, data_root)]
        linked, whole = ([each.sample_digest(index) for index in range(len(each))] for each in both)
        assert linked == whole
