about: Sylva's region growing on a height model, Dalponte and Coomes 2016 (outside tool)
tasks: [crowns]
_target_: treebench.harness.execution.peers.sylva.SylvaDalponte
