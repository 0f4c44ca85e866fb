"""The compiled label search: exact for every rule, and guided by backward bounds."""

from dscert.pricing.labels.engine import LabelEngine

__all__ = ["LabelEngine"]
