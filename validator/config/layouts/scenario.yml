# What today's Scenario Modeling Hubs add to the hubverse layout.
files:
  abstract_folder: [model-abstract, model-abstracts]
columns:
  runs: [run_grouping, stochastic_run]
  origin: origin_date
locations:
  file: [auxiliary-data/data-locations/locations.csv, auxiliary-data/location_census/locations.csv,
         auxiliary-data/locations.csv]
task_defaults:
  offset_days: -1  # Week 1 starts on the origin date.
policy: {updates: warn, deletions: never, loose_types: true, lost_zeros: note}
severity: {file-deleted: warning}
