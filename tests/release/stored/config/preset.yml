version: 1
preset: dod-cli
round_dates: [2022-10-12]
