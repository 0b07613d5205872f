about: treeX with its preset for dense terrestrial scans (outside tool)
tasks: [inventory]
_target_: treebench.harness.execution.peers.treex.TreexTls
