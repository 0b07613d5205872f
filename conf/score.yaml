defaults:
  - _self_
  - task: null
  - dataset: null
  - dataset@train_dataset: null
  - executor: null

predictions: ???
name: null
format: {}
data_root: ${oc.env:TREEBENCH_DATA,null}
output: results
seed: 0
device: auto
folds: 5
baselines: true
pictures: 4
read: {}
cache:
  enabled: true
  folder: null
  max_gb: 5
tracking:
  enabled: true
  uri: null
  experiment: null
