"""For each family of rules, the whole text that a team reads."""

# ruff: noqa: E501

from support.classic import METADATA, METADATA_PATH, hub, push, rows, submit
from support.reviewing import changed, csv_text, read_by_the_team

NAME = "2023-01-09-team-model.csv"
SEEN = "date,location,value\n2023-01-07,US,9000\n"


def test_paths():
    report = push({f"data-forecasts/{NAME}": rows()})
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/2023-01-09-team-model.csv` · 20 rows · 2 locations · on time (closes Tue 10 Jan 2023, 23:59 EST)

❌ **The file is in the wrong folder** <sub>[file-location](docs/rules.md#file-location)</sub> 🔧
Move it to `data-forecasts/team-model/2023-01-09-team-model.csv`.

> 🔧 `hubgate fix --write data-forecasts/2023-01-09-team-model.csv` repairs this, and changes no value."""
    assert read_by_the_team(report) == expected


def test_reading():
    report = submit(csv_text(rows(), separator=";"))
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/team-model/2023-01-09-team-model.csv` · 20 rows · 2 locations · on time (closes Tue 10 Jan 2023, 23:59 EST)

❌ **The file separates its cells with semicolons** (line 1) <sub>[file-format](docs/rules.md#file-format)</sub> 🔧
The hub reads plain CSV: UTF-8, commas between cells, points in numbers, one header on the first line. Write it with `readr::write_csv` in R, or `to_csv(index=False)` in pandas. Saving it from a spreadsheet would change its dates and codes.

> 🔧 `hubgate fix --write data-forecasts/team-model/2023-01-09-team-model.csv` repairs this, and changes no value."""
    assert read_by_the_team(report) == expected


def test_cells():
    report = submit(changed(rows(), {"location": "06"}, location="6"))
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/team-model/2023-01-09-team-model.csv` · 20 rows · 2 locations · on time (closes Tue 10 Jan 2023, 23:59 EST)

❌ **`location` codes have lost their leading zeros: `6` for `06`** (10 rows: lines 12, 13, 14, 15, …) <sub>[unknown-value](docs/rules.md#unknown-value)</sub> 🔧
Excel, pandas and R drop them when they take the column for numbers. Put the zeros back, and read the column as text from now on: `dtype=str` in pandas, `colClasses` in R.

> 🔧 `hubgate fix --write data-forecasts/team-model/2023-01-09-team-model.csv` repairs this, and changes no value."""
    assert read_by_the_team(report) == expected


def test_rows():
    report = submit(changed(rows(), 1, value="9"))
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/team-model/2023-01-09-team-model.csv` · 20 rows · 2 locations · on time (closes Tue 10 Jan 2023, 23:59 EST)

❌ **Values fall as the quantile rises** (1 forecast: lines 2, 3) <sub>[not-monotonic](docs/rules.md#not-monotonic)</sub>
For `1 wk ahead inc flu hosp`, United States (`US`), `0.025` has `10.50` (line 2) and `0.15` has `9` (line 3). Within each forecast, sort the values and leave the levels. Do not drop a level.

| line | target | location | quantile | value |
|---|---|---|---|---|
| 2 | `1 wk ahead inc flu hosp` | `US` | 0.025 | 10.50 |
| 3 | `1 wk ahead inc flu hosp` | `US` | 0.15 | 9 |

> 🔧 `hubgate fix --write --unsafe data-forecasts/team-model/2023-01-09-team-model.csv` repairs `not-monotonic`. Run it without `--write` first, to see what it would change."""
    assert read_by_the_team(report) == expected


def test_history():
    report = submit(rows(), now="2023-01-11T08:00-05:00")
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/team-model/2023-01-09-team-model.csv` · 20 rows · 2 locations · late (closed Tue 10 Jan 2023, 23:59 EST)

❌ **The forecast is late** <sub>[window](docs/rules.md#window)</sub>
It arrived on Wed 11 Jan 2023, 08:00 EST; the round closed on Tue 10 Jan 2023, 23:59 EST. Check the date in the file name. If it is right, ask a maintainer whether a late entry is possible."""
    assert read_by_the_team(report) == expected


def test_metadata():
    report = push({METADATA_PATH: METADATA.replace("methods:", "method:")})
    expected = """\
### ❌ Error: 1 problem to fix

📄 `data-forecasts/team-model/metadata-team-model.txt` · metadata

❌ **`methods` is missing; `method` looks like a misspelling of it** <sub>[metadata-schema](docs/rules.md#metadata-schema)</sub>
Correct the metadata.

> 🔧 `hubgate fix --write --unsafe data-forecasts/team-model/metadata-team-model.txt` repairs `metadata-schema`. Run it without `--write` first, to see what it would change."""
    assert read_by_the_team(report) == expected


def test_observed_data():
    report = submit(rows(), base=hub() | {"data-truth/truth-Incident Hospitalizations.csv": SEEN})
    expected = """\
### ⚠️ Warning: passed, with 1 warning

📄 `data-forecasts/team-model/2023-01-09-team-model.csv` · 20 rows · 2 locations · on time (closes Tue 10 Jan 2023, 23:59 EST)

⚠️ **The first horizon is far from the last observation** (1 forecast: line 2) <sub>[far-from-observed](docs/rules.md#far-from-observed)</sub>
For `1 wk ahead inc flu hosp`, United States (`US`) the median is 12.5, and 9,000 was observed on 2023-01-07. Check the units, and that each location has its own series. This does not block the pull request.

| line | target | location | median | observed |
|---|---|---|---|---|
| 2 | `1 wk ahead inc flu hosp` | `US` | 12.5 | `9,000` |"""
    assert read_by_the_team(report) == expected


def test_the_hub():
    report = submit(rows(), base=hub() | {"project-config.json": "{,}"}, may_fail=True)
    expected = """\
### 🛠️ Could not run: this is not the submission's fault

❌ **The hub's own config is at fault** (line 1) <sub>[hub-config](docs/rules.md#hub-config)</sub>
In `project-config.json`: not valid JSON at column 2: `Expecting property name enclosed in double quotes` A maintainer must mend it. There is nothing for the team to change."""
    assert read_by_the_team(report) == expected
