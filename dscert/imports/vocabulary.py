"""Looks up the words of words.toml, in all its languages at once."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from importlib import resources
from typing import Literal

Section = Literal["columns", "parts", "events", "cells"]

_LONGEST_TEXT = 200


@cache
def words_of(section: Section) -> dict[str, list[str]]:
    """For each meaning, its words in the file's order."""
    languages = tomllib.loads(resources.files("dscert.imports").joinpath("words.toml").read_text("utf-8"))
    words = defaultdict[str, list[str]](list)
    for language in languages.values():
        for meaning, listed in language[section].items():
            words[meaning] += listed.split()
    return dict(words)


def unaccented(text: str) -> str:
    """In lower case. Only the beginning of a long text is kept."""
    decomposed = unicodedata.normalize("NFKD", text[:_LONGEST_TEXT].casefold())
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(4096)
def meanings(section: Section, text: str) -> frozenset[str]:
    """Of the words within the text. `MealBreak` is two words."""
    spaced = _spaced(text)
    return frozenset(meaning for meaning in words_of(section) if _pattern(section, meaning).search(spaced))


def without(section: Section, text: str, *any_of: str) -> str:
    """The text, unaccented, with blanks for the words of these meanings."""
    rest = unaccented(text)
    for meaning in any_of:
        rest = _pattern(section, meaning).sub(" ", rest)
    return rest


@lru_cache(4096)
def without_negated(text: str, *any_of: str) -> str:
    """A kind of event, less the words of these meanings that follow a negation, as in `Drive (no meal break)`."""
    negation = _pattern("events", "negation").pattern
    negated = "|".join(_pattern("events", meaning).pattern for meaning in any_of)
    return re.sub(rf"{negation}(?:[ _-]+(?:{negated}))+", " ", _spaced(text))


def _spaced(text: str) -> str:
    return unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


@lru_cache(4096)
def is_only(section: Section, text: str, meaning: str, *beside: str) -> bool:
    """Whether the text has a word of this meaning, and no letters but those of words with the meanings `beside`."""
    rest, found = _pattern(section, meaning).subn("", unaccented(text))
    for other in beside:
        rest = _pattern(section, other).sub("", rest)
    return found > 0 and not any(map(str.isalpha, rest))


@cache
def _pattern(section: Section, meaning: str) -> re.Pattern[str]:
    longest_first = sorted(words_of(section)[meaning], key=len, reverse=True)
    choices = "|".join(word.replace("*", "[a-z]*").replace("_", "[^a-z]?") for word in longest_first)
    return re.compile(rf"(?<![a-z])(?:{choices})(?![a-z])")
