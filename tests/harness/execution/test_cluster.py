import socket

import pandas as pd
import psutil

from treebench.harness import run


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def scores(result):
    return result.samples.filter(regex="^(sample|failed|count_)")


def test_serial_local_and_dask_agree_also_when_a_dask_worker_dies(lab, toy_trees):
    port = lab.free_port()
    address = f"tcp://127.0.0.1:{port}"
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    lab.start("dask", "scheduler", "--port", port, *local_only)
    for _ in range(2):
        lab.start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local_only)

    lab.hold.touch()
    process = lab.start_run("executor=dask", f"executor.address={address}", "cache.enabled=false")
    lab.wait_for(lab.calls)
    psutil.Process(int(lab.calls()[0].split("-")[2])).kill()
    lab.hold.unlink()
    assert process.wait(120) == 0
    assert len(lab.calls()) == 5
    for executor in ("executor=serial", "executor.workers=2"):
        pd.testing.assert_frame_equal(scores(lab.run(executor, "cache.enabled=false")), scores(lab.runs()[0]))

    quick = {"baselines": False, "pictures": 0, "tracking": {"enabled": False}, "cache": {"enabled": False}}
    serial, dask = (
        run(
            dataset=toy_trees,
            method=["lu2022", "forest"],
            output=lab.folder / "more",
            executor=executor,
            **quick,
        )
        for executor in ("serial", {"name": "dask", "address": address})
    )
    for one, other in zip(serial, dask, strict=True):
        assert not one.summary["failed"]
        pd.testing.assert_frame_equal(scores(one), scores(other))


def test_eight_runs_at_once_share_a_new_sqlite_store(lab):
    from mlflow import MlflowClient

    processes = [
        lab.start_run("tracking.enabled=true", "executor=serial", f"seed={seed}") for seed in range(8)
    ]
    assert [process.wait(240) for process in processes] == [0] * 8
    logged = MlflowClient(f"sqlite:///{lab.folder}/results/mlflow.db").search_runs(["1"])
    assert sorted((each.data.params["seed"], each.info.status) for each in logged) == [
        (str(n), "FINISHED") for n in range(8)
    ]


def test_a_tracking_server_that_goes_down_loses_no_result(lab, monkeypatch):
    from mlflow import MlflowClient

    port = lab.free_port()
    tracked = ["tracking.enabled=true", f"tracking.uri=http://127.0.0.1:{port}"]

    def serve():
        server = lab.start(
            "mlflow",
            "server",
            "--backend-store-uri",
            "sqlite:///server.db",
            "--host",
            "127.0.0.1",
            "--port",
            port,
            "--workers",
            1,
        )
        lab.wait_for(lambda: listening(port))
        return server

    server = serve()
    lab.hold.touch()
    process = lab.start_run(*tracked, "-m", "method.at=0,1")
    lab.wait_for(lab.calls)
    lab.kill_family(server)
    lab.hold.unlink()
    assert process.wait(120) == 0
    assert len(lab.runs()) == 2

    serve()
    lab.run(*tracked, "method.at=2")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    logged = MlflowClient(f"http://127.0.0.1:{port}").search_runs(["1"])
    assert sorted(each.data.params["method.at"] for each in logged) == ["0", "1", "2"]
    assert {(each.info.status, each.data.metrics["kappa"]) for each in logged} == {
        ("FINISHED", lab.runs()[0].summary["kappa"])
    }
    assert not list(lab.folder.glob("results/.tracking/*.json"))
