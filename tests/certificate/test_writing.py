import json
from importlib import resources

import jsonschema
import pytest

import dscert
from dscert.certificate.reading import parse_certificate
from dscert.certificate.writing import certificate_json
from dscert.files import read_instance, read_solution
from dscert.options import Options
from tests.support.command import DEPOT
from tests.support.masters import GAPPED, dearer_plan, with_a_gap
from tests.support.shared import ROOT

SCHEMA = json.loads(resources.files("dscert.certificate").joinpath("schema.json").read_text())


@pytest.mark.parametrize(
    "options", [Options(), Options(tighten=True), Options(relaxation="plain"), Options(time_limit=0.0)]
)
def test_a_certificate_meets_the_schema_and_reads_back(options):
    """The schema lists exactly the keys written, and reading loses nothing."""
    instance = read_instance(DEPOT)
    text = certificate_json(dscert.certify(instance, read_solution(DEPOT / "solution", instance), options))
    jsonschema.validate(json.loads(text), SCHEMA)
    assert set(json.loads(text)) == set(SCHEMA["properties"])
    assert certificate_json(parse_certificate(text, instance).certificate) == text


@pytest.mark.slow
def test_leaves_and_exchanges_meet_the_schema_and_read_back():
    seen = set()
    for instance, costs, _ in map(with_a_gap, GAPPED[:8]):
        certificate = dscert.improve(instance, dearer_plan(instance, costs, 0), Options(prove="optimal"))
        jsonschema.validate(json.loads(text := certificate_json(certificate)), SCHEMA)
        assert certificate_json(parse_certificate(text, instance).certificate) == text
        seen |= {type(item).__name__ for item in (*certificate.leaves, *certificate.improvement.exchanges)}
    assert seen == {"Leaf", "Exchange"}


def test_the_stored_certificate_meets_the_schema():
    """Format 1 stays format 1."""
    jsonschema.validate(json.loads((DEPOT / "certificate.json").read_text()), SCHEMA)


def test_the_specification_names_every_key():
    """No key of a certificate or a relaxation goes undocumented."""
    manual = (ROOT / "docs" / "certificate.md").read_text()
    keys = {key.removesuffix("_exact") for key in SCHEMA["required"] + SCHEMA["$defs"]["relaxation"]["required"]}
    assert [key for key in keys if f"`{key}`" not in manual and f"`{key}." not in manual] == []
