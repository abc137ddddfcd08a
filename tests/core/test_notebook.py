"""The Python API in a notebook: values in place of paths, intervals, and results that show themselves."""

import pickle

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fragilis
from fragilis import HazardCurve, HazardSet, InputError, Lognormal, Record
from tests.support import EXAMPLES, TRIALS

matplotlib.use("agg")
STRIPES, HAZARD = TRIALS / "stripes_g.csv", TRIALS / "hazard.csv"
LEVELS = np.geomspace(0.01, 20, 60)
SAMPLE = np.exp(0.4 * stats.norm.ppf((np.arange(15) + 0.5) / 15))


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def outcome():
    return fragilis.analyse("edp", STRIPES, hazard=HAZARD, threshold=0.02)


def power_law(imt="SA(1.0)", unit="g", factor=1.0, k0=1e-4):
    return HazardCurve(factor * LEVELS, k0 * LEVELS**-2.5, imt, unit)


def closed_form(median, beta, k0=1e-4):
    return pytest.approx(k0 * median**-2.5 * np.exp((2.5 * beta) ** 2 / 2), rel=1e-3)


def rate_of(outcome):
    return outcome.limit_states["rate"][0]


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.iloc[:, -2:].to_numpy(),
        lambda frame: frame.iloc[:, -2:].to_numpy().tolist(),
        lambda frame: tuple(frame[name] for name in frame.columns[-2:]),
    ],
    ids=["frame", "indexed", "dictionary", "array", "rows", "columns"],
)
def test_a_table_in_any_form_gives_the_numbers_of_its_file(outcome, form):
    again = fragilis.analyse(
        "edp", form(pd.read_csv(STRIPES)), hazard=form(pd.read_csv(HAZARD)), threshold=0.02
    )
    assert rate_of(again) == pytest.approx(rate_of(outcome), rel=1e-12)


@given(st.lists(st.floats(0.01, 9.0), min_size=4, max_size=12, unique=True))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_no_digit_of_an_array_is_lost(values):
    (curve,) = fragilis.analyse("im", np.array(values), replicates=20).fragilities
    assert curve.eta == pytest.approx(np.log(values).mean(), abs=1e-12)


def test_a_matrix_takes_its_levels_as_an_array():
    levels = np.array([0.2, 0.4, 0.8, 1.6, 3.2])
    matrix = np.outer(levels, 0.02 / SAMPLE)
    outcome = fragilis.analyse("ida", matrix, levels=levels, threshold=0.02)
    assert outcome.fragilities[0].median == pytest.approx(1.0)


def test_values_of_the_model_go_in_and_come_out_with_their_im(tmp_path):
    curves = {
        "Damage": Lognormal.from_median(0.4, 0.3, "SA(1.0)", "g"),
        "Collapse": Lognormal.from_median(980.665, 0.4, "SA(1.0)", "cm/s2"),
    }
    site = HazardSet([power_law("PGA", k0=1e-3), power_law(unit="m/s2", factor=9.80665)])
    outcome = fragilis.analyse("known", curves, hazard=site)
    assert list(outcome.limit_states["rate"]) == [closed_form(0.4, 0.3), closed_form(1, 0.4)]
    assert fragilis.failure_rate(outcome.fragilities[1], site) == closed_form(1, 0.4)
    assert (outcome.hazard.imt, outcome.hazard.unit, outcome.cautions) == ("SA(1.0)", "g", [])
    outcome.save(tmp_path / "p.fragilis")
    assert fragilis.run_project(tmp_path / "p.fragilis")[0].to_dict() == outcome.to_dict()


def test_records_and_a_backbone_need_no_files():
    pulse = 0.3 * np.sin(np.linspace(0, 12 * np.pi, 600))
    records = [Record(f"pulse {factor}", 0.01, factor * pulse) for factor in (0.5, 1, 2, 3)]
    backbone = pd.DataFrame({"Sd (m)": [0, 0.02, 0.2], "Sa (g)": [0, 0.2, 0.24]})
    outcome = fragilis.analyse("fracas", backbone=backbone, records=records, threshold=0.05, scale=[1, 2])
    assert len(outcome.to_dict()["performance_points"]) == 8


