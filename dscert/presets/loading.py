"""Rules from a preset or a file."""

import re
from importlib import resources
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.problems import suggestion
from dscert.files.rules.reading import RulesFile, parse_rules, read_rules
from dscert.files.rules.writing import quoted
from dscert.presets import PRESETS


def load_rules(preset_or_file: str | Path, name: str) -> RulesFile:
    """A preset is given `name`; a file keeps its own."""
    if preset_or_file in PRESETS:
        text = resources.files("dscert.presets").joinpath(f"{preset_or_file}.toml").read_text("utf-8")
        name_line = f"name = {quoted(name)}"
        return parse_rules(re.sub(r"(?m)^name = .*", lambda _: name_line, text, count=1), str(preset_or_file))
    if not Path(preset_or_file).exists():
        remedy = suggestion(str(preset_or_file), PRESETS)
        raise InputError(Problem(str(preset_or_file), "is neither a file nor a preset", remedy))
    return read_rules(Path(preset_or_file))
