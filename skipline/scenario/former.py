"""Defaults that a release has changed. Work that was stored under the former one goes on with it."""

# By problem and dotted key: the former value as it is stored, or None if there was none.
# tests/test_released_builtins.py fails if a default changes and is not listed here.
FORMER_DEFAULTS: dict[str, dict[str, object]] = {
    "capsule": {
        "design.rounds": 4,
        "corridor.load_margin": "2.0 %",  # this and the next are crew-10g's
        "success.load_tolerance": "2.0 %",
    },
    "banked-capsule": dict.fromkeys(("corridor.flight_path_angle", "corridor.range", "corridor.cross_range")),
}
