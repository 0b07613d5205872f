about: One TreeQSM cylinder model, by PyTLidar (outside tool)
tasks: [skeleton]
_target_: treebench.harness.execution.peers.treeqsm.TreeQsm
