"""How the stored links differ from those that the rules give, and what a user is told of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from dscert.files.linking.link_source import Pair
from dscert.files.problems import some_of
from dscert.model.text import counted, duration_text

MOST_COUNTED = 10_000  # an edit may call for more links than any file could hold
_REMEDY = "Run `dscert import again INSTANCE`, or import the source with --rules naming this rules.toml."


@dataclass
class Differences:
    lacking_links: list[Pair] = field(default_factory=list)
    excess_links: list[Pair] = field(default_factory=list)
    altered_links: list[Pair] = field(default_factory=list)
    needless_layovers: list[str] = field(default_factory=list)  # by the task before
    lacking_layovers: list[str] = field(default_factory=list)
    lacking_signing: dict[str, None] = field(default_factory=dict)  # by place
    excess_signing: dict[str, None] = field(default_factory=dict)
    outgrown_max_travel: int | None = None  # the one that the links were made with, where the rules now allow more

    def warnings(self) -> Iterator[str]:
        if too_few := "; ".join(self._too_few()):
            yield (
                f"The links no longer follow from [links] and [places]: {too_few}. "
                f"A plan that keeps rules.toml may cost less than the bound. {_REMEDY}"
            )
        if too_many := "; ".join(self._too_many()):
            yield (
                f"The links offer more than [links] and [places] allow: {too_many}. "
                f"A duty that uses them counts as legal, and the gap may overstate the saving. {_REMEDY}"
            )

    def _too_few(self) -> Iterator[str]:
        if self.lacking_links:
            yield f"links.csv lacks {_some_links(self.lacking_links)}"
        if self.altered_links:
            yield f"links.csv has another travel time or kind for {_some_links(self.altered_links)}"
        if self.outgrown_max_travel is not None:
            yield f"links.csv was made with a max_travel of {duration_text(self.outgrown_max_travel)}"
        if self.needless_layovers:
            yield f"a driver must still attend the layovers after {some_of(self.needless_layovers)}"
        if self.lacking_signing:
            yield f"elements.csv lacks sign-ons or sign-offs at {some_of(self.lacking_signing)}"

    def _too_many(self) -> Iterator[str]:
        if self.excess_links:
            yield f"links.csv holds {_some_links(self.excess_links)}"
        if self.lacking_layovers:
            yield f"no driver need attend the layovers after {some_of(self.lacking_layovers)}"
        if self.excess_signing:
            yield f"elements.csv holds sign-ons or sign-offs at {some_of(self.excess_signing)}"


def _some_links(pairs: list[Pair]) -> str:
    number = f"over {MOST_COUNTED:,} links" if len(pairs) > MOST_COUNTED else counted(len(pairs), "link")
    return f"{number}, such as {some_of([' to '.join(pairs[0])])}"
