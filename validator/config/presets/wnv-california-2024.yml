version: 1
name: California West Nile virus challenge 2024
layout: hubverse
timezone: US/Pacific
columns:
  round: origin_date
  target_date: target_date
  aliases: {type: output_type, unit: target}
locations: {file: data-locations/locations.csv, column: county}
round_dates: [2024-04-30, 2024-05-31, 2024-06-30, 2024-07-31,
              2024-08-31, 2024-09-30, 2024-10-31, 2024-11-30]
window: {closes: 0}
tasks:
  cases:
    units: cases
    values:
      target_date: [2024-05-31, 2024-06-30, 2024-07-31, 2024-08-31,
                    2024-09-30, 2024-10-31, 2024-11-30, 2024-12-31]
      target: {required: [WNV cases]}
      location:
        required: [Fresno, Kern, Los Angeles, Merced, Orange, Placer, Riverside, Sacramento,
                   San Bernardino, San Joaquin, Solano, Stanislaus, Tulare]
    outputs:
      cdf: {ids: [0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 200], required: true, minimum: 0, maximum: 1}
checks:
  last-bin: {kind: cdf-ends-at-one}
policy: {padding: true}
metadata:
  # Used where the hub has no model-metadata-schema.json.
  schema:
    type: object
    required: [schema_version, team_name, team_abbr, model_name, model_abbr, model_contributors,
               license, model_details]
