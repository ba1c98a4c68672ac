"""The Scenario Hub's preset, with a three-week round of our own."""

import io
import zipfile
from datetime import date, timedelta

from support import classic, reviewing

ROUND = "2023-04-16"
PATH = f"data-processed/team-model/{ROUND}-team-model.csv"
SCENARIOS = {"A-2023-04-16": "low", "B-2023-04-16": "high"}
LEVELS = ("0.01", "0.025", *(f"{n / 20:g}" for n in range(1, 20)), "0.975", "0.99")
OUTCOMES = [f"{kind} {thing}" for thing in ("death", "case", "hosp") for kind in ("inc", "cum")]


def hub():
    return {
        "hubgate.yml": f"""\
version: 1
preset: covid19-scenario-hub
rounds:
  {ROUND}:
    horizons: 3
    scenarios: {{A-2023-04-16: low, B-2023-04-16: high}}
""",
        "data-locations/locations.csv": classic.LOCATIONS,
        "data-processed/team-model/metadata-team-model.txt": classic.METADATA,
    }


def rows(weeks=3, outcomes=OUTCOMES, locations=("06",), samples=None):
    outputs = [
        {"type": "point" if q == "NA" else "quantile", "quantile": q} for q in (*LEVELS, "NA")
    ]
    outputs = [{"sample": str(id)} for id in samples] if samples else outputs
    return [
        {
            "model_projection_date": ROUND,
            "scenario_name": name,
            "scenario_id": id,
            "target": f"{week} wk ahead {outcome}",
            "target_end_date": str(date.fromisoformat(ROUND) + timedelta(7 * week - 1)),
            "location": location,
            **output,
            "value": str(1000 + 100 * week + rank),
        }
        for id, name in SCENARIOS.items()
        for location in locations
        for outcome in outcomes
        for week in range(1, weeks + 1)
        for rank, output in enumerate(outputs)
    ]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, reviewing.as_bytes(content))
    return file.getvalue()


def submit(content, path=PATH, base=None):
    return reviewing.review(base or hub(), {path: content}, "2023-05-30T12:00Z")
