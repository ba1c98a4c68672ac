version: 1
layout: hubverse
name: Marsh fever hub
instructions: https://example.org/how-to-submit
timezone: Europe/London
files:
  folder: entries
  metadata_folder: models
  formats: [csv, parquet, arrow, zip, gz]
  abstracts: true
  variants:
    draws: {type: sample, id: draw}
columns:
  round: issued
  type: kind
  id: level
  location: area
  target: outcome
  target_date: week_end
  horizon: lead
  scenario: plan
  scenario_name: plan_name
  aliases: {region: area}
  types: {lead: integer, area: text, issued: date, value: number}
locations: {file: areas.csv, column: area}
round_dates: {from: 2026-01-03, to: 2026-01-17, every_days: 7}
rounds:
  2026-01-17:
    scenarios: {A: open}
    horizons: [1, 2]
    derived: [week_end]
    tasks: {cases: {units: people}}
    checks: {flat: null}
    files: {formats: [csv]}
    window: {opens: 2026-01-10, closes: 2026-01-16, time: "12:00", relative_to: null, early: warning, grace_days: 0}
scenarios: {A: open}
horizons: 2
derived: [week_end]
window:
  opens: -6
  closes: -3
  time: "23:00"
  relative_to: issued
  early: error
  grace_days: 1
  extensions: {2026-01-10: 2026-01-08 12:00}
  exempt: [hub-ensemble]
task_defaults:
  values:
    area: {locations: "[a-z]+"}
    lead: {required: [1], optional: ["{2..3}"]}
    week_end: any-date
tasks:
  cases:
    from: 2026-01-03
    until: 2026-01-17
    units: cases
    step_days: 7
    completeness: per-output
    values: {outcome: [cases]}
    outputs:
      quantile:
        ids: {required: [0.1, 0.9], optional: [0.5]}
        required: true
        incomplete: warning
        order: numeric
        minimum: 0
        maximum: 5000
        whole: true
      point: {}
      mean: {}
      median: {}
      sample: {samples: {least: 2, most: 3, compound: [area]}}
  trend:
    values: {outcome: [trend]}
    outputs:
      pmf: {ids: [down, up]}
      cdf: {ids: [1, 2]}
  draws:
    file: draws
    values: {outcome: [cases]}
    outputs:
      sample: {samples: {numbered: 2}}
checks:
  dates: {kind: horizon-date, start: issued, horizon: lead, days: 7, offset: 0, column: week_end}
  weeks: {kind: week-ahead, week_one: same-week, start: issued, column: week_end}
  gap: {kind: date-gap, start: issued, days: 7, column: week_end, where: {lead: 1}}
  fixed: {kind: fixed-date, day: 2026-01-31, column: week_end, where: [{outcome: trend}]}
  people:
    {kind: population, file: areas.csv, column: area, population: residents, allow_equal: true,
     allow_unlisted: false, optional: false}
  shares: {kind: sum-to-one, within: [area, lead], tolerance: 0.01, where: {kind: pmf}}
  last-bin: {kind: cdf-ends-at-one, tolerance: 0.001}
  rising: {kind: cumulative, where: {outcome: cases}}
  flat: {kind: not-flat, unless: {area: south}}
  asked: {kind: requested, outcomes: [cases]}
  floor: {kind: observed-floor, tolerance: 0.5}
  few: {kind: models-per-team, most: 3}
  ours: {kind: python, file: checks.py, function: below, args: {limit: 900}}
policy:
  updates: warn
  deletions: never
  window_binds_updates: true
  padding: true
  numbers_as_text: false
  noisy_levels: warning
  lost_zeros: warning
  falling_tolerance: 0.01
metadata:
  schema: {required: [team_abbr]}
  schema_file: absent.json
  advice: {required: [license]}
  licenses_file: [licences.csv]
  lowercase_booleans: true
  name_length: 12
  unique_model_names: true
  one_primary: true
  reviewed_by_hand: true
observed:
  - {file: seen.csv, targets: [cases], date: day, location: place, value: count, target: what}
severity: {value-range: warning, other-files: "off"}
limits: {bytes: 100000, rows: 1000, metadata_bytes: 1000, metadata_depth: 5, metadata_values: 100, files: 10}
submitters: {team-model: [member]}
waiver_label: let-through
automerge: false
