"""Seeded damage to a file."""

import random
import re

from hypothesis import strategies

_TOKENS = [
    *(
        b"",
        b",",
        b";",
        b'"',
        b"\n",
        b"\0",
        b"\xff",
        b"|",
        b" ",
        b"=",
        b"[",
        b"{}",
        b"[]",
        b"-",
        b"0",
        b"1",
        b"2",
        b"-1",
    ),
    *(b"1e999", b"1e-999999", b"9" * 30, b"nan", b"1,234", b"0:00", b"-9:00", b"335:59", b"99991231", b"00010101"),
    *(b"1900-01-01 1:00", b"true", "²".encode(), "٣".encode()),
]


def damaged(data):
    """Any bytes, or `data` with a few words, lines or bytes changed."""
    edits = strategies.integers(0, 2**32).map(lambda seed: _edited(data, random.Random(seed)))
    return strategies.integers(0, 9).flatmap(lambda choice: edits if choice < 9 else strategies.binary())


def _edited(data, rng):
    for _ in range(rng.randint(1, 3)):
        pieces = re.split(rng.choice([rb"([,\s=]+)", rb"([,\s=]+)", rb"(\n)", rb"(?s)(.)"]), data)
        pieces[2 * rng.randrange(len(pieces) // 2 + 1)] = rng.choice(rng.choice([_TOKENS, pieces[::2]]))
        data = b"".join(pieces)
    return data[: rng.randint(0, len(data))] if rng.random() < 0.05 else data
