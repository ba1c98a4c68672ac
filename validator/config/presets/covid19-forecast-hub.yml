version: 1
name: COVID-19 Forecast Hub
layout: classic
files: {folder: data-processed}
round_dates: any
window: {opens: 0, closes: 1, early: error, grace_days: 1}
task_defaults:
  values:
    location: {locations: 'US|\d{2}'}
  outputs:
    point: {required: true}
    quantile: {required: true, incomplete: warning}
tasks:
  deaths:
    units: deaths
    values:
      target: ["{1..20} wk ahead cum death", "{1..20} wk ahead inc death"]
  cases:
    units: cases
    values:
      target: ["{1..8} wk ahead inc case"]
      location: {locations: 'US|\d{2}|\d{5}'}
    outputs:
      quantile: {ids: [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975]}
  hospitalisations:
    units: admissions
    values:
      target: ["{0..130} day ahead inc hosp"]
  daily-deaths:
    until: 2020-06-05
    units: deaths
    values:
      target: ["{0..130} day ahead cum death", "{0..130} day ahead inc death"]
policy: {updates: retractions}
metadata:
  schema:
    properties:
      this_model_is_an_ensemble: {type: boolean}
  advice: {required: []}
severity: {metadata-primary: error}
