about: Sylva's region growing from the top down, Li et al. 2012 (outside tool)
tasks: [crowns]
_target_: treebench.harness.execution.peers.sylva.SylvaLi2012
