version: 1
name: CDC West Nile virus challenge 2022
layout: classic
round_dates: [2022-04-30, 2022-05-31, 2022-06-30, 2022-07-31, 2022-08-31, 2022-09-30, 2022-10-31]
window: {closes: 0}
task_defaults:
  outputs:
    point: null
tasks:
  annual-cases:
    units: cases
    values:
      target: [Annual WNV neuroinvasive disease cases]
      location: {locations: ".+-.+"}
checks:
  target-dates: {kind: fixed-date, day: 2022-12-31}
policy: {updates: in-window}
severity: {other-files: error}
