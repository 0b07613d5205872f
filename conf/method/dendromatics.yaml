about: dendromatics, with the steps and defaults of 3DFin (outside tool)
tasks: [inventory]
_target_: treebench.harness.execution.peers.dendromatics.Dendromatics
