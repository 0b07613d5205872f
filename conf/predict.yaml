defaults:
  - _self_
  - task: null
  - dataset@train_dataset: null
  - method: null

input: ???
output: ???
data_root: ${oc.env:TREEBENCH_DATA,null}
seed: 0
device: auto
pictures: true
keep_fields: []
read: {}
