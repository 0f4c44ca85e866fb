"""Rules from a preset or a file."""

from importlib import resources
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.problems import suggestion
from dscert.files.rules.editing import with_name
from dscert.files.rules.reading import RulesFile, parse_rules, read_rules
from dscert.presets import PRESETS


def load_rules(preset_or_file: str | Path, name: str | None = None) -> RulesFile:
    """A preset is renamed to `name`, if that is given. A file keeps the name that it states."""
    if preset_or_file in PRESETS:
        text = resources.files("dscert.presets").joinpath(f"{preset_or_file}.toml").read_text("utf-8")
        return parse_rules(text if name is None else with_name(text, name), str(preset_or_file))
    if not Path(preset_or_file).exists():
        remedy = suggestion(str(preset_or_file), PRESETS)
        raise InputError(Problem(str(preset_or_file), "is neither a file nor a preset", remedy))
    return read_rules(Path(preset_or_file))
