output: results
metric: null
