"""Defaults, shared records, stray runs, paired ratios, and estimates that no order changes."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fragilis import InputError, Lognormal, analyse, fit_capacities, fit_cloud, fit_stripes
from fragilis.fragility.im_choice import rank_measures
from fragilis.fragility.influence import stray_runs
from fragilis.project.cases import checked, solved
from fragilis.project.loading import from_settings
from fragilis.project.ratios import rate_ratio
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.views.headline import headline_of
from tests.core.files.forms import workbook
from tests.support import EXAMPLES, TRIALS, case_of, refusal, state_of

SITE = TRIALS / "hazard.csv"
RECORDS = sorted((EXAMPLES / "synthetic_records").iterdir())[:6]


def case(workflow, **settings):
    return solved(from_settings(WORKFLOWS[workflow], {"hazard": SITE, **settings}))


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def shared_runs(seed=5, records=12):
    generator, levels = np.random.default_rng(seed), np.geomspace(0.25, 2.2, 7).round(3)
    noise = 0.35 * generator.standard_normal((records, 1)) + 0.05 * generator.standard_normal((records, 7))
    edp = 0.025 * levels * np.exp(noise)
    return [
        (f"GM{i}", im, edp[i, j] if edp[i, j] < 0.06 else "NaN")
        for i in range(records)
        for j, im in enumerate(levels)
    ]


@pytest.mark.parametrize(
    ("workflow", "changes"),
    [
        *(
            ("edp", {"method": m})
            for m in ("mle", "penalised", "three-parameter", "probability-paper", "least-squares")
        ),
        *(
            ("cloud", {"method": m})
            for m in ("auto", "cornell", "regression", "bilinear", "glm", "ordered", "emulator")
        ),
        *(("ida", {"method": m}) for m in ("moments", "percentiles", "empirical", "power-law")),
        ("ida", {"basis": "edp"}),
    ],
    ids=str,
)
@settings(max_examples=3)
@given(order=st.permutations(range(84)))
def test_the_order_of_rows_and_records_changes_no_estimate(write, workflow, changes, order):
    def numbers(rows):
        path = write("runs.csv", csv("Record,IM,Drift", rows))
        return analyse(workflow, path, hazard=SITE, threshold=0.02, replicates=2, **changes).limit_states[
            ["median", "rate"]
        ]

    rows = shared_runs()
    assert numbers([rows[index] for index in order]).to_numpy() == pytest.approx(
        numbers(rows).to_numpy(), rel=1e-6
    )


def population(write, order, weights=(1, 1, 1), dispersion=0.0):
    """Three buildings in the pushover template, each with its own curve and roof limit."""
    own = [(f"B{i}", 0.04 + 0.01 * i, (0.08, 0.12, 0.2)[i], weights[i]) for i in order]
    sheets = {
        "Buildings": [["Building", "T1 (s)", "Gamma", "Weight"], *([n, 1.0, 1.3, w] for n, _, _, w in own)],
        "Idealised curve": [
            ["Building", "Roof displacement (m)", "Base shear (kN)"],
            *([n, d, 1000] for n, dy, *_ in own for d in (dy, 2.0)),
        ],
        "Roof limits": [["Building", "Threshold", "Dispersion"], *([n, t, dispersion] for n, _, t, _ in own)],
    }
    return write(
        "class.xlsx", workbook({name: [list(map(str, row)) for row in rows] for name, rows in sheets.items()})
    )


def fracas(path, records=RECORDS, **others):
    return analyse(
        "fracas", pushover=path, records=records, scale=[0.5, 1, 2], hazard=SITE, replicates=2, **others
    )


@settings(max_examples=4)
@given(order=st.permutations(range(3)), records=st.permutations(RECORDS))
def test_the_order_of_buildings_changes_no_estimate(write, order, records):
    def rates(order, records):
        path = population(write, order, (1, 2, 3), 0.2)
        static = analyse("pushover", path, hazard=SITE)
        return [outcome.limit_states["rate"][0] for outcome in (fracas(path, records), static)]

    assert rates(order, records) == pytest.approx(rates(range(3), RECORDS), rel=1e-6)


def test_a_population_uses_each_buildings_threshold_weight_and_dispersion(write):
    outcome = fracas(population(write, range(3), (1, 2, 3), 0.2))
    points = outcome.to_dict()["performance_points"]
    limit, weight = (np.repeat(values, 18) for values in ((0.08, 0.12, 0.2), (0.5, 1, 1.5)))
    x, y = np.log([[p["im"] for p in points], [p["edp"] for p in points] / limit])
    line = sm.WLS(y, sm.add_constant(x), weight).fit()
    (a, b), state = line.params, outcome.limit_states
    assert (state["median"][0], state["beta"][0]) == pytest.approx(
        (np.exp(-a / b), np.hypot(line.scale**0.5, 0.2) / b)
    )


def test_the_automatic_method_says_what_it_chose(write):
    plain = case_of("cloud", TRIALS / "cloud.csv", "--threshold", 0.02)
    assert "Cornell" in plain["method"] and "no run collapses" in " ".join(plain["notices"])
    path = write("runs.csv", csv("Record,IM,Drift", shared_runs()))
    assert "with collapses" in case_of("cloud", path, "--threshold", 0.02)["method"]
    assert "collapse" in case_of("cloud", path, "--threshold", 0.02, "--method", "regression")["cautions"][0]


def test_collapses_above_every_converged_run_still_have_a_fit(write):
    rows = [
        (im, 0.02 * im * (1 + 0.3 * (-1) ** i) if im < 1.5 else -1)
        for i, im in enumerate(np.linspace(0.1, 2, 20))
    ]
    found = case_of("cloud", write("c.csv", csv("IM,Drift", rows)), "--threshold", 0.1, "--hazard", SITE)
    assert "with collapses" in found["method"] and 1.4 < found["limit_states"][0]["median"] < 1.6


def test_a_diverged_run_is_named_and_either_remedy_gives_a_sound_rate():
    doubted = case("cloud", cloud=TRIALS / "cloud_diverged.csv", threshold=0.02)
    sound = checked(case("cloud", cloud=TRIALS / "cloud.csv", threshold=0.02)).limit_states[0].rate
    doubt = next(notice for notice in checked(doubted).cautions if "line 13" in notice.text)
    as_collapse, left_out = (checked(solved(doubted.with_options(r.changes))) for r in doubt.remedies)
    assert left_out.cautions == [] and left_out.limit_states[0].rate == pytest.approx(sound, rel=0.15)
    assert "with collapses" in as_collapse.method and "line 13" in " ".join(
        n.text for n in as_collapse.notices
    )


def test_a_rate_above_the_hazards_highest_is_a_caution():
    found = case_of("cloud", TRIALS / "cloud.csv", "--threshold", 1e-5, "--hazard", SITE)
    assert found["limit_states"][0]["rate"] > 25 and any(
        "above the hazard" in text for text in found["cautions"]
    )


def test_sound_clouds_have_no_strays_and_two_strays_do_not_hide_each_other(generator):
    clouds = [
        (im := generator.lognormal(0, 0.7, n), im * generator.lognormal(0, 0.4, n))
        for n in (10, 20, 100) * 100
    ]
    assert sum(bool(stray_runs(*cloud)) for cloud in clouds) <= 2
    im, edp = clouds[1]
    edp[[3, 11]] *= 1000
    assert stray_runs(im, edp) == [3, 11]


def test_separated_stripes_offer_the_penalised_fit_and_its_caution():
    refused = case("edp", stripes=TRIALS / "separated_counts.csv")
    assert "--method penalised" in refusal("edp", TRIALS / "separated_counts.csv")
    result = checked(solved(refused.with_options(refused.last_run.remedy.changes)))
    low, high = result.limit_states[0].uncertainty.interval
    assert [n.title for n in result.cautions] == ["The prior sets β"] and low < result.limit_states[
        0
    ].rate < high


def test_the_interval_does_not_rest_on_the_replicates_that_have_a_fit():
    few, many = (state_of("example", "--replicates", count) for count in (20, 2000))
    assert many["replicates_used"] < 1300 and few["rate_interval"] == many["rate_interval"]


def test_the_three_parameter_rate_is_shown_as_a_bound():
    result = checked(case("edp", stripes=TRIALS / "stripes_g.csv", threshold=0.02, method="three-parameter"))
    state = result.limit_states[0]
    assert [item.label for item in list(headline_of(result))[:2]] == ["Upper bound of λf", "Lower bound"]
    assert (
        state.uncertainty.interval[0]
        < state.rate_lower_bound
        < 7.91e-4
        < state.rate
        < state.uncertainty.interval[1]
    )


def test_sorted_stripes_are_not_taken_for_shared_records(write):
    rows = np.loadtxt(TRIALS / "shared_records_unnamed.txt")
    text = "\n".join(" ".join(map(str, [row[0], *sorted(row[1:])])) for row in rows)
    assert case_of("edp", write("sorted.txt", text), "--threshold", 0.02, "--hazard", SITE)["cautions"] == []


def test_the_planner_counts_shared_records_once():
    shared, apart = (
        case_of(
            "edp",
            TRIALS / "shared_records.csv",
            "--threshold",
            0.02,
            "--hazard",
            SITE,
            "--target-cov",
            0.1,
            "--shared-records",
            choice,
        )
        for choice in ("auto", "no")
    )
    assert (
        shared["records_needed"] > 2 * apart["records_needed"]
        and apart["cautions"]
        and not shared["cautions"]
    )


def test_the_sufficiency_test_keeps_its_size_with_shared_records(generator):
    record, rejected = np.repeat(np.arange(20), 8), []
    for _ in range(400):
        im = generator.lognormal(0, 0.5, 20)[record] * np.tile(np.geomspace(0.3, 3, 8), 20)
        edp = im * generator.lognormal(0, 0.35, 20)[record] * generator.lognormal(0, 0.1, 160)
        rejected.append(
            rank_measures({"Sa": im}, edp, generator.normal(6.5, 0.5, 20)[record], None, record)[
                0
            ].p_magnitude
            < 0.05
        )
    assert 0.02 < np.mean(rejected) < 0.08


@pytest.mark.parametrize("form", ["named", "shuffled", "unnamed", "sorted", "others"])
def test_two_cases_of_the_same_records_are_resampled_together(write, generator, form):
    before = generator.lognormal(np.log(0.8), 0.4, 30)
    after = (generator.permutation(before) if form == "others" else before) * generator.lognormal(
        np.log(1.15), 0.02, 30
    )
    cases = []
    for name, values in (("after", after), ("before", before)):
        rows = [
            (f"GM{index}", value)
            for index, value in enumerate(np.sort(values) if form == "sorted" else values)
        ]
        rows = rows[::-1] if form == "shuffled" and name == "after" else rows
        text = (
            csv("Record,IM", rows) if form in ("named", "shuffled") else csv("IM", [row[1:] for row in rows])
        )
        cases.append(replace(case("im", capacities=write(f"{name}.csv", text)), name=name))
    found = rate_ratio(*cases)
    assert found.paired == (form not in ("sorted", "others"))
    assert found.interval[0] < 1.15**-3 < found.interval[1] and (found.interval[1] < 0.72) == found.paired


@pytest.mark.parametrize("basis", ["im", "edp"])
def test_the_weakest_of_ten_independent_capacities_is_integrated_to_two_percent(write, basis):
    slopes = np.exp(0.4 * stats.norm.ppf((np.arange(60) + 0.5) / 60))
    rows = [
        (f"R{i}", im, *[0.02 * im * slope] * 10)
        for i, slope in enumerate(slopes)
        for im in np.geomspace(0.05, 6, 90)
    ]
    path = write("ida.csv", csv("Record,IM," + ",".join(f"Drift {i}" for i in range(10)), rows))
    method = {"method": "empirical"} if basis == "im" else {"basis": "edp", "edp_method": "empirical"}
    found = analyse(
        "ida",
        path,
        hazard=SITE,
        threshold=0.02,
        beta_capacity=0.3,
        capacities=10,
        correlation="independent",
        replicates=2,
        **method,
    )
    weakest = stats.norm.expect(lambda z: 10 * stats.norm.sf(z) ** 9 * np.exp(-3 * 0.3 * z), lb=-10, ub=10)
    assert found.limit_states["rate"][0] == pytest.approx(2e-4 * np.mean(slopes**3) * weakest, rel=0.02)


CRACKING = "Sd (m),Sa (g)\n0,0\n" + "".join(
    f"{d:.4f},{np.interp(d, [0, 0.02, 0.2, 0.3], [0, 0.34, 0.6, 0.6]):.4f}\n"
    for d in np.linspace(0.005, 0.3, 60)
)


def test_an_idealisation_that_yields_above_the_curve_is_a_caution(write):
    outcome = analyse(
        "pushover", backbone=write("c.csv", CRACKING), threshold=0.15, threshold_kind="roof", method="spo2ida"
    )
    assert outcome.tables["Buildings"]["Stiffness ratio"][0] < 0.5
    assert any("carries 0.600 g at most" in text for text in outcome.cautions)


def test_a_trilinear_curve_does_not_fall_where_the_pushover_rises(write):
    rising = "Sd (m),Sa (g)\n" + "".join(
        f"{d},{0.5 * (1 - np.exp(-d / 0.03)) + 0.5 * d}\n" for d in np.linspace(0, 0.3, 61)
    )
    row = (
        analyse(
            "fracas",
            backbone=write("c.csv", rising),
            records=RECORDS[:1],
            shape="trilinear",
            equal_energy=False,
        )
        .tables["Idealised curves"]
        .iloc[0]
    )
    assert (
        row["Yield Sa (g)"] <= row["Middle Sa (g)"] <= row["Ultimate Sa (g)"]
        and row["Largest gap / peak"] < 0.25
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: fit_stripes([0.4, 0.8, 1.2], 20, [0.05, 0.5, 0.85]),
        lambda: fit_stripes([0.4, 0.8, 1.2], 20.5, [1, 10, 17]),
        lambda: fit_stripes([0.4, 0.8, 1.2], np.inf, [1, 10, 17]),
        lambda: fit_stripes([0.4, np.nan, 1.2], 20, [1, 10, 17]),
        lambda: fit_stripes([0.4, 0.8, 1.2], 20, [1, np.nan, 17]),
        lambda: fit_capacities([0.4, np.inf, 1.2]),
        lambda: fit_capacities(["a", "b"]),
        lambda: fit_cloud([0.2, 0.4, 0.8], [0.01, 0.03, 0.04], np.inf),
        lambda: fit_cloud([0.2, 0.4, 0.8], [0.01, 0.03, 0.04], 0.02, beta_capacity=np.nan),
        lambda: Lognormal(np.nan, 0.4),
        lambda: Lognormal.from_median(np.inf, 0.4),
        lambda: Lognormal.from_median(0.5, np.nan),
    ],
)
def test_the_api_refuses_what_the_readers_refuse(call):
    with pytest.raises(InputError):
        call()


def test_the_api_warns_of_the_collapses_that_it_leaves_out():
    with pytest.warns(UserWarning, match="1 collapse"):
        fit_cloud([0.2, 0.4, 0.8, 1.0], [0.01, 0.03, 0.04, np.inf], 0.02)
