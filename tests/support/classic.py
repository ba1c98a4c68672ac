"""A small classic hub with a `project-config.json`."""

import json
from datetime import date, timedelta

from support import reviewing

NOW = "2023-01-09T12:00-05:00"
PATH = "data-forecasts/team-model/2023-01-09-team-model.csv"
METADATA_PATH = "data-forecasts/team-model/metadata-team-model.txt"
LEVELS = ("0.025", "0.15", "0.5", "0.975")
LOCATIONS = """\
location,location_name,population
US,US,330000000
06,California,39000000
48,Texas,29000000
"""
METADATA = """\
team_name: Example team
model_name: Example model
model_abbr: team-model
model_contributors: The team <team@example.org>
website_url: https://example.org
license: cc-by-4.0
team_model_designation: primary
methods: A trend.
ensemble_of_hub_models: false
data_inputs: Admissions
"""


def hub(own=None, **config):
    group = {
        "targets": ["1 wk ahead inc flu hosp", "2 wk ahead inc flu hosp"],
        "locations": ["US", "06", "48"],
        "quantiles": list(map(float, LEVELS)),
    }
    settings = {
        "forecast_folder_name": "data-forecasts",
        "target_groups": [group],
        "forecast_dates": ["2023-01-02", "2023-01-09", "2023-01-16"],
    }
    return {
        "project-config.json": json.dumps(settings | config),
        "data-locations/locations.csv": LOCATIONS,
        "accepted-licenses.csv": "license\ncc-by-4.0\nmit\n",
        METADATA_PATH: METADATA,
        **({"hubgate.yml": f"version: 1\n{own}"} if own else {}),
    }


def rows(
    day="2023-01-09",
    ends="2023-01-14",
    outcome="inc flu hosp",
    locations=("US", "06"),
    levels=LEVELS,
):
    return [
        {
            "forecast_date": day,
            "target": f"{week} wk ahead {outcome}",
            "target_end_date": str(date.fromisoformat(ends) + timedelta(weeks=week - 1)),
            "location": location,
            "type": "point" if level == "NA" else "quantile",
            "quantile": level,
            "value": f"{10 * week + rank}.50",
        }
        for location in locations
        for week in (1, 2)
        for rank, level in enumerate((*levels, "NA"))
    ]


def push(changes, base=None, now=NOW, **options):
    return reviewing.review(base or hub(), changes, now, **options)


def submit(content, path=PATH, **options):
    return push({path: content}, **options)
