defaults:
  - _self_
  - task: null
  - dataset: null
  - suite: null
  - dataset@train_dataset: null
  - method: null
  - executor: null
  - experiment: null

model: null
data_root: ${oc.env:TREEBENCH_DATA,null}
output: results
seed: 0
device: auto
folds: 5
fit: auto
baselines: true
trials: 0
search: {}
pictures: 4
keep_predictions: false
keep_fields: []
read: {}
transforms: {}
cache:
  enabled: true
  folder: null
  max_gb: 5
tracking:
  enabled: true
  uri: null
  experiment: null
