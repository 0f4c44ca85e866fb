"""The reference material beside the checkout. Tests that read it skip when it is absent."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
every_shared_case = pytest.mark.parametrize("case", sorted(SHARED.glob("cases/*")), ids=lambda folder: folder.name)
