"""Damage surveys."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.miscmodels.ordinal_model import OrderedModel

from fragilis import analyse
from tests.support import EXAMPLES, TRIALS, case_of, refusal

BINS = pd.read_csv(TRIALS / "survey_bins.csv")
HAZARD = ["--hazard", EXAMPLES / "synthetic_hazard_pga.txt"]


def surveyed(seed, size):
    generator = np.random.default_rng(seed)
    im = generator.lognormal(np.log(0.3), 0.7, size)
    return im, np.searchsorted([0.15, 0.3, 0.6], im / generator.lognormal(0, 0.6, size))


def written(write, header, *columns):
    return write("s.csv", "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns))]))


def medians(*arguments):
    return [state["median"] for state in case_of("survey", *arguments, "--replicates", 2)["limit_states"]]


@settings(max_examples=5)
@given(
    seed=st.integers(0, 1000), link=st.sampled_from(["probit", "logit"]), size=st.sampled_from([150, 3000])
)
def test_both_fits_agree_with_statsmodels(write, seed, link, size):
    im, grades = surveyed(seed, size)
    path, x = written(write, "PGA,DS", im, grades), np.log(im)
    model = OrderedModel(grades, x[:, None], distr=link)
    best = model.fit(method="newton", disp=0).params
    assert medians(path, "--link", link) == pytest.approx(
        np.exp(model.transform_threshold_params(best)[1:-1] / best[0]), rel=1e-3
    )
    lines = [getattr(sm, link.title())(grades >= g, sm.add_constant(x)).fit(disp=0).params for g in (1, 2, 3)]
    assert medians(path, "--link", link, "--method", "separate") == pytest.approx(
        [np.exp(-a / b) for a, b in lines], rel=1e-3
    )


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("DamageState", ["0", "1", "2", "3"]),
        ("Danno", ["D0", "D1", "D2", "D3"]),
        ("Observed", ["None", "slight", "Moderate", "Collapse"]),
    ],
)
def test_grades_are_numbers_codes_or_words(write, header, names):
    im, grades = surveyed(1, 200)
    expected = medians(written(write, "PGA,DS", im, grades))
    path = written(write, f"Id,{header},PGA (g)", range(200), np.array(names)[grades], im)
    assert medians(path) == expected
    assert all("survey" in refusal(other, path) for other in ("edp", "cloud", "ida", "im"))


def test_counts_in_any_arrangement_give_one_fit(write):
    expected, (im, *counts) = medians(TRIALS / "survey_bins.csv"), BINS.to_numpy().T
    assert medians(written(write, "PGA,DS3,DS2,DS1,DS0,Total", im, *counts[::-1], sum(counts))) == expected
    assert medians(written(write, "PGA,N,DS1,DS2,DS3", im, sum(counts), *counts[1:])) == expected
    assert (
        medians(
            written(write, "PGA,Grade,Count", np.tile(im, 4), np.repeat(range(4), im.size), np.ravel(counts))
        )
        == expected
    )


def test_a_column_that_may_count_buildings_is_asked_about(write):
    im, *counts = BINS.to_numpy().T
    path = written(write, "PGA,Grade,Cases", np.tile(im, 4), np.repeat(range(4), im.size), np.ravel(counts))
    assert "number=Cases" in refusal("survey", path)
    assert medians(path, "--columns", "number=Cases") == medians(TRIALS / "survey_bins.csv")


def test_numbers_that_reach_each_grade_are_not_taken_for_those_in_it(write):
    im, *counts = BINS.to_numpy().T
    reaching = np.cumsum(counts[::-1], axis=0)[::-1]
    assert "--layout bins" in refusal("survey", written(write, "PGA,N,DS1,DS2,DS3", im, *reaching))
    assert "--layout bins" in refusal("survey", written(write, "PGA,DS0,DS1,DS2,DS3", im, *reaching))
    assert "whole number" in refusal(
        "survey", written(write, "PGA,DS0,DS1,DS2,DS3", im, *(counts / sum(counts)))
    )


def test_a_survey_without_the_undamaged_or_of_mixed_buildings_is_doubted(write):
    im, grades = surveyed(2, 600)
    case = case_of("survey", written(write, "PGA,DS", im[grades > 0], grades[grades > 0]))
    assert any("left the undamaged ones out" in caution for caution in case["cautions"])
    path = written(
        write, "PGA,DS0,DS1", [0.1, 0.2, 0.3, 0.4, 0.5], [900, 400, 700, 200, 300], [100, 600, 300, 800, 700]
    )
    assert any("times too narrow" in caution for caution in case_of("survey", path)["cautions"])


def test_a_grade_with_no_building_and_rows_with_no_grade_are_named(write):
    im, grades = surveyed(3, 200)
    case = case_of("survey", written(write, "PGA,DS", [*im, 0.4], [*np.where(grades == 2, 3, grades), ""]))
    assert case["limit_states"][1]["median"] == case["limit_states"][2]["median"]
    assert all(
        any(part in text for text in case["notices"]) for part in ("No building is in DS2", "line 202")
    )


@pytest.mark.parametrize("method", ["ordered", "separate"])
def test_the_example_is_sound_and_its_interval_matches_the_bootstrap(method, tmp_path):
    outcome = analyse(
        "survey",
        EXAMPLES / "synthetic_survey.csv",
        hazard=HAZARD[1],
        method=method,
        loss_ratios=[0.05, 0.2, 0.6, 1],
    )
    states = outcome.limit_states
    assert list(outcome.cautions) == [] and states["median"].tolist() == pytest.approx(
        [0.12, 0.25, 0.45, 0.8], rel=0.08
    )
    widths = [np.log(high / low) / 3.92 for low, high in states["rate_interval"]]
    assert widths == pytest.approx(states["rate_cov"].tolist(), rel=0.15)
    outcome.save(project := tmp_path / "survey.fragilis")
    case_of("run", project, "--out", tmp_path, "--formats", "nrml")
    assert {"vulnerability.xml", "fragility_continuous.xml"} <= {path.name for path in tmp_path.rglob("*")}
