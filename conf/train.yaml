defaults:
  - _self_
  - task: null
  - dataset: null
  - suite: null
  - method: null
  - experiment: null

segments: null
data_root: ${oc.env:TREEBENCH_DATA,null}
output: results
seed: 0
device: auto
folds: 5
keep_fields: []
read: {}
transforms: {}
tracking:
  enabled: true
  uri: null
  experiment: null
