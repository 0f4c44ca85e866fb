"""HTML built from tags. Any plain string is escaped, so text cannot become markup by oversight."""

from collections.abc import Iterable
from html import escape
from importlib import resources

from dscert.report.tables import Table
from dscert.report.text import printable
from dscert.version import __version__


class Html(str):
    """Markup that is safe as it stands."""


Child = str | None | Iterable["Child"]


def joined(*children: Child) -> Html:
    pieces: list[str] = []
    for child in children:
        if isinstance(child, str):
            pieces.append(child if isinstance(child, Html) else escape(printable(child)))
        elif child is not None:
            pieces.append(joined(*child))
    return Html("".join(pieces))


def tag(name: str, /, *children: Child, **attributes: object) -> Html:
    """`class_` gives `class`, and `text_anchor` gives `text-anchor`. An attribute that is None is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(printable(str(value)))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{joined(*children)}</{name}>")


def section(title: str, *children: Child, caption: str = "") -> Html:
    return tag("section", tag("h2", title), tag("p", caption, class_="caption") if caption else None, *children)


def grid(table: Table) -> Html:
    kinds = ["number" if heading.is_number else None for heading in table.headings]
    head = tag("tr", (tag("th", h.text, class_=kind) for h, kind in zip(table.headings, kinds, strict=True)))
    rows = (tag("tr", (tag("td", c, class_=kind) for c, kind in zip(row, kinds, strict=True))) for row in table.rows)
    return tag("div", tag("table", tag("thead", head), tag("tbody", rows)), class_="wide")


def table_section(table: Table) -> Html:
    return section(table.title, grid(table), caption=table.caption)


def legend(entries: dict[str, str]) -> Html:
    """`entries` maps the class of a swatch to its meaning."""
    return tag("p", (tag("span", tag("i", class_=kind), text) for kind, text in entries.items()), class_="legend")


def page(title: str, *children: Child) -> str:
    style = resources.files("dscert.report.html").joinpath("style.css").read_text(encoding="utf-8")
    markup = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        f"{tag('title', title)}\n<style>\n{style}</style></head>\n"
        f"{tag('body', tag('main', *children), tag('footer', f'dscert {__version__}'))}</html>\n"
    )
    return markup.encode("ascii", "xmlcharrefreplace").decode()  # so that it survives a pipe in any locale
