import signal
import sys

import psutil
import pytest


@pytest.mark.parametrize(
    ("fault", "limit", "message"),
    [
        ("hang", "executor.time_limit_s=8", "time limit of 8 s"),
        (
            "segfault",
            "executor.workers=1",
            "access violation" if sys.platform == "win32" else "Segmentation fault",
        ),
        ("memory", "executor.memory_limit_gb=0.6", "memory limit"),
    ],
)
def test_a_fault_costs_one_sample(lab, fault, limit, message):
    samples = lab.run("method.at=2", f"method.fault={fault}", limit, status=1).samples
    assert samples["failed"].tolist() == [False, True, False, False]
    assert message in samples["error"][1]
    assert samples["accuracy"][1] == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_is_marked_killed_and_resumes(lab, name):
    from mlflow import MlflowClient

    how = signal.Signals[name]

    def statuses():
        client = MlflowClient(f"sqlite:///{lab.folder}/results/mlflow.db")
        return [run.info.status for run in client.search_runs(["1"], order_by=["start_time"])]

    words = ["method.at=3", "tracking.enabled=true"]
    lab.hold.touch()
    # A suite started in the background ignores SIGINT, and so would its children.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = lab.start_run(*words)
    signal.signal(signal.SIGINT, inherited)
    lab.wait_for(lambda: len(lab.calls()) == 3 and len(list(lab.folder.glob("results/cache/[!.]*"))) == 2)
    (worker,) = process.children()
    process.send_signal(how)
    process.wait(60)
    lab.wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    assert statuses() == ["KILLED" if how == signal.SIGINT else "RUNNING"]
    lab.hold.unlink()

    resumed = lab.run(*words)
    assert resumed.samples["cached"].tolist() == [True, True, False, False]
    assert len(lab.calls()) == 5
    assert statuses() == ["KILLED", "FINISHED"]
    assert resumed.samples["kappa"].equals(lab.run("cache.enabled=false", "executor=serial").samples["kappa"])
