"""The tuning of both engines, as a job hands it to them."""

from dataclasses import dataclass, field

from dscert.pricing.cpsat.parameters import CpSatParams
from dscert.pricing.labels.parameters import LabelParams


@dataclass(frozen=True, kw_only=True)
class PricingParams:
    labels: LabelParams = field(default_factory=LabelParams)
    cpsat: CpSatParams = field(default_factory=CpSatParams)
