"""A threshold has a unit, and so has every field and column."""

import re
from dataclasses import replace

import pytest

from fragilis.project.batch import with_limit_states
from fragilis.project.cases import checked, solved
from fragilis.project.examples import examples
from fragilis.project.loading import from_settings
from fragilis.project.overview import summary
from fragilis.workflows.registry import WORKFLOWS
from tests.support import EXAMPLES, TRIALS, case_of, refusal, state_of

PUSHOVER = ("pushover", TRIALS / "etabs_curve.xlsx", "--t1", 0.6, "--gamma", 1.3)
IN_MM = (*PUSHOVER, "--threshold-kind", "roof")


def case(workflow, **settings):
    return solved(from_settings(WORKFLOWS[workflow], settings))


@pytest.fixture
def stripes(write):
    """The same drifts under a heading, times a factor."""
    rows = [
        line.split(",")[-2:]
        for line in (TRIALS / "stripes_g.csv").read_text(encoding="utf-8").splitlines()[1:]
    ]

    def made(heading, factor):
        text = "".join(f"{im},{factor * float(drift):.10g}\n" for im, drift in rows)
        return write(f"{factor}.csv", f"Sa (g),{heading}\n{text}")

    return made


@pytest.mark.parametrize("typed", ["45 mm", "0.045 m", "4,5cm"])
def test_a_roof_threshold_in_any_unit_is_that_of_the_file(typed):
    plain, found = case_of(*IN_MM, "--threshold", 45), case_of(*PUSHOVER, "--threshold", typed)
    assert found["limit_states"] == plain["limit_states"] and found["cautions"] == plain["cautions"]


@pytest.mark.parametrize("threshold", [0.045, 45_000])
def test_a_threshold_far_off_the_curve_is_a_caution_about_its_unit(threshold):
    assert any(
        "another unit" in text and " mm" in text
        for text in case_of(*IN_MM, "--threshold", threshold)["cautions"]
    )


def test_fracas_takes_a_length_and_doubts_a_number_in_millimetres():
    files = (
        "fracas",
        "--backbone",
        EXAMPLES / "synthetic_backbone.csv",
        "--records",
        EXAMPLES / "synthetic_records",
        "--scale",
        "1,3",
        "--replicates",
        20,
    )
    assert state_of(*files, "--threshold", "45 mm") == state_of(*files, "--threshold", 0.045)
    assert any("another unit" in text for text in case_of(*files, "--threshold", 45)["cautions"])
    assert "a length in m" in refusal(*files, "--threshold", "2%")


@pytest.mark.parametrize(
    ("heading", "factor", "flags"),
    [
        ("Drift", 1, ["--threshold", "2%"]),
        ("Drift (%)", 100, ["--threshold", "2%"]),
        ("Drift (%)", 100, ["--threshold", "2"]),
        ("Displacement (mm)", 3000, ["--threshold", "0.06 m"]),
        ("EDP", 300, ["--threshold", "60 mm", "--edp-unit", "cm"]),
    ],
)
def test_a_threshold_is_converted_to_the_unit_of_the_responses(stripes, heading, factor, flags):
    expected = state_of("edp", TRIALS / "stripes_g.csv", "--threshold", 0.02)
    found = state_of("edp", stripes(heading, factor), *flags)
    assert (found["median"], found["threshold"]) == pytest.approx((expected["median"], 0.02 * factor))


def test_a_length_against_responses_with_no_unit_is_refused(stripes):
    assert "--edp-unit" in refusal("edp", stripes("EDP", 300), "--threshold", "60 mm")


def test_a_threshold_keeps_its_unit_when_the_file_is_said_to_be_in_another():
    typed = case("pushover", pushover=TRIALS / "etabs_curve.xlsx", t1=0.6, gamma=1.3, threshold="45 mm")
    restated = solved(typed.with_options({"length_unit": "cm"}))
    assert [checked(each).limit_states[0].threshold for each in (typed, restated)] == [45, 4.5]


def test_limit_states_for_all_are_converted_for_each_case(stripes):
    source = case("edp", stripes=stripes("Roof displacement (mm)", 3000), threshold=60)
    (other,) = with_limit_states([case("edp", stripes=stripes("Roof displacement (m)", 3))], source)
    assert other.options.threshold == pytest.approx((0.06,))
    table = summary([source, solved(other)])
    assert table.columns["Threshold in"] == ("mm", "m") and table.heading("Median") == "Median (g)"


def test_other_values_are_converted_to_the_unit_of_their_field():
    frame = case("pushover", pushover=TRIALS / "etabs_curve.xlsx", heights="9 m", export_range="1 m/s2, 2 g")
    assert frame.options.value("heights") == (9000,)
    assert frame.options.export_range == pytest.approx((1 / 9.80665, 2))


def test_a_typed_median_states_its_unit():
    hazard = ("--beta", 0.4, "--hazard", TRIALS / "hazard.csv")
    in_g, typed = (
        state_of("known", "--median", 0.5, *hazard),
        state_of("known", "--median", "490.3325 cm/s2", *hazard),
    )
    assert (typed["rate"], typed["median"]) == pytest.approx((in_g["rate"], 490.3325))


@pytest.mark.parametrize("name", ["laquila", "edp", "cloud", "ida", "survey", "fracas", "pinching", "class"])
def test_every_column_of_ims_shows_its_unit(name):
    done = solved(examples()[name].case().with_options({"loss_levels": 5}))
    headings = [
        table.heading(column) for table in done.presentation.tables for column in table.numeric_names()
    ]
    of_ims = [heading for heading in headings if re.match("Median|IM( at|$| \\()|Break IM", heading)]
    assert of_ims and all(heading.endswith("(g)") for heading in of_ims), of_ims


def test_a_unit_on_one_median_does_not_change_what_the_others_mean():
    typed = case("known", median="3 m/s2, 8 m/s2", beta=0.4)
    first, second = typed.options.limit_states
    mixed = solved(
        typed.with_options(
            {"limit_states": [replace(first, threshold=0.3, unit="g"), replace(second, unit="")]}
        )
    )
    assert "--im-unit" in mixed.error_with_flags
    stated = checked(solved(mixed.with_options({"im_unit": "m/s2"})))
    assert [state.median for state in stated.limit_states] == pytest.approx([0.3 * 9.80665, 8])
