# @package _global_
about: Lu et al. 2022's study of 20 random parameter draws, on phytograph
defaults:
  - override /task: leaf_wood
  - override /dataset: phytograph
  - override /method: lu2022

pictures: 0

# Distinct draws of R, k and H from the paper's table 2, whose second k of 10 (between 18 and 22) is read as 20.
jobs:
  - method: {trim_steps: 40, wood_neighbours: 10, verticality_tolerance: 0.095}
  - method: {trim_steps: 40, wood_neighbours: 12, verticality_tolerance: 0.085}
  - method: {trim_steps: 40, wood_neighbours: 14, verticality_tolerance: 0.08}
  - method: {trim_steps: 40, wood_neighbours: 18, verticality_tolerance: 0.11}
  - method: {trim_steps: 40, wood_neighbours: 24, verticality_tolerance: 0.095}
  - method: {trim_steps: 40, wood_neighbours: 26, verticality_tolerance: 0.1}
  - method: {trim_steps: 45, wood_neighbours: 18, verticality_tolerance: 0.08}
  - method: {trim_steps: 45, wood_neighbours: 18, verticality_tolerance: 0.1}
  - method: {trim_steps: 45, wood_neighbours: 22, verticality_tolerance: 0.085}
  - method: {trim_steps: 45, wood_neighbours: 22, verticality_tolerance: 0.105}
  - method: {trim_steps: 45, wood_neighbours: 24, verticality_tolerance: 0.095}
  - method: {trim_steps: 45, wood_neighbours: 24, verticality_tolerance: 0.1}
  - method: {trim_steps: 45, wood_neighbours: 26, verticality_tolerance: 0.1}
  - method: {trim_steps: 50, wood_neighbours: 12, verticality_tolerance: 0.095}
  - method: {trim_steps: 50, wood_neighbours: 16, verticality_tolerance: 0.085}
  - method: {trim_steps: 50, wood_neighbours: 22, verticality_tolerance: 0.09}
  - method: {trim_steps: 50, wood_neighbours: 26, verticality_tolerance: 0.08}
  - method: {trim_steps: 50, wood_neighbours: 26, verticality_tolerance: 0.095}
  - method: {trim_steps: 50, wood_neighbours: 28, verticality_tolerance: 0.085}
  - method: {trim_steps: 50, wood_neighbours: 28, verticality_tolerance: 0.095}
