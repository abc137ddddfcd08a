"""Numbers as people type them, in a field, a flag or a keyword."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis.model.errors import InputError
from fragilis.workflows.registry import WORKFLOWS


def typed(workflow, name, text):
    return WORKFLOWS[workflow].options().changed({name: text}).value(name)


@pytest.mark.parametrize(
    ("workflow", "name", "text", "value"),
    [
        ("spectrum", "periods", "0,1", (0, 1)),
        ("spectrum", "periods", "0,05", (0.05,)),
        ("spectrum", "periods", "0,1; 0,5", (0.1, 0.5)),
        ("spectrum", "periods", "200 ms, 1 s", (0.2, 1)),
        ("spectrum", "periods", "0,5 s", (0.5,)),
        ("spectrum", "damping", "2%", 0.02),
        ("spectrum", "damping", "2,5 %", 0.025),
        ("spectrum", "t1", "1,250", 1.25),
        ("known", "median", "0,700", (0.7,)),
        ("known", "beta", "0,4", (0.4,)),
        ("known", "lifetime", "0,500", 0.5),
        ("known", "lifetime", "1,000.5", 1000.5),
        ("known", "lifetime", "1.000,5", 1000.5),
        ("known", "lifetime", "50 years", 50),
        ("known", "loss_ratios", "5%, 20%", (0.05, 0.2)),
        ("edp", "replicates", "1,000", 1000),
        ("edp", "target_rate", "2e-4 /yr", 2e-4),
        ("portfolio", "distance", "500 m", 0.5),
        ("fracas", "target_ag", "2.4517 m/s²", pytest.approx(0.25, rel=1e-4)),
        ("fracas", "inelastic_only", "no", False),
        ("fracas", "inelastic_only", "True", True),
        ("fracas", "inelastic_only", np.True_, True),
    ],
)
def test_a_typed_value_is_read_as_it_is_meant(workflow, name, text, value):
    assert typed(workflow, name, text) == value


@pytest.mark.parametrize(
    ("workflow", "name", "text", "words"),
    [
        ("known", "lifetime", "1,000", "1000 or 1.0"),
        ("portfolio", "return_periods", "1,000", "1000 or 1.0"),
        ("known", "lifetime", "5 mm", "a length in mm"),
        ("known", "lifetime", "5 moons", "'moons' is not known"),
        ("known", "loss_ratios", "5, 20, 60%", "only some values have a unit"),
        ("fracas", "inelastic_only", "perhaps", "neither yes nor no"),
    ],
)
def test_a_value_in_doubt_is_refused(workflow, name, text, words):
    with pytest.raises(InputError, match=words):
        typed(workflow, name, text)


@given(st.lists(st.floats(1e-3, 99).map(lambda value: float(f"{value:.3g}")), min_size=2, max_size=5))
def test_a_list_reads_alike_in_each_notation(periods):
    texts = [repr(period) for period in periods]
    for text in (",".join(texts), ", ".join(texts), " s, ".join(texts) + " s"):
        assert typed("spectrum", "periods", text) == tuple(periods)
    commas = "; ".join(texts).replace(".", ",")
    assert typed("spectrum", "periods", commas) == tuple(periods)
