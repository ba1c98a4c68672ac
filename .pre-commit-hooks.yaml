- id: hubgate
  name: hubgate
  description: Check forecast and metadata files by their hub's rules.
  entry: hubgate check
  language: python
  files: ^(model-output|model-metadata|data-forecasts|data-processed|forecasts)/
  exclude: (?i)/(readme|licen[sc]e)[^/]*$|^[^/]+/[^/]+\.md$
  # A forecast and its new metadata are judged together.
  require_serial: true
