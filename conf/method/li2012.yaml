about: Region growing from the top down, Li et al. 2012 (baseline)
tasks: [crowns]
_target_: treebench.methods.crowns.Li2012
