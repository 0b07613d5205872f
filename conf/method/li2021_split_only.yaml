about: li2021 without merging
tasks: [crowns]
_target_: treebench.methods.crowns.Li2021
parts: split
