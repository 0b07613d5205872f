about: Sylva's cylinder model (outside tool)
tasks: [skeleton]
_target_: treebench.harness.execution.peers.sylva.SylvaQsm
