"""Ready-made rules for some laws and agreements: the commented TOML files beside this one, which `loading` reads."""

PRESETS = ("de-urban", "eu-561", "gb-domestic", "us-contract", "at-regional", "example")
DEFAULT_PRESET, EXAMPLE_PRESET = PRESETS[0], PRESETS[-1]
