about: Sylva's stems from linked circles, and trees by least-cost paths (outside tool)
tasks: [inventory]
_target_: treebench.harness.execution.peers.sylva.SylvaTrees
