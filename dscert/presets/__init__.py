"""Rule presets: the commented TOML files beside this one."""

PRESETS = ("de-urban", "eu-561", "gb-domestic", "us-contract", "at-regional", "example")
DEFAULT_PRESET, EXAMPLE_PRESET = PRESETS[0], PRESETS[-1]
