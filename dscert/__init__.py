"""Certify public-transport duty plans."""
