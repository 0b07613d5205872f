about: In the same process, without limits; for debugging
_target_: treebench.harness.execution.workers.executors.Serial
