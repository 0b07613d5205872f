about: A dask.distributed cluster; set executor.address
_target_: treebench.harness._execution.dask_executor.Dask
