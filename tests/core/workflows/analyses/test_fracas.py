"""Sweeps to collapse, GEM's conventions, and the thesis's options."""

import numpy as np
import pytest
from scipy import signal, stats

from fragilis.capacity.idealise import Deviation, idealise
from fragilis.model.backbone import Backbone
from fragilis.model.errors import Cancelled
from fragilis.motions import sweep as sweeping
from fragilis.motions.oscillators import Hysteresis, Oscillator
from fragilis.motions.response import Pairs, peak_displacements
from fragilis.motions.spectra import spectra
from fragilis.motions.suites import eurocode_spectrum
from fragilis.project import derived, storage
from fragilis.project.cases import Case, checked, solved
from fragilis.project.examples import example_named
from fragilis.project.loading import from_settings
from fragilis.runtime.progress import Progress
from fragilis.workflows.analyses.fracas import capacities
from fragilis.workflows.registry import WORKFLOWS
from tests.core.motions.plain import motion
from tests.support import EXAMPLES, SHARED, case_of, needs_shared, refusal, table_of

RECORDS = EXAMPLES / "synthetic_records"
WALL = Oscillator(
    np.array([0.003, 0.009, 0.028, 0.05]), np.array([0.2, 0.36, 0.38, 0.3]), 0.05, Hysteresis("pinching")
)


@pytest.fixture(scope="module")
def wall():
    """With no dispersion between buildings."""
    return example_named("pinching").case().with_options({"beta_modelling": 0})


def changed(case, **changes):
    return solved(case.with_options(changes))


def result_of(case, **changes):
    return checked(solved(case.with_options(changes)))


def medians(result):
    return [state.median for state in result.limit_states]


def test_capacities_are_the_first_crossings_of_a_ten_times_finer_sweep(wall):
    records, scales = wall.inputs["records"].suite.records, np.geomspace(0.2, 5, 1600)
    peaks, result = peak_displacements([WALL], records, scales)[0], result_of(wall, im="pga")
    for state in result.limit_states:
        logs = np.log(scales[(peaks >= state.threshold).argmax(axis=-1)] * [r.pga for r in records])
        assert [state.median, state.beta] == pytest.approx([np.exp(logs.mean()), logs.std(ddof=1)], rel=0.012)


def test_a_threshold_under_yield_is_met_at_the_elastic_sa(wall):
    (state,) = result_of(wall, im="sa", threshold_rule="own", threshold=0.0015).limit_states
    assert state.median == pytest.approx(0.1, rel=0.005) and state.beta < 0.005


def test_a_record_that_never_brings_collapse_is_censored_and_named(wall):
    whole, cut = solved(wall), result_of(wall, largest_scale=2)
    table, last = table_of(whole, "IM capacities"), cut.limit_states[-1]
    im, scale = table.numbers("IM at Complete"), table.numbers("Last scale")
    data = stats.CensoredData(np.log(im[scale <= 2]), right=np.log(im / scale * 2)[scale > 2])
    assert [last.eta, last.beta] == pytest.approx(stats.norm.fit(data), abs=1e-3)
    text = next(notice.text for notice in cut.notices if "brought no collapse" in notice.text)
    assert text.startswith(f"{(scale > 2).sum()} records") and "censored" in text
    assert ("largest_scale",) in [n.settings for n in result_of(wall, largest_scale=0.9).cautions]


def test_a_sweep_reports_its_progress_and_stops():
    seen = []

    def listen(fraction, text):
        seen.append(fraction)
        if fraction > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        sweeping.sweep(Pairs.all_of([WALL], [motion(seed) for seed in range(4)]), 100, Progress(listen))
    assert np.all(np.diff(seen) >= -1e-12) and seen[-1] < 0.8


@pytest.mark.parametrize("changes", [{}, {"capacity_fit": "empirical"}, {"beta_capacity": 0.25}])
def test_the_curves_become_an_ida_case_with_the_same_fit(wall, changes):
    case = solved(wall.with_options(changes))
    again = checked(solved(derived.from_sweep(case)))
    assert medians(again) == pytest.approx(medians(case.result), rel=1e-9)
    assert (
        again.annual_loss_ratio == pytest.approx(case.result.annual_loss_ratio, rel=1e-9)
        and not again.cautions
    )


def test_a_censored_fit_becomes_a_cloud_case_with_the_same_fit(wall):
    case = solved(wall.with_options({"method": "censored", "scale": [0.3, 1, 2, 3]}))
    again = checked(solved(derived.from_performance_points(case, "cloud")))
    assert medians(again) == pytest.approx(medians(case.result), rel=1e-6)


@pytest.mark.parametrize("has_hazard", [True, False])
def test_a_cloud_fit_is_checked_by_the_sweep(wall, has_hazard):
    case = (wall if has_hazard else wall.with_input("hazard", None)).with_options(
        {"scale": [0.3, 0.6, 1, 2, 3, 5]}
    )

    def doubted(**changes):
        found = [n for n in result_of(case, **changes).cautions if n.title == "Fit differs from the sweep"]
        assert all(notice.remedy.changes == {"method": "capacities"} for notice in found)
        return {name for notice in found for name in notice.states}

    assert "Extensive" in doubted(method="regression", collapses="last-point")
    assert not doubted(method="regression", collapses="last-point", check="none")
    assert "Extensive" not in doubted(method="glm", scale=np.geomspace(0.3, 5, 30))


