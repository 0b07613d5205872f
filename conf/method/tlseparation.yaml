about: TLSeparation's generic_tree, Vicari et al. 2019 (outside tool)
tasks: [leaf_wood]
_target_: treebench.harness.execution.peers.tlseparation.TlSeparation
