# An invented hub, described by this file alone.
version: 1
name: Lakeland flu hub
layout: hubverse
timezone: America/Chicago
columns:
  round: reference_date
  types: {reference_date: date, target_end_date: date, horizon: integer}
round_dates: {from: 2026-01-03, to: 2026-03-28, every_days: 7}
window: {opens: -6, closes: -3, time: "23:00"}
tasks:
  admissions:
    units: admissions per week
    values:
      target: [wk inc flu hosp]
      horizon: {required: [0, 1, 2, 3]}
      target_end_date: any-date
      location: {locations: '\d\d'}
    outputs:
      quantile: {ids: [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975], required: true, minimum: 0}
checks:
  target-dates: {kind: horizon-date}
  population: {kind: population}
metadata:
  schema:
    type: object
    required: [team_abbr, model_abbr, contact, methods]
    additionalProperties: false
    properties:
      team_abbr: {type: string}
      model_abbr: {type: string}
      contact: {type: string, description: Where the hub can reach the team.}
      methods: {type: string, maxLength: 200}
