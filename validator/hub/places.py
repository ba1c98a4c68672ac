"""A hub's locations: their codes, and the names that people use for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

_STATES = """\
01 AL Alabama|02 AK Alaska|04 AZ Arizona|05 AR Arkansas|06 CA California|08 CO Colorado
09 CT Connecticut|10 DE Delaware|11 DC District of Columbia|12 FL Florida|13 GA Georgia
15 HI Hawaii|16 ID Idaho|17 IL Illinois|18 IN Indiana|19 IA Iowa|20 KS Kansas|21 KY Kentucky
22 LA Louisiana|23 ME Maine|24 MD Maryland|25 MA Massachusetts|26 MI Michigan|27 MN Minnesota
28 MS Mississippi|29 MO Missouri|30 MT Montana|31 NE Nebraska|32 NV Nevada|33 NH New Hampshire
34 NJ New Jersey|35 NM New Mexico|36 NY New York|37 NC North Carolina|38 ND North Dakota
39 OH Ohio|40 OK Oklahoma|41 OR Oregon|42 PA Pennsylvania|44 RI Rhode Island
45 SC South Carolina|46 SD South Dakota|47 TN Tennessee|48 TX Texas|49 UT Utah|50 VT Vermont
51 VA Virginia|53 WA Washington|54 WV West Virginia|55 WI Wisconsin|56 WY Wyoming
60 AS American Samoa|66 GU Guam|69 MP Northern Mariana Islands|72 PR Puerto Rico
74 UM U.S. Minor Outlying Islands|78 VI Virgin Islands|US USA United States"""
US_STATES = {
    fips: (abbreviation, name)
    for fips, abbreviation, name in (
        state.split(" ", 2) for state in _STATES.replace("\n", "|").split("|")
    )
}
NATION = "US"


@dataclass(frozen=True)
class Places:
    file: str = ""
    rows: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The hub's locations file, by code."""
    fips: bool = False
    """Whether the hub's codes are US FIPS codes."""

    def name(self, location: str) -> str:
        """A name for people; the code itself where none is known."""
        if self.fips and location in US_STATES:
            return US_STATES[location][1]
        name = self.rows.get(location, {}).get("location_name") or location
        if self.fips and name != location and location[:2] in US_STATES:
            return f"{name}, {US_STATES[location[:2]][0]}"
        return name

    def knows(self, location: str) -> bool:
        """Whether it is the code of some place, whether or not the hub takes forecasts for it."""
        is_county = len(location) == 5 and location.isdecimal() and location[:2] != "00"
        is_american = location in US_STATES or is_county
        return location in self.rows or (self.fips and is_american)

    @cached_property
    def aliases(self) -> Mapping[str, Sequence[str]]:
        """The codes that each other name, in lower case, could stand for."""
        found: defaultdict[str, list[str]] = defaultdict(list)
        for location, row in self.rows.items():
            for column in ("abbreviation", "location_name", "fips"):
                if row.get(column):
                    found[row[column].casefold()].append(location)
        for location, names in US_STATES.items() if self.fips else ():
            for name in names:
                found[name.casefold()] = [location]
        for name in ("national", "nation"):
            found.setdefault(name, [NATION])
        return dict(found)
