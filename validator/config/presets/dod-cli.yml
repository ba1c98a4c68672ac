version: 1
name: DoD COVID-like illness collaboration
layout: classic
round_dates: {from: 2022-10-12, to: 2023-05-24, every_days: 7}
window: {closes: 0}
task_defaults:
  outputs:
    point: {maximum: 100}
    quantile: {maximum: 100, required: true}
tasks:
  illness:
    units: percent of visits
    values:
      target: ["{1..4} wk ahead CLI pct"]
      location: [National_Capital_Region, Tidewater, San_Antonio, Hawaii, San_Diego, Bragg_Pope,
                 Hood, Colorado_Springs, Bliss_White_Sands, Lejeune_Cherry_Point, Lewis_McChord,
                 Pensacola_Eglin, Benning, Jacksonville, Campbell]
checks:
  target-dates: {kind: week-ahead, week_one: same-week}
  # The hub caps its percentages by listing every market's population as 100.
  population: {kind: population, allow_equal: true, optional: true}
policy: {updates: in-window}
severity: {other-files: error}