def population(write, weights):
    paths = [
        write(
            f"b{index}.csv",
            "Sd (m),Sa (g)\n" + "".join(f"{d * k},{f * k}\n" for d, f in zip(WALL.sd, WALL.sa)),
        )
        for index, k in enumerate(weights)
    ]
    settings = {"preset": "gem", "method": "capacities", "beta_modelling": 0}
    return from_settings(WORKFLOWS["fracas"], {"backbone": paths, "records": RECORDS, **settings})


def test_a_population_pools_each_buildings_own_capacities(wall, write):
    """A backbone that is k times as large has k times the capacities, at its own thresholds."""
    sizes = np.array([0.7, 1, 1.6])
    case, alone = (
        solved(population(write, sizes).with_options({"building": 3})),
        result_of(wall, avgsa_period=None),
    )
    for both, one in zip(case.result.limit_states, alone.limit_states):
        assert both.eta == pytest.approx(one.eta + np.log(sizes).mean(), abs=1e-6)
        assert both.beta**2 * 47 / 48 == pytest.approx(one.beta**2 * 15 / 16 + np.log(sizes).var(), rel=1e-5)
        # Whole records are resampled, so more buildings tell nothing more of the median.
        assert both.uncertainty.eta.variance == pytest.approx(one.uncertainty.eta.variance, rel=1e-4)
    assert medians(checked(solved(derived.from_sweep(case)))) == pytest.approx(1.6 * np.array(medians(alone)))


def test_the_check_of_a_large_population_takes_a_sample(write, monkeypatch):
    monkeypatch.setattr(capacities, "_PAIRS_OF_CHECK", 20)
    result = result_of(population(write, [0.8, 0.9, 1, 1.1]), method="glm", scale=np.geomspace(0.3, 5, 20))
    assert any("sample of 32 pairs" in notice.text for notice in result.notices) and not result.cautions


def test_the_preset_sets_gems_conventions_before_any_input_and_is_saved(wall, tmp_path):
    case = Case.new(wall.workflow).with_options({"threshold": [0.01]}).with_options({"preset": "gem"})
    for name, data in wall.inputs.items():
        case = case.with_input(name, data) if name != "hazard" else case
    case = solved(case.with_options({"scale": [0.5, 1, 2, 3]}))
    storage.save(storage.Project([case]), tmp_path / "gem.fragilis")
    assert storage.load(tmp_path / "gem.fragilis")[0].options == case.options and case.options.preset == "gem"
    assert case.with_options({"hysteresis": "peak-oriented"}).options.preset == "own"
    states, model = case.result.limit_states, case.result.vulnerability
    assert [state.threshold for state in states] == pytest.approx([0.00675, 0.021, 0.03575, 0.05])
    mean = np.array([0.05, 0.15, 0.4, 0.4]) @ [
        stats.lognorm.cdf(model.im, s.beta, scale=s.median) for s in states
    ]
    sigma = np.minimum(
        np.sqrt(mean * (-0.7 - 2 * mean + np.sqrt(6.8 * mean + 0.5))), 0.9 * np.sqrt(mean * (1 - mean))
    )
    assert np.array([model.mean, model.cov * model.mean]) == pytest.approx(np.array([mean, sigma]), abs=1e-9)


def test_gems_thresholds_follow_the_edp_that_is_chosen():
    frame = example_named("fracas").case().with_options({"threshold_rule": "gem", "method": "capacities"})
    in_sd, in_drift = result_of(frame), result_of(frame, edp="roof-drift")
    assert result_of(frame, threshold=0.01).edp_name == "Max. storey drift"
    assert in_sd.edp_name == "Sd (m)" and medians(in_drift) == pytest.approx(medians(in_sd), rel=1e-3)


def test_the_averages_are_those_of_their_periods(wall):
    record = wall.inputs["records"].suite.records[0]
    time = np.arange(record.acceleration.size * 4 - 3) * record.dt / 4
    ground = np.interp(time, time[::4], record.acceleration)

    def sa(period):
        omega = 2 * np.pi / period
        return np.abs(signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), ground, time)[1]).max()

    table = table_of(changed(wall, avgsa_period=1, np_periods=[1, 2.5], alpha=0.5), "Performance points")
    first, last = sa(WALL.period), sa(2.5 * WALL.period)
    assert table.numbers("AvgSA(1 s) (g)")[0] == pytest.approx(
        stats.gmean([sa(t) for t in np.linspace(0.2, 1.5, 10)]), rel=2e-3
    )
    assert table.numbers("INp(0.2457,0.5) (g)")[0] == pytest.approx(first**0.75 * last**0.25, rel=3e-3)


