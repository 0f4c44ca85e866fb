import pytest

from dscert.pricing.cpsat.parameters import CpSatParams, PresolveParams, SizeParams, SubgradientParams
from dscert.pricing.labels.parameters import RoundParams, SweepParams, TableParams


@pytest.mark.parametrize(
    ("params", "name", "value"),
    [
        (TableParams, "fallback_buckets", (40, 0)),
        (SweepParams, "narrow_beam", 0),
        (RoundParams, "first_reach", 1.5),
        (RoundParams, "scout_beam", float("nan")),
        (SizeParams, "most_edges", 0),
        (SubgradientParams, "first_steps", 0),
        (PresolveParams, "compact_below", 0),
        (CpSatParams, "work_limit", -1),
    ],
)
def test_a_value_out_of_range_is_refused_by_name(params, name, value):
    """It would otherwise fail deep inside a search."""
    with pytest.raises(ValueError, match=f"{name} must be"):
        params(**{name: value})
