output: results
port: 5000
browser: true
tracking:
  uri: null
