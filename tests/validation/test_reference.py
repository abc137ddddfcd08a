"""Every case of the shared reference.json. None of its values comes from Fragilis."""

import pytest

from tests.support import SHARED, case_of, needs_shared, reference_cases, refusal, value_at


@needs_shared
@pytest.mark.parametrize("case", reference_cases(), ids=lambda case: f"{case['group']}-{case['id']}")
def test_reference_case(case, monkeypatch):
    monkeypatch.chdir(SHARED)
    if "refuses" in case:
        message = refusal(*case["args"], "--json").lower()
        assert any(word in message for word in case["refuses"])
        return
    found = case_of(*case["args"])
    for path, (value, tolerance) in case["expect"].items():
        expected = pytest.approx(value, rel=tolerance, abs=0) if value else pytest.approx(0, abs=tolerance)
        assert value_at(found, path) == expected, path