@pytest.mark.parametrize(
    ("data", "words"),
    [(([1, 2], [1]), "not a table"), (power_law(), "cannot take"), (3.5, "not a table")],
)
def test_what_is_no_input_is_refused_in_words(data, words):
    with pytest.raises(InputError, match=words):
        fragilis.analyse("edp", data, threshold=0.02)


def test_the_interval_of_capacities_is_students_and_the_chi_squared_one():
    interval = fragilis.fit_capacities(SAMPLE).interval(0.9)
    deviation = np.log(SAMPLE).std(ddof=1)
    assert np.log(interval.median) == pytest.approx(
        stats.t.interval(0.9, 14, 0, deviation / 15**0.5), rel=0.02
    )
    assert interval.beta == pytest.approx(
        deviation * np.sqrt(14 / stats.chi2.ppf([0.95, 0.05], 14)), rel=0.01
    )


def test_a_fits_rate_interval_is_that_of_the_window():
    fit = pickle.loads(pickle.dumps(fragilis.fit_stripes([0.4, 0.8, 1.2], 20, [1, 10, 17])))
    counts = {"IM": [0.4, 0.8, 1.2], "Analyses": [20] * 3, "Failures": [1, 10, 17]}
    state = fragilis.analyse("edp", counts, hazard=power_law()).to_dict()["limit_states"][0]
    assert fit.rate_interval(power_law()) == pytest.approx(state["rate_interval"])
    assert isinstance(fit, Lognormal) and fit.interval().median[0] < fit.median < fit.interval().median[1]


def test_a_cloud_has_an_interval_that_narrows_with_its_confidence():
    im = np.geomspace(0.1, 2, 15)
    fit = fragilis.fit_cloud(im, 0.01 * im * np.random.default_rng(1).permutation(SAMPLE), 0.01)
    (low, high), (inner_low, inner_high) = fit.interval().median, fit.interval(0.6).median
    assert low < inner_low < fit.median < inner_high < high


def test_a_rate_against_another_unit_is_converted_and_against_another_im_warned_of():
    fit = fragilis.fit_capacities(SAMPLE, imt="SA(1.0)", unit="g")
    assert fragilis.failure_rate(fit, power_law(unit="cm/s2", factor=980.665)) == closed_form(
        1, float(fit.beta)
    )
    with pytest.warns(UserWarning, match="PGA.*not valid"):
        fragilis.failure_rate(fit, power_law("PGA"))
    with pytest.raises(InputError, match="no curve"):
        fragilis.failure_rate(fit, HazardSet([power_law("PGA"), power_law("SA(0.3)")]))


def test_a_site_is_read_whole():
    frame = pd.DataFrame({"IM (g)": LEVELS, "PGA": 1e-5 * LEVELS**-2, "SA(1.0)": 1e-6 * LEVELS**-2})
    site = fragilis.read_site(frame, hazard_kind="rate")
    assert repr(site) == "<HazardSet: PGA and SA(1.0)>" and len(site.plot().lines) == 2
    assert site.at("SA(1.0)").rate_at(0.1) == pytest.approx(1e-4)
    with pytest.raises(InputError, match="read_site"):
        fragilis.read_hazard(frame, hazard_kind="rate")


def test_results_show_themselves(outcome):
    curve = Lognormal.from_median(0.8, 0.35, "SA(1.0)", "g")
    assert repr(curve) == "<Lognormal: median 0.8; β 0.35; IM SA(1.0) in g>"
    assert "95%" in repr(fragilis.fit_capacities(SAMPLE)) and "SA(1.0) in g" in power_law()._repr_html_()
    rate = f"{rate_of(outcome):.2e}".replace("e-0", "e-")
    assert rate in repr(outcome) and rate in outcome._repr_html_()
    x, y = curve.plot().lines[0].get_data()
    assert np.interp(0.8, x, y) == pytest.approx(0.5, abs=1e-3) and y[-1] > 0.99
    assert len(outcome.plot().axes) == 4 and outcome.plot("hazard").get_yscale() == "log"


def test_a_caution_stands_beside_the_number_in_every_view():
    doubtful = fragilis.analyse("known", Lognormal.from_median(0.8, 0.35, "PGA", "g"), hazard=power_law())
    assert all("Caution" in text and "PGA" in text for text in (repr(doubtful), doubtful._repr_html_()))


