version: 1
name: COVID-19 Scenario Modeling Hub
layout: classic
files:
  folder: data-processed
  formats: [csv, zip, gz]
  abstracts: true
  variants:
    sample: {type: sample, id: sample}
columns:
  round: model_projection_date
window: {closes: null}

rounds:
  2021-11-14:  # round 10
    horizons: [26, 52]
    scenarios: {A-2021-11-09: optWan_highBoo, B-2021-11-09: optWan_lowBoo,
                C-2021-11-09: pessWan_highBoo, D-2021-11-09: pessWan_lowBoo}
  2021-12-19:  # round 11
    horizons: 12
    scenarios: {A-2021-12-21: optSev_highIE, B-2021-12-21: optSev_lowIE,
                C-2021-12-21: pessSev_highIE, D-2021-12-21: pessSev_lowIE}
  2022-01-09:  # round 12
    horizons: 12
    scenarios: {A-2022-01-09: optSev_highIE, B-2022-01-09: optSev_lowIE,
                C-2022-01-09: pessSev_highIE, D-2022-01-09: pessSev_lowIE}
  2022-03-13:  # round 13
    horizons: 52
    scenarios: {A-2022-02-25: optWan_noVar, B-2022-02-25: optWan_Var,
                C-2022-02-25: pessWan_noVar, D-2022-02-25: pessWan_Var}
  2022-06-05:  # round 14
    horizons: 52
    scenarios: {A-2022-05-09: restBoo_noVar, B-2022-05-09: restBoo_Var,
                C-2022-05-09: broadBoo_noVar, D-2022-05-09: broadBoo_Var}
    tasks:
      variant-share:
        values: {scenario_id: [B-2022-05-09, D-2022-05-09]}
  2022-07-31:  # round 15
    horizons: 40
    scenarios: {A-2022-07-19: earlyBoo_noVar, B-2022-07-19: earlyBoo_Var,
                C-2022-07-19: lateBoo_noVar, D-2022-07-19: lateBoo_Var}
  2022-10-30:  # round 16
    horizons: 26
    scenarios: {A-2022-10-29: highBoo_modVar, B-2022-10-29: highBoo_highVar,
                C-2022-10-29: lowBoo_modVar, D-2022-10-29: lowBoo_highVar}

task_defaults:
  units: people
  values:
    location: {locations: 'US|\d{2}'}
  outputs:
    point: {required: true}
    quantile:
      required: true
      incomplete: warning
      ids:
        required: [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
                   0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]
        optional: [0, 1]
tasks:
  outcomes:
    values:
      target: ["{N} wk ahead inc death", "{N} wk ahead cum death",
               "{N} wk ahead inc case", "{N} wk ahead cum case",
               "{N} wk ahead inc hosp", "{N} wk ahead cum hosp"]
  infections:
    from: 2022-06-05
    values:
      target: ["{N} wk ahead inc inf"]
  variant-share:
    from: 2022-06-05
    until: 2022-07-31
    units: proportion
    values:
      target: ["{N} wk ahead prop X"]
    outputs:
      point: {maximum: 1}
      quantile: null
  samples:
    from: 2022-10-30
    file: sample
    values:
      target: ["{N} wk ahead inc death", "{N} wk ahead inc case",
               "{N} wk ahead inc hosp", "{N} wk ahead inc inf"]
    outputs:
      point: null
      quantile: null
      sample: {minimum: 0, samples: {numbered: 100}}

checks:
  target-dates: {kind: week-ahead, week_one: same-week}
  population: {kind: population, allow_equal: true}
  cumulative: {kind: cumulative, where: {target: "* cum *"}}
  flat: {kind: not-flat, unless: {location: ["60", "66", "69", "74"]}}
  requested:
    kind: requested
    outcomes: [inc death, cum death, inc case, cum case, inc hosp, cum hosp]
  # Cumulative admissions count from the start of the projection, so they have no floor.
  observed-floor: {kind: observed-floor, where: {target: ["* cum death", "* cum case"]}}

policy: {updates: warn, falling_tolerance: 0, lost_zeros: warning}

metadata:
  reviewed_by_hand: true
  one_primary: false
  licenses_file: null
  advice: null
  schema:
    required: [team_name, model_name, model_abbr, model_version, model_contributors, website_url,
               license, methods, modeling_NPI, compliance_NPI, contact_tracing, testing,
               vaccine_efficacy_transmission, vaccine_efficacy_delay, vaccine_hesitancy,
               vaccine_immunity_duration, natural_immunity_duration, case_fatality_rate,
               infection_fatality_rate, asymptomatics, age_groups, importations,
               confidence_interval_method, calibration, spatial_structure]

severity:
  value-above-population: warning
  metadata-missing: warning
  metadata-syntax: warning
  metadata-schema: warning
  metadata-name: warning
  metadata-license: warning
