"""Every method of every workflow gives a rate with its uncertainty, and FRACAS behaves as its note says."""

import numpy as np
import pytest

from fragilis import analyse
from fragilis.project import derived
from fragilis.project.cases import checked, solved
from fragilis.project.examples import example_named
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.views.headline import headline_of
from tests.support import EXAMPLES, table_of

RECORDS = EXAMPLES / "synthetic_records"


def run(name, **changes):
    return solved(example_named(name).case().with_options(changes))


@pytest.mark.parametrize("name", ["im", "edp", "cloud", "ida", "fracas"])
def test_all_methods_of_one_data_set_roughly_agree(name):
    table = table_of(run(name, compare=True, shown=2, replicates=100), "Comparison of methods")
    fitted = np.isfinite(table.numbers("Rate (/yr)"))
    rate, low, high = (table.numbers(f"{column} (/yr)")[fitted] for column in ("Rate", "Lower", "Upper"))
    assert np.all((low < rate) & (rate < high))
    assert np.abs(np.log(rate / np.median(rate))).max() < np.log(2.5)
    assert (~fitted).sum() == (name == "cloud"), "only the regression with collapses, on a cloud with none"


def test_a_modelling_dispersion_adds_in_quadrature():
    plain, wide = (
        checked(run("cloud", method="regression", beta_modelling=b)).limit_states[0] for b in (0, 0.3)
    )
    assert [wide.median, wide.beta] == pytest.approx([plain.median, np.hypot(plain.beta, 0.3)])


def test_an_elastic_oscillator_reads_the_spectrum(write):
    sd = 9.80665 * 50 / (2 * np.pi) ** 2
    backbone = write("b.txt", f"{sd} 50\n{2 * sd} 50\n")
    points = analyse("fracas", backbone=backbone, records=RECORDS, im_levels=[0.2, 0.7]).to_dict()[
        "performance_points"
    ]
    assert [point["sa"] for point in points] == pytest.approx([0.2, 0.7] * 16, rel=3e-3)


def test_units_do_not_change_the_performance_points(write):
    roof = np.linspace(0.005, 0.4, 80)

    def points(length, force, factor, per_kn, **masses):
        rows = [f"{900 * np.tanh(d / 0.05) * per_kn},{0.6 * d * factor},{d * factor}" for d in roof]
        path = write("p.csv", "\n".join([f"Base shear ({force}),Floor 1 ({length}),Roof ({length})", *rows]))
        found = analyse("fracas", path, records=RECORDS, heights=[3 * factor] * 2, **masses).to_dict()
        return [point["edp"] for point in found["performance_points"]]

    metric = points("m", "kN", 1, 1, masses=[200, 150], mass_unit="t")
    weights = np.array([200, 150]) * 9.80665 / 4.4482216152605
    assert points(
        "in", "kip", 1 / 0.0254, 1 / 4.4482216152605, masses=weights, mass_unit="weight"
    ) == pytest.approx(metric)
    assert points("mm", "N", 1000, 1000, masses=[2e5, 1.5e5], mass_unit="kg") == pytest.approx(metric)


def test_another_threshold_im_or_fit_integrates_nothing(monkeypatch):
    case = run("fracas")
    monkeypatch.setattr(
        fracas_runs, "peak_displacements", lambda *_: pytest.fail("the records were integrated")
    )
    other = checked(solved(case.with_options({"threshold": [0.012], "im": "sa-avg", "method": "glm"})))
    assert other.limit_states[0].median > 0


def test_a_state_that_no_run_reaches_does_not_stop_the_others():
    first, second = checked(
        run("fracas", scale=[0.3, 0.6], threshold=[0.003, 0.03], method="regression")
    ).limit_states
    assert first.rate > 0 and second.rate is None and "No run reaches" in second.problem


@pytest.mark.parametrize(
    ("workflow", "changes"), [("cloud", {}), ("edp", {"im_levels": [0.2, 0.3, 0.35, 0.4, 0.45, 0.6]})]
)
def test_performance_points_become_a_case_with_the_same_fit(workflow, changes):
    case = run("fracas", method="glm", threshold=[0.012], **changes)
    again = solved(derived.from_performance_points(case, workflow))
    assert checked(again).limit_states[0].rate == pytest.approx(checked(case).limit_states[0].rate, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("fracas", {"scale": [0.3, 0.5], "method": "regression"}, "stay elastic"),
        ("fracas", {"heights": [0.0035] * 4}, "unlike a building's"),
        ("class", {"method": "cr"}, "lost over 20% of its strength before Complete"),
    ],
)
def test_a_doubtful_capacity_or_demand_carries_a_caution(name, changes, words):
    assert any(words in notice.text for notice in checked(run(name, **changes)).cautions)


def test_a_rate_against_another_im_is_marked_in_the_headline():
    result = checked(run("cloud", im="PGA (g)"))
    assert "Not valid" in next(headline_of(result)).detail and "same IM" in result.notices[0].text


def test_a_population_pools_its_buildings(write):
    paths = [
        write(f"{name}.txt", f"0.05 {strength}\n0.4 {strength}\n")
        for name, strength in (("a", 0.2), ("b", 0.3))
    ]
    pooled, *alone = (
        [
            point["sd"]
            for point in analyse("fracas", backbone=own, records=RECORDS).to_dict()["performance_points"]
        ]
        for own in (paths, *paths)
    )
    assert pooled == pytest.approx(alone[0] + alone[1])


def test_the_annual_loss_is_each_rate_times_the_loss_it_adds():
    result = checked(run("known", median=[0.4, 0.9], beta=0.4, loss_ratios=[0.25, 1]))
    first, second = (state.rate for state in result.limit_states)
    assert result.annual_loss_ratio == pytest.approx(0.25 * first + 0.75 * second)
