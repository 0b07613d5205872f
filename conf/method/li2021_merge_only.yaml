about: li2021 without splitting
tasks: [crowns]
_target_: treebench.methods.crowns.Li2021
parts: merge
