about: Every real set of trees and branches with a skeleton
task: skeleton
datasets:
  - vezy_branches
  - puu1