def test_a_label_that_is_a_number_is_never_data():
    for labelled in (
        pd.Series(SAMPLE, name=3),
        pd.Series(SAMPLE, name=0.5),
        pd.DataFrame({0: SAMPLE, 3: SAMPLE})[[3]],
    ):
        assert fragilis.analyse("im", labelled).fragilities[0].median == pytest.approx(1.0)
    runs = pd.read_csv(STRIPES).iloc[:, -2:].set_axis([1, 3], axis=1)
    assert rate_of(fragilis.analyse("cloud", runs, hazard=HAZARD, threshold=0.02)) == rate_of(
        fragilis.analyse("cloud", runs.to_numpy(), hazard=HAZARD, threshold=0.02)
    )


@pytest.mark.parametrize("name", ["Sa(1.0) (g)", "PGA", "im", None])
def test_a_pivoted_table_has_its_levels_in_the_header(outcome, name):
    runs = pd.read_csv(STRIPES).iloc[:, -2:].set_axis(["im", "drift"], axis=1)
    runs["record"] = runs.groupby("im").cumcount()
    wide = runs.pivot(index="record", columns="im", values="drift").rename_axis(columns=name)
    pivoted = fragilis.analyse("edp", wide, threshold=0.02).fragilities[0]
    assert pivoted.median == pytest.approx(outcome.fragilities[0].median)
    assert pivoted.measure.unit == ("g" if name == "Sa(1.0) (g)" else "")


def test_a_cross_table_of_grades_is_a_survey():
    buildings = pd.read_csv(EXAMPLES / "synthetic_survey.csv", comment="#")
    counted = pd.crosstab(buildings["PGA (g)"], buildings["Damage grade"]).add_prefix("DS")
    medians = [
        list(fragilis.analyse("survey", table, replicates=20).limit_states["median"])
        for table in (buildings, counted)
    ]
    assert medians[1] == pytest.approx(medians[0])


@pytest.mark.parametrize(
    ("curve", "levels", "words"),
    [
        (Lognormal.from_median(0.8, 0.4), LEVELS[:28], "ends at"),
        (Lognormal.from_median(0.05, 0.4), LEVELS[28:], "first level"),
        (Lognormal.from_median(4.0, 0.4, unit="m/s2"), LEVELS, "states no unit"),
    ],
)
def test_a_doubtful_rate_is_warned_of(curve, levels, words):
    with pytest.warns(UserWarning, match=words):
        fragilis.failure_rate(curve, HazardCurve(levels, 1e-4 * levels**-2.5))


@pytest.mark.filterwarnings("error")
def test_a_sound_rate_has_no_warning_whatever_form_its_hazard_has():
    fit = fragilis.fit_capacities(SAMPLE, imt="SA(1.0)", unit="g")
    site = HazardSet([power_law(), power_law("PGA")])
    for hazard in (site, site.at(1.0), {"Sa(1.0) (g)": LEVELS, "Annual rate": 1e-4 * LEVELS**-2.5}):
        assert fragilis.failure_rate(fit, hazard) == closed_form(1, float(fit.beta))
        assert fit.rate_interval(hazard) == pytest.approx(fit.rate_interval(power_law()))


def test_a_unit_that_is_not_taken_is_not_passed_over():
    with pytest.warns(UserWarning, match="unit='m/s2'"):
        fragilis.fit_capacities(pd.Series(9.81 * SAMPLE, name="Sa(1.0) (m/s2)"))
    with pytest.raises(InputError, match="each its unit"):
        fragilis.analyse(
            "known", [Lognormal.from_median(0.4, 0.4), Lognormal.from_median(8, 0.4, unit="m/s2")]
        )


def test_outcomes_give_a_portfolio_its_vulnerabilities():
    curve = Lognormal.from_median(0.4, 0.4, "PGA", "g")
    frames = fragilis.analyse("known", curve, loss_ratios=[1.0])
    outcome = fragilis.analyse(
        "portfolio",
        {
            "id": ["a"],
            "lon": [13.0],
            "lat": [42.0],
            "taxonomy": ["RC"],
            "number": [1],
            "structural": [1000.0],
        },
        vulnerability={"RC": frames},
        fields={"event_id": [0], "site_id": [0], "gmv_PGA": [0.4]},
        sites={"site_id": [0], "lon": [13.0], "lat": [42.0]},
        years=10,
    )
    assert outcome.to_dict()["aal"] == pytest.approx(0.5 * 1000 / 10, rel=0.03)
