"""Cautions: when they come, what they say, where they go, and what their remedies do."""

import pypdf
import pytest
from scipy import integrate, stats

from fragilis import analyse
from fragilis.project import derived, overview
from fragilis.project.cases import checked, solved
from fragilis.project.examples import example_named
from fragilis.project.loading import from_settings
from fragilis.report import exports
from fragilis.workflows.registry import WORKFLOWS
from tests.support import SHARED, TRIALS, case_of, needs_shared


def known(**settings):
    return solved(from_settings(WORKFLOWS["known"], {"beta": 0.4, **settings}))


@pytest.mark.parametrize("name", ["im", "edp", "cloud", "ida", "class", "town", "known", "spectra"])
def test_a_sound_example_has_no_caution(name):
    assert case_of("example", name)["cautions"] == []


def test_a_hazard_that_ends_early_says_how_wrong_the_rate_is_and_its_remedy_gives_the_right_one():
    case = known(median=1.1, hazard=TRIALS / "hazard_short.csv")
    capacity = stats.lognorm(0.4, scale=1.1)
    right = integrate.quad(lambda im: 2e-4 * im**-3 * capacity.pdf(im), 0.02, 50)[0]
    (doubt,) = checked(case).cautions
    assert f"{right / checked(case).limit_states[0].rate:.1f} times too low" in doubt.text
    mended = checked(solved(case.with_options(doubt.remedy.changes)))
    assert mended.limit_states[0].rate == pytest.approx(right, rel=1e-3) and mended.cautions == []


def test_what_limit_states_share_is_said_once():
    (doubt,) = checked(known(median=[0.1, 0.9, 1.1], hazard=TRIALS / "hazard_short.csv")).cautions
    assert (
        doubt.states == ("LS2", "LS3")
        and doubt.text.count("ends at") == 1
        and doubt.text.count("too low") == 2
    )


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cloud", {"im": "PGA (g)"}),
        ("fracas", {"im": "pga"}),
        ("fracas", {"t1": 1.1}),
        ("class", {"common_period": 0.7}),
    ],
)
def test_the_remedy_for_another_im_is_the_hazards(name, changes):
    case = solved(example_named(name).case().with_options(changes))
    doubt = next(notice for notice in checked(case).cautions if notice.title == "Hazard of another IM")
    mended = checked(solved(case.with_options(doubt.remedy.changes)))
    assert mended.measure.code == "SA(1.0)" and doubt.title not in [notice.title for notice in mended.notices]


@pytest.mark.parametrize(
    ("values", "is_doubted"),
    [
        ("0.999 0.99 0.4 0.01", True),
        ("1 1 0.97 0.1", True),
        ("0.96 0.7 0.1 0.004", True),
        ("0.7 0.3 0.04 0.002", True),
        ("99.9 99 40 1", True),
        ("1 0.125 0.0156 0.00195", False),
        ("0.02 0.01 0.002 0.0001", False),
    ],
)
def test_a_column_with_no_header_that_looks_like_probabilities(write, values, is_doubted):
    path = write(
        "h.txt", "\n".join(f"{im} {value}" for im, value in zip((0.1, 0.2, 0.4, 0.8), values.split()))
    )
    for flags, expected in (([], is_doubted), (["--hazard-kind", "rate"], False)):
        cautions = case_of("known", "--median", 0.3, "--beta", 0.2, "--hazard", path, *flags)["cautions"]
        assert any("may be probabilities" in text for text in cautions) == expected


@needs_shared
@pytest.mark.parametrize("name", ["rate_Sa3.66s.txt", "rate_for_stripes.txt"])
def test_real_rates_are_not_taken_for_probabilities(name):
    outcome = analyse("known", median=0.3, beta=0.4, hazard=SHARED / "hazard" / name)
    assert not any("may be probabilities" in text for text in outcome.notices)


def test_a_caution_goes_wherever_its_number_does(tmp_path):
    case = known(median=0.7, loss_ratios=1, im_name="SA(1.0)", hazard=TRIALS / "hazard_pga.csv")
    title, text = "Hazard of another IM", "The hazard curve is in PGA"
    assert (
        overview.summary([case]).texts("Cautions")
        == case.presentation.tables[0].texts("Cautions")
        == (title,)
    )
    assert text in derived.vulnerabilities({"A": case}, []).notices[0].text
    written = exports.write_all([case], tmp_path, ["txt", "pdf", "html", "csv", "nrml", "pelicun"])
    assert text in pypdf.PdfReader(tmp_path / "Known fragility.pdf").pages[0].extract_text()
    assert "cautions" in written.notices[0]
    for pattern in ("*.txt", "*.html", "*_notices.csv", "*.xml", "*_limit_states.csv"):
        contents = [path.read_text(encoding="utf-8") for path in tmp_path.glob(pattern)]
        assert contents and all(text in content or title in content for content in contents), pattern


def test_every_method_of_a_comparison_carries_the_cautions_about_the_inputs():
    outcome = analyse(
        "edp", TRIALS / "stripes_g.csv", hazard=TRIALS / "hazard_pga.csv", threshold=0.02, compare=True
    )
    assert all("another IM" in text for text in outcome.tables["Comparison of methods"]["Cautions"])
