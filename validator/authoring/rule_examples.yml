# For each rule, a pull request that breaks it and one that does not. docs/rules.md shows them.
#
# A file is given as its text, as null to delete it, or as {old: new} replacements in its text under
# `files` or `merged`. Unless an example says otherwise, its corrected side adds the forecast as is.
names:
  - &forecast model-output/heron-trend/2026-01-10-heron-trend.csv
  - &earlier model-output/heron-trend/2026-01-03-heron-trend.csv
  - &metadata model-metadata/heron-trend.yml
now: 2026-01-07T12:00Z
hub: |
  version: 1
  layout: hubverse
  columns: {round: round, type: type, id: level}
  round_dates: [2026-01-03, 2026-01-10]
  window: {opens: -6, closes: -3}
  tasks:
    flu:
      values:
        target: [inc flu, cum flu]
        location: ["01", "02"]
        horizon: [1, 2, 3]
        target_end_date: any-date
      outputs:
        quantile: {ids: [0.1, 0.5, 0.9], required: true, minimum: 0}
        point: {minimum: 0}
  checks:
    dates: {kind: horizon-date}
  metadata:
    schema:
      required: [team_abbr, model_abbr]
      properties: {ensemble: {type: boolean}}
files:
  *metadata : &about |
    team_abbr: heron
    model_abbr: trend
    ensemble: false
  *forecast : &rows |
    round,target,location,horizon,target_end_date,type,level,value
    2026-01-10,inc flu,01,1,2026-01-17,quantile,0.1,20
    2026-01-10,inc flu,01,1,2026-01-17,quantile,0.5,30
    2026-01-10,inc flu,01,1,2026-01-17,quantile,0.9,45
    2026-01-10,inc flu,01,1,2026-01-17,point,NA,31

