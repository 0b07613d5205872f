about: treeX with its preset for UAV scans (outside tool)
tasks: [inventory]
_target_: treebench.harness.execution.peers.treex.TreexUav
