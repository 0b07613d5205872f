about: Sylva's graph-based separation, Tian and Li 2022 (outside tool)
tasks: [leaf_wood]
_target_: treebench.harness.execution.peers.sylva.SylvaLeafWood