def test_the_thesiss_average_is_not_taken_for_openquakes(wall):
    (doubt,) = result_of(wall, im="sa-avg", avgsa_period=None).cautions
    assert doubt.remedy.changes == {"im": "avgsa", "avgsa_period": 0.3}


def test_more_analysis_points_come_nearer_the_direct_run(wall):
    def peaks(**changes):
        return table_of(changed(wall, scale=[0.7], **changes), "Performance points").numbers("Peak Sd (m)")

    few, many = (peaks(performance="crossing", analysis_points=count) / peaks() for count in (1, 200))
    assert np.median(np.abs(many - 1)) < 0.002 < np.median(np.abs(few - 1))


@pytest.mark.parametrize(
    ("deviation", "expected"), [(Deviation(0.1), 1.0), (Deviation(0.3), 1.8), (Deviation(0.3, True), 2.4)]
)
def test_the_first_deviation_is_absolute_or_relative(deviation, expected):
    """The tangents are 1, 0.8, 0.6, 0.1 and 0."""
    curve = Backbone(np.array([1, 2, 3, 4, 9.0]), np.array([1, 1.8, 2.4, 2.5, 2.5]))
    assert idealise(curve, "epp", "deviation", 9, False, deviation).f[0] == pytest.approx(expected, rel=0.03)


def test_the_records_are_held_against_a_target(wall, write):
    assert eurocode_spectrum(0.17, "B", "1").at([0, 0.3, 0.5, 2, 4]) == pytest.approx(
        [0.204, 0.51, 0.51, 0.1275, 0.031875]
    )
    records, periods = wall.inputs["records"].suite.records, np.geomspace(0.03, 2, 600)
    rows = "".join(
        f"{t},{sa * 9.80665 / 2}\n" for t, sa in zip(periods, spectra(records, periods).mean(axis=0))
    )
    settings = {"records": RECORDS, "t1": 0.5, "target": write("target.csv", f"T (s),Sa (m/s2)\n{rows}")}
    case = solved(from_settings(WORKFLOWS["spectrum"], settings))
    assert next(table_of(case, "Records against the target").rows()) == pytest.approx(
        (0.1, 1, 2, 2), rel=0.005
    )
    assert "Target" in [series.label for series in case.figures[1].series]
    logs = np.log(spectra(records, np.linspace(0.5, 1, 21)))
    assert table_of(case, "Peak-to-trough variability").numbers("Of ln Sa")[2] == pytest.approx(
        logs.std(ddof=1)
    )


def test_the_emulator_predicts_a_bent_cloud_better_than_the_regression(write, generator):
    x = generator.uniform(-2, 1, 150)
    rows = "".join(
        f"{im},{edp}\n"
        for im, edp in np.exp([x, x + np.maximum(x, 0) * 1.5 + generator.normal(0, 0.1, 150)]).T
    )
    case = from_settings(WORKFLOWS["cloud"], {"cloud": write("c.csv", f"IM,EDP\n{rows}"), "threshold": 2})
    table = table_of(changed(case, compare=True, replicates=20), "Emulator and regression")
    (own, plain), inside = table.numbers("Mean squared error"), table.numbers("Share inside")[0]
    assert own == pytest.approx(0.01, rel=0.35) and plain > 5 * own and 0.9 < inside < 0.995
    assert table.numbers("Median, LS1")[0] == pytest.approx(2**0.4, rel=0.05)


def test_a_backbone_of_four_points_is_followed_or_said_to_be_idealised():
    arguments = ["fracas", "--backbone", EXAMPLES / "synthetic_backbone.csv", "--records", RECORDS]
    assert any(
        "4 points, more than the kinematic rule takes" in text for text in case_of(*arguments)["notices"]
    )
    assert case_of(*arguments, "--hysteresis", "peak-oriented")["notices"] == []
    points = ["--points", "0.003,0.2,0.009,0.36,0.01,0.6,0.05,0.3", "--hysteresis", "pinching"]
    assert "Point 3 of the backbone" in refusal(*arguments, *points)


@needs_shared
def test_esrm20s_class_runs_on_the_far_field_set(write):
    backbone = write("class.csv", "Sd (m),Sa (g)\n0.0005313,1.025\n0.004,2.05\n0.024,2.071\n")
    flags = [
        "--im",
        "pga",
        "--hysteresis",
        "pinching",
        "--method",
        "censored",
        "--floor",
        0.0004,
        "--threshold-rule",
        "gem",
    ]
    arguments = ["fracas", "--backbone", backbone, "--records", SHARED / "records" / "far_field", *flags]
    assert all("No run reaches" in state["problem"] for state in case_of(*arguments)["limit_states"])
    states = case_of(*arguments, "--scale", "2,3,4,6,8")["limit_states"]
    assert [state["threshold"] for state in states] == pytest.approx([0.003, 0.00992, 0.01708, 0.024])
    # Near yield the records matter little, and the median is near the published one.
    assert states[0]["median"] == pytest.approx(1.388, rel=0.05)