examples:
  file-name:
    faulty: {model-output/heron-trend/2026-01-10_heron-trend.csv: *rows}
  file-location:
    faulty: {model-output/2026-01-10-heron-trend.csv: *rows}
  file-not-allowed:
    faulty: {*forecast : {}, model-output/heron-trend/placeholder.txt: ""}
  file-deleted:
    faulty: {*forecast : {}, *metadata : null}
  multiple-models:
    faulty:
      *forecast : {}
      model-metadata/otter-drift.yml: "{team_abbr: otter, model_abbr: drift}"
  other-files:
    faulty: {*forecast : {}, notes.md: Our week}
  no-submission:
    faulty: {notes.md: Our week}
  manual-review:
    config: "files: {abstracts: true}"
    faulty: {*forecast : {}, model-output/heron-trend/2026-01-10-heron-trend-Abstract.md: We fit a trend.}
  too-many-files:
    config: "limits: {files: 1}"
    on_github: true
    faulty: {*forecast : {}, *metadata : {"false": "true"}}

  file-unreadable:
    faulty:
      *forecast : |
        version https://git-lfs.github.com/spec/v1
        oid sha256:4d7a2146
        size 266
  file-empty:
    faulty: {*forecast : "round,target,location,horizon,target_end_date,type,level,value\n"}
  file-format:
    faulty: {*forecast : {",": ";"}}
  file-too-large:
    config: "limits: {rows: 3}"
    faulty: {*forecast : {}}
    corrected: {*forecast : &no-point {"2026-01-10,inc flu,01,1,2026-01-17,point,NA,31\n": ""}}
  row-shape:
    faulty: {*forecast : {"0.9,45": "0.9,1,045"}}
    corrected: {*forecast : {"0.9,45": "0.9,1045"}}
  columns:
    faulty: {*forecast : {location: locaton}}

  date-format:
    faulty: {*forecast : {2026-01-17: 1/17/2026}}
  unknown-value:
    faulty: {*forecast : {",01,": ",1,"}}
  value-not-number:
    faulty: {*forecast : {"0.9,45": "0.9,Inf"}}
  value-type:
    config: "tasks: {flu: {outputs: {point: {whole: true}}}}"
    faulty: {*forecast : {"NA,31": "NA,31.2"}}
  value-range:
    faulty: {*forecast : {"0.1,20": "0.1,-2"}}
    corrected: {*forecast : {"0.1,20": "0.1,0"}}
  value-above-population:
    given: Location `01` has 5,000 people.
    config: "checks: {population: {kind: population, file: people.csv}}"
    merged: {people.csv: "location,population\n01,5000\n02,9000\n"}
    faulty: {*forecast : {"0.9,45": "0.9,45000"}}

  round-unknown:
    faulty: {model-output/heron-trend/2025-01-10-heron-trend.csv: *rows}
  round-mismatch:
    faulty: {*forecast : {"2026-01-10,": "2026-01-07,"}}
  target-date:
    faulty: {*forecast : {2026-01-17: 2026-01-18}}
  bad-combination:
    faulty: {*forecast : {"point,NA": "point,0.5"}}
  duplicate-rows:
    faulty: {*forecast : {"NA,31\n": "NA,31\n2026-01-10,inc flu,01,1,2026-01-17,point,NA,33\n"}}
  missing-rows:
    faulty: {*forecast : {"2026-01-10,inc flu,01,1,2026-01-17,quantile,0.9,45\n": ""}}
  point-count:
    config: "tasks: {flu: {outputs: {point: {required: true}}}}"
    faulty: {*forecast : *no-point}
  not-monotonic:
    faulty: {*forecast : {"0.1,20": "0.1,30", "0.5,30": "0.5,20"}}
  probability-sum:
    config: "tasks: {flu: {outputs: {pmf: {ids: [down, up]}}}}"
    faulty:
      *forecast : {"point,NA,31": "pmf,down,0.33\n2026-01-10,inc flu,01,1,2026-01-17,pmf,up,0.66"}
    corrected:
      *forecast : {"point,NA,31": "pmf,down,0.333\n2026-01-10,inc flu,01,1,2026-01-17,pmf,up,0.667"}
  samples:
    config: "tasks: {flu: {outputs: {sample: {samples: {least: 2, most: 2}}}}}"
    faulty: {*forecast : {"point,NA,31": "sample,a,31"}}
    corrected:
      *forecast : {"point,NA,31": "sample,a,31\n2026-01-10,inc flu,01,1,2026-01-17,sample,b,28"}
  extra-horizons:
    config: "horizons: 1"
    faulty:
      *forecast : &two-weeks
        "NA,31\n": |
          NA,31
          2026-01-10,inc flu,01,2,2026-01-24,quantile,0.1,22
          2026-01-10,inc flu,01,2,2026-01-24,quantile,0.5,36
          2026-01-10,inc flu,01,2,2026-01-24,quantile,0.9,60
  flat-projection:
    config: "checks: {varies: {kind: not-flat, each: true}}"
    faulty: {*forecast : {<<: *two-weeks, "0.1,22": "0.1,20", "0.5,36": "0.5,30", "0.9,60": "0.9,45"}}
    corrected: {*forecast : *two-weeks}
  custom-check:
    given: The hub's function `below` refuses values over 1,000.
    config: "checks: {cap: {kind: python, file: cap.py, function: below}}"
    merged:
      cap.py: |
        def below(rows):
            if len(high := rows[rows["value"] > 1000]):
                yield "Values are above 1,000", high
    faulty: {*forecast : {"0.9,45": "0.9,4500"}}

  window:
    given: The faulty one is pushed on 8 January, and the corrected one on the 7th.
    faulty_at: 2026-01-08T00:05Z
    faulty: {*forecast : {}}
  update:
    given: The forecast for 3 January is merged, and its window has closed.
    merged: {*earlier : &last-week "round,target,location,horizon,target_end_date,type,level,value\n\
      2026-01-03,inc flu,01,1,2026-01-10,quantile,0.1,15\n\
      2026-01-03,inc flu,01,1,2026-01-10,quantile,0.5,24\n\
      2026-01-03,inc flu,01,1,2026-01-10,quantile,0.9,39\n\
      2026-01-03,inc flu,01,1,2026-01-10,point,NA,25\n"}
    faulty: {*forecast : {}, *earlier : {"NA,25": "NA,27"}}
  implicit-retraction:
    given: The forecast is merged already. Any update of it gets a warning, which asks why.
    config: &retractions "policy: {updates: retractions}"
    merged: {*forecast : *rows}
    faulty: {*forecast : *no-point}
    corrected: {*forecast : {"NA,31": "NA,NULL"}}
    still: [update, explicit-retraction]
  explicit-retraction:
    given: The forecast is new, so there is nothing to retract.
    config: *retractions
    faulty: {*forecast : {"NA,31": "NA,NULL"}}
    corrected: {*forecast : *no-point}
  duplicate-forecast:
    given: The forecast is merged already. Any update of it gets a warning, which asks why.
    config: *retractions
    merged: {*forecast : *rows}
    faulty: {*forecast : {"NA,31": "NA,31.0"}}
    corrected: {*forecast : {"NA,31": "NA,33"}}
    still: [update]

  metadata-missing:
    faulty: {model-output/otter-drift/2026-01-10-otter-drift.csv: *rows}
    corrected:
      model-output/otter-drift/2026-01-10-otter-drift.csv: *rows
      model-metadata/otter-drift.yml: "{team_abbr: otter, model_abbr: drift}"
  metadata-syntax:
    faulty: {*metadata : {"false\n": "false\nmethods: Our aim: a trend\n"}}
    corrected: {*metadata : {"false\n": "false\nmethods: \"Our aim: a trend\"\n"}}
  metadata-schema:
    faulty: {*metadata : {"false": '"true"'}}
    corrected: {*metadata : {"false": "true"}}
  metadata-name:
    faulty: {*metadata : {trend: heron-trend, "false": "true"}}
    corrected: {*metadata : {"false": "true"}}
  metadata-license:
    config: "metadata: {licenses_file: licenses.csv}"
    merged: {licenses.csv: "license\ncc-by-4.0\nmit\n"}
    faulty: {*metadata : {"false\n": "false\nlicense: CC BY 4.0\n"}}
    corrected: {*metadata : {"false\n": "false\nlicense: cc-by-4.0\n"}}
  metadata-primary:
    given: The team's other model, `heron-mean`, is primary.
    config: "metadata: {one_primary: true}"
    merged:
      model-metadata/heron-mean.yml: "{team_abbr: heron, model_abbr: mean, team_model_designation: primary}"
    faulty: {*metadata : {"false\n": "false\nteam_model_designation: primary\n"}}
    corrected: {*metadata : {"false\n": "false\nteam_model_designation: secondary\n"}}

  too-many-decimals:
    config: |-
      tasks: {flu: {outputs: {sample: {samples: {least: 1, most: 2}}}}}
      checks: {short: {kind: decimals, most: 1}}
    faulty: {*forecast : {"point,NA,31": "sample,a,31.4159"}}
    corrected: {*forecast : {"point,NA,31": "sample,a,31.4"}}
  point-outside-quantiles:
    faulty: {*forecast : {"NA,31": "NA,3100"}}
  cumulative-below-incident:
    faulty:
      *forecast :
        "NA,31\n": |
          NA,31
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.1,4
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.5,5
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.9,6
    corrected:
      *forecast :
        "NA,31\n": |
          NA,31
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.1,420
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.5,430
          2026-01-10,cum flu,01,1,2026-01-17,quantile,0.9,445
  same-as-last-round:
    given: The model's forecast for 3 January had the values 15, 24, 39 and 25.
    merged: {*earlier : *last-week}
    faulty: {*forecast : {"0.1,20": "0.1,15", "0.5,30": "0.5,24", "0.9,45": "0.9,39", "NA,31": "NA,25"}}
  smaller-than-last-round:
    given: The model's forecast for 3 January was of `inc flu`.
    merged: {*earlier : *last-week}
    faulty: {*forecast : {inc flu: cum flu}}

  below-observed:
    given: By 3 January, 25 had been observed in all.
    config: |-
      observed: [{file: seen.csv, targets: cum flu}]
      checks: {floor: {kind: observed-floor}}
    merged: {seen.csv: "date,location,value\n2026-01-03,01,25\n"}
    faulty: {*forecast : {inc flu: cum flu}}
    corrected: {*forecast : {inc flu: cum flu, "0.1,20": "0.1,26"}}
  far-from-observed:
    given: The last weeks had 24 and 27.
    config: "observed: [{file: seen.csv, targets: inc flu}]"
    merged: {seen.csv: "date,location,value\n2025-12-27,01,24\n2026-01-03,01,27\n"}
    faulty: {*forecast : {"0.1,20": "0.1,2000", "0.5,30": "0.5,3000", "0.9,45": "0.9,4500", "NA,31": "NA,3100"}}

  hub-config:
    faulty: {hubgate.yml: {"closes: -3": "close: -2"}}
    corrected: {hubgate.yml: {"closes: -3": "closes: -2"}}
  config-impact:
    given: A merged forecast is of location `01`.
    merged: {*earlier : *last-week}
    faulty: {hubgate.yml: {'"01", "02"': '"02", "03"'}}
    corrected: {hubgate.yml: {'"01", "02"': '"01", "02", "03"'}}
  target-data:
    given: This hub has a `hub-config/` in place of `hubgate.yml`.
    merged:
      hubgate.yml: null
      hub-config/admin.json: '{"name": "Example", "timezone": "UTC", "file_format": ["csv"]}'
      hub-config/tasks.json: |
        {"schema_version": "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.1.0/tasks-schema.json",
         "rounds": [{"round_id_from_variable": true, "round_id": "round",
           "submissions_due": {"relative_to": "round", "start": -6, "end": -3},
           "model_tasks": [{
             "task_ids": {
               "round": {"required": null, "optional": ["2026-01-10"]},
               "target": {"required": null, "optional": ["inc flu"]},
               "target_end_date": {"required": null, "optional": ["2026-01-03", "2026-01-17"]},
               "location": {"required": null, "optional": ["01", "02"]}},
             "output_type": {"mean": {"output_type_id": {"required": null}, "is_required": true, "value": {"type": "double"}}},
             "target_metadata": [{"target_id": "inc flu", "target_keys": {"target": "inc flu"},
               "target_type": "continuous", "is_step_ahead": true, "time_unit": "week"}]}]}]}
    faulty:
      target-data/time-series.csv: "target_end_date,target,location,observation\n2026-01-03,inc flu,01,27\n2026-01-03,inc flu,01,29\n"
    corrected:
      target-data/time-series.csv: "target_end_date,target,location,observation\n2026-01-03,inc flu,01,27\n2026-01-03,inc flu,02,29\n"

  check-skipped:
    given: The hub lacks its list of licences. Only a maintainer can add it.
    config: "metadata: {licenses_file: licenses.csv}"
    faulty: &licensed {*metadata : {"false\n": "false\nlicense: mit\n"}}
    corrected: *licensed
    merged_since: {licenses.csv: "license\ncc-by-4.0\nmit\n"}
  internal-error:
    given: The forecast cannot be fetched on the first run. It can on the second.
    unreadable: *forecast
    faulty: {*forecast : {}}
