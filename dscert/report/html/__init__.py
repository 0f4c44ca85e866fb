"""Self-contained pages: no script, no font and no request, so they work offline and print."""

from dscert.report.html.pages import certificate_page, check_page

__all__ = ["certificate_page", "check_page"]
