"""One small instance and solution with awkward ids, and ways to alter it."""

import pytest

from dscert.errors import InputError
from dscert.files import read_instance, read_solution

FILES = {
    "elements.csv": """\
id,start,end,kind,cover,rest,driving,cost,can_start,can_end,duty_types,pieces_before,block,from,to
007-on,5:50,6:00,supplement,,,,,yes,no,early late,0 1,B1,Süd,Süd
007,6:00,7:10:30,task,once,5,60,1250.5,no,yes,early,0,B1,Süd,Markt
NA,7:20,13:05,,,7.5,,12.25,,,,1,B1,Markt,Süd
Müller,18:05,23:50,task,at_least_once,0,,3,yes,yes,late,2+,B2,Süd,Markt
1e5,24:10,25:15,task,once,0,45,0.75,yes,yes,,,B2,Markt,Süd
""",
    "links.csv": """\
from,to,kind,rest,cost,duty_types
007-on,007,stay,0,0,
007,NA,stay,7.5,1250.5,early late
NA,Müller,change,1:30,2.25,late
Müller,1e5,stay,,0.5,
""",
    "rules.toml": """\
format = 1
name = "Süd"

[break_rules.one]
kind = "block"
blocks = [30]

[duty_types.early]
cost = 0.1
break_rules = ["one"]
start = { min = "-0:10" }

[duty_types.late]
pieces = { max = 3, rate = 4 }
work = { max = 540, rate = 0.5 }

[base_constraints.cap]
weights = { late = 1 }
max = 2
""",
    "solution/duties.csv": """\
duty,type,value,fixed,cost,elements
01,early,1,yes,1234.5,007-on 007 | NA
D2,late,0.125,no,,Müller 1e5
D3,tripper,0.875,no,2000,Müller
D4,late,,,12.5,1e5
""",
    "solution/duals.csv": """\
row,dual
007,1065.706469
NA,-93.4
Müller,0.000012
1e5,23.125
cap,-39.99239
""",
}
TABLES = [name for name in FILES if name.endswith(".csv")]


def write(folder, files):
    """A file is text, bytes, or None to leave it out."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(folder, changes=None):
    instance = read_instance(write(folder, FILES | (changes or {})))
    return instance, read_solution(folder / "solution", instance)


def edited(name, *replacements):
    text = FILES[name]
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return {name: text}


def problems(folder, changes):
    with pytest.raises(InputError) as caught:
        read(folder, changes)
    return caught.value.problems
