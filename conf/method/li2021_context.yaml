about: li2021 with a classifier that also sees a segment's surroundings
tasks: [crowns]
_target_: treebench.methods.crowns.Li2021Context
