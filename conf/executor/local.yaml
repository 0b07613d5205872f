about: Worker processes on this computer, with a time and a memory limit (the default)
_target_: treebench.harness.execution.workers.executors.Local
