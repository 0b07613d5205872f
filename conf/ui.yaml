output: results
port: 5000
tracking:
  uri: null
