defaults:
  - _self_
  - task: null
  - dataset: null
  - suite: null
  - method: null
  - executor: null
  - experiment: null

trials: 50
metric: null
sampler: random
search: {}
data_root: ${oc.env:TREEBENCH_DATA,null}
output: results
seed: 0
device: auto
folds: 5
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
