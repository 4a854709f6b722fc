"""Who travels: the ways that each profile may use, and its speed on them. docs/roads.md has the origin."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..translation import tr

CAR, LEGACY = "car", "legacy"
FERRY = "ferry"
# A line's OpenStreetMap tags, in lower case and without empty ones. Every source is put in these terms.
Tags = dict[str, str]

_PERMITS = ("yes", "designated", "permissive", "official")
_LIMITED = ("destination", "delivery", "customers", "dismount")
_RESERVED = ("private", "permit", "agricultural", "forestry", "military", "emergency", "psv", "bus")
_BANS = ("no", "use_sidepath")
_ACCESS_VALUES = frozenset((*_PERMITS, *_LIMITED, *_RESERVED, *_BANS))
_MOTOR = ("motorcar", "motor_vehicle", "vehicle", "access")

# Km/h where no limit is tagged: round figures for a car in a town, which the result states.
_MOTORWAYS = {"motorway": 100, "motorway_link": 60}
_STREETS = {
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
_DRIVEN = {**_MOTORWAYS, **_STREETS, "unknown": 30, FERRY: 5}
_PATHS = ("track", "pedestrian", "cycleway", "path", "footway")
_DRIVEN_IF_PERMITTED = dict.fromkeys((*_PATHS, "bridleway", "busway"), 10)
_WALKED = (*_STREETS, "unknown", *_PATHS, "steps", "platform", "corridor", FERRY)
CLASSES = (*_MOTORWAYS, *_WALKED, "bridleway", "busway")


@dataclass(frozen=True)
class Profile:
    """`speeds` has the km/h of each class that is used, and `if_permitted` of those that a tag may open.

    `modes` are the access tags that count, the most specific first, and `bans` their values that close a way.
    `usual_speed` is for lines without a class.
    """

    speeds: dict[str, int]
    usual_speed: int
    modes: tuple[str, ...] = ()
    if_permitted: dict[str, int] = field(default_factory=dict)
    bans: tuple[str, ...] = (*_BANS, *_RESERVED)
    is_motorised: bool = True
    obeys_oneway: bool = True

    @property
    def reads_restrictions(self) -> bool:
        """Whether access, ferries, tunnels and limits by direction count."""
        return bool(self.modes)

    def class_of(self, tags: Tags) -> str:
        return FERRY if self.reads_restrictions and tags.get("route") == FERRY else tags.get("highway", "")

    def speed_on(self, tags: Tags) -> int:
        """By its class, or 0 if that is not used."""
        name = self.class_of(tags)
        if name in self.if_permitted:
            mode, value = self._access(tags)
            if mode != "access" and value in _PERMITS:
                return self.if_permitted[name]
        return self.speeds.get(name, 0)

    def ban(self, tags: Tags, heading: str = "") -> str:
        """The tag that closes the way, or closes it `forward` or `backward`. Empty if it is open."""
        if not self.reads_restrictions:
            return ""
        mode, value = self._access(tags, heading)
        if value in self.bans:
            return f"{mode}={value}"
        for key, closed in (("impassable", "yes"), ("smoothness", "impassable")):
            if tags.get(key) == closed:
                return f"{key}={closed}"
        # Its direction changes with the hour, so no trip can count on it.
        if self.obeys_oneway and tags.get("oneway") == "reversible":
            return "oneway=reversible"
        if not self.is_motorised:
            return "motorroad=yes" if tags.get("motorroad") == "yes" and mode != self.modes[0] else ""
        if tags.get("route") == FERRY and mode in ("", "access") and tags.keys() & {"foot", "bicycle"}:
            return tr("passenger ferry")
        return ""

    def _access(self, tags: Tags, heading: str = "") -> tuple[str, str]:
        for mode in self.modes:
            for key in (f"{mode}:{heading}", mode):
                if tags.get(key) in _ACCESS_VALUES:
                    return key, tags[key]
        return "", ""

    def is_through(self, tags: Tags) -> bool:
        """Whether it is entered only from other roads. A passage through a building is at ground level."""
        name = self.class_of(tags)
        is_tunnel = tags.get("tunnel") in ("yes", "true", "t", "1", "avalanche_protector")
        return self.reads_restrictions and (name in _MOTORWAYS or name == FERRY or is_tunnel)


# Processing's PROFILE numbers them, so a new one goes last. QGIS's network analysis also assumes 50 km/h.
PROFILES = {
    CAR: Profile(_DRIVEN, 50, _MOTOR, _DRIVEN_IF_PERMITTED),
    "emergency": Profile(
        {**_DRIVEN, "busway": 30, "track": 10, "pedestrian": 10},
        50,
        ("emergency", *_MOTOR),
        dict.fromkeys(("cycleway", "path", "footway", "bridleway"), 10),
        bans=_BANS,
    ),
    "bicycle": Profile(
        dict.fromkeys((*_STREETS, "unknown", "cycleway"), 15)
        | {"track": 12, "path": 13, "pedestrian": 4, "footway": 4, "steps": 2, FERRY: 5},
        15,
        ("bicycle", "vehicle", "access"),
        dict.fromkeys(("pedestrian", "footway", "bridleway", "busway"), 15),
        is_motorised=False,
    ),
    "foot": Profile(
        dict.fromkeys(_WALKED, 5),
        5,
        ("foot", "access"),
        dict.fromkeys(("bridleway", "busway"), 5),
        is_motorised=False,
        obeys_oneway=False,
    ),
    # Studies stored by version 1.1 keep their answers under this one.
    LEGACY: Profile({**_MOTORWAYS, **_STREETS, "busway": 30}, 50),
}


def profile_titles() -> dict[str, str]:
    return {
        CAR: tr("Car"),
        "emergency": tr("Emergency vehicle"),
        "bicycle": tr("Bicycle"),
        "foot": tr("On foot"),
        LEGACY: tr("Car, as in version 1.1"),
    }
