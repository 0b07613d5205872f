about: A dask.distributed cluster; set executor.address
_target_: treebench.harness.execution.workers.dask_executor.Dask
