# What classic hubs share. Presets and a hub's own config are laid over it.
version: 1
timezone: US/Eastern
files:
  folder: data-forecasts
  formats: [csv]
columns:
  round: forecast_date
  type: type
  id: quantile
locations:
  file: data-locations/locations.csv
window: {opens: -1, closes: 1, early: warning}
task_defaults:
  values:
    target: []
    target_end_date: any-date
    location: {locations: ".+"}
  outputs:
    point: {minimum: 0}
    quantile:
      minimum: 0
      ids: [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
            0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]
checks:
  target-dates: {kind: week-ahead, week_one: by-monday}
  population: {kind: population}
policy:
  updates: never
  falling_tolerance: 1e-5
metadata:
  licenses_file: [accepted-licenses.csv, accepted_licenses.csv, code/validation/accepted-licenses.csv]
  lowercase_booleans: true
  name_length: 14
  unique_model_names: true
  one_primary: true
  schema:
    type: object
    required: [team_name, model_name, model_abbr, model_contributors, website_url, license,
               team_model_designation, methods, ensemble_of_hub_models]
    properties:
      team_name: &text {type: [string, number], minLength: 1}
      model_name: *text
      model_abbr: *text
      model_contributors: {type: [string, array], minLength: 1}
      website_url: *text
      license: *text
      team_model_designation: {enum: [primary, secondary, proposed, other]}
      methods: {type: string, minLength: 1, maxLength: 200}
      ensemble_of_hub_models: {type: boolean}
  advice:
    required: [data_inputs]
    additionalProperties: false
    properties:
      team_name: {maxLength: 49}
      model_name: {maxLength: 49}
      model_abbr: {}
      model_contributors: {pattern: '\S@\S', x-expected: at least one email address}
      website_url: {}
      license: {}
      team_model_designation: {}
      methods: {}
      ensemble_of_hub_models: {}
      data_inputs: {}
      institution_affil: {}
      institutional_affil: {}
      team_funding: {}
      repo_url: {}
      twitter_handles: {}
      citation: {}
      methods_long: {}
      this_model_is_an_ensemble: {}
