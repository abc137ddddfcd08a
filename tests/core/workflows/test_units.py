"""The IM and its unit travel from each input to the rate and the exports."""

import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis import analyse, read_hazard
from fragilis.project import overview
from fragilis.project.cases import checked, solved
from fragilis.project.loading import from_settings
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.slots import HAZARD as HAZARD_SLOT
from tests.support import EXAMPLES, HAZARD, TRIALS, case_of, command, refusal

# How many of each unit make one g.
PER_G = {
    "g": 1,
    "%g": 100,
    "m/s2": 9.80665,
    "m/s²": 9.80665,
    "gal": 980.665,
    "cm/s^2": 980.665,
    "in/s2": 386.08858268,
}
_GENERATOR = np.random.default_rng(3)
LEVELS = np.array([0.2, 0.4, 0.7, 1.1, 1.6])
DRIFTS = (
    0.025
    * LEVELS[:, None]
    * np.exp(0.35 * _GENERATOR.standard_normal((1, 12)) + 0.1 * _GENERATOR.standard_normal((5, 12)))
)
MOTIONS = [
    np.loadtxt(path, comments=["#", "Time"])
    for path in sorted((EXAMPLES / "synthetic_records").iterdir())[:4]
]


def table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return path


def hazard_in(folder, unit):
    return table(
        folder / "hazard.csv", f"Sa(1.0) ({unit}),Annual rate", zip(HAZARD.im * PER_G[unit], HAZARD.rate)
    )


def responses_in(folder, workflow, unit):
    """The settings of one analysis, with its accelerations written in this unit."""
    factor, label, path = PER_G[unit], f"Sa(1.0) ({unit})", folder / "data.csv"
    runs = [(f"R{j}", im * factor, DRIFTS[i, j]) for j in range(12) for i, im in enumerate(LEVELS)]
    if workflow == "im":
        return {"capacities": table(path, label, 0.02 * factor * LEVELS[2] / DRIFTS[2][:, None])}
    if workflow == "survey":
        return {"survey": table(path, f"{label},DS", [(im, int(edp > 0.02)) for _, im, edp in runs])}
    if workflow == "known":
        return {"median": 0.8 * factor, "beta": 0.4, "im_name": label}
    if workflow in ("edp", "cloud", "ida"):
        return {
            WORKFLOWS[workflow].slots[0].name: table(path, f"Record,{label},Drift", runs),
            "threshold": 0.02,
        }
    stated = {"g": "g", "gal": "cm/s2", "cm/s^2": "cm/s2"}.get(unit, "m/s2")
    factor = {"g": 1, "m/s2": 9.80665, "cm/s2": 980.665}[stated]
    backbone = table(path, f"Sd (m),Sa ({stated})", [(0.05, 0.2013 * factor), (0.4, 0.2013 * factor)])
    if workflow == "pushover":
        return {"backbone": backbone, "threshold": 0.15, "threshold_kind": "roof"}
    records = [
        table(folder / f"{i}.csv", f"Time (s),Acceleration ({stated})", m * [1, factor])
        for i, m in enumerate(MOTIONS)
    ]
    return {"backbone": backbone, "records": records, "scale": [1, 2], "threshold": 0.08}


@pytest.fixture(scope="module")
def rate_in(tmp_path_factory):
    @cache
    def rate(workflow, of_responses, of_hazard):
        folder = tmp_path_factory.mktemp("units")
        own = responses_in(folder, workflow, of_responses)
        return analyse(workflow, hazard=hazard_in(folder, of_hazard), **own).limit_states["rate"][0]

    return rate


@pytest.mark.parametrize("workflow", [name for name, own in WORKFLOWS.items() if HAZARD_SLOT in own.slots])
@settings(max_examples=12)
@given(of_responses=st.sampled_from(list(PER_G)), of_hazard=st.sampled_from(list(PER_G)))
def test_restating_either_input_in_another_unit_leaves_the_rate_unchanged(
    rate_in, workflow, of_responses, of_hazard
):
    assert rate_in(workflow, of_responses, of_hazard) == pytest.approx(rate_in(workflow, "g", "g"), rel=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "Sa(1.0) [m/s2];Annual rate\n1;0.01\n9;0.0001\n",
        "Sa(1.0),Annual rate\nm/s2,1/yr\n1,0.01\n9,0.0001\n",
        "Sa(1.0),Annual rate\n(m/s²),(1/yr)\n1,0.01\n9,0.0001\n",
        "Sa(1.0),Annual rate,,Note: Sa in m/s2\n1,0.01\n9,0.0001\n",
        "Annual rate,Sa(1.0) (m/s2)\n0.01,1\n0.0001,9\n",
        "# Sa(1.0) in m/s2, on Vs30 = 400 m/s\n1 0.01\n9 0.0001\n",
        "Sa(1.0) (m/s2) Annual rate\n1 0.01\n9 0.0001\n",
        "Sa (m/s2),T=0.5,T=1.0\n1,0.02,0.01\n9,0.0002,0.0001\n",
    ],
)
def test_a_hazard_states_its_unit_in_many_places(write, text):
    hazard = read_hazard(write("h.txt", text), imt="SA(1.0)")
    assert (hazard.imt, hazard.unit, hazard.im.tolist()) == ("SA(1.0)", "m/s2", [1, 9])


@pytest.mark.parametrize(
    ("workflow", "text"),
    [
        ("edp", "Sa(1.0) (gal),R1,R2,R3\n200,.01,.03,.01\n400,.03,.01,.04\n"),
        ("edp", "Sa(1.0) (gal),200,400\nR1,.01,.03\nR2,.03,.01\nR3,.01,.04\n"),
        ("edp", "Sa(1.0)=200 gal,Sa(1.0)=400 gal\n.01,.03\n.03,.01\n.01,.04\n"),
        ("edp", "# Sa(1.0) in gal\n200 .01 .03 .01\n400 .03 .01 .04\n"),
        ("edp", "Sa(1.0),Analyses,Failures\ngal,-,-\n200,3,1\n400,3,2\n"),
        ("im", "Slight Sa(1.0) (gal),Collapse Sa(1.0) (gal)\n100,300\n150,500\n"),
        ("im", "Sa(1.0) [gal],100,300,200\n"),
        ("ida", "Sa(1.0) (gal),Drift,Sa(1.0) (gal),Drift\n200,.01,200,.015\n400,.03,400,.04\n"),
        ("ida", "Sa(1.0) (gal),R1,R2\n200,.01,.015\n400,.03,.04\n"),
    ],
)
def test_every_layout_of_responses_keeps_its_im(write, workflow, text):
    slot = WORKFLOWS[workflow].slots[0].name
    case = from_settings(WORKFLOWS[workflow], {slot: write("data.txt", text)})
    assert case.inputs[slot].measure.described == "SA(1.0) in cm/s²"


def test_columns_in_two_units_are_refused(write):
    path = write("data.csv", "Slight (g),Collapse (m/s2)\n0.1,3\n0.15,5\n")
    assert "same IM and unit" in refusal("im", path)
    assert case_of("im", path, "--column", "Collapse*")["limit_states"][0]["median"] == pytest.approx(15**0.5)


def test_a_chosen_hazard_column_has_its_own_im(write):
    path = write("h.csv", "Return period,PGA (g),SA(1.0) (m/s2),,Note: from the code\n50,0.1,1\n475,0.3,2\n")
    hazard = read_hazard(path, hazard_columns="im=3,rate=1")
    assert (hazard.imt, hazard.unit) == ("SA(1.0)", "m/s2")


KNOWN = ["known", "--median", 0.7, "--beta", 0.4, "--hazard"]


def test_a_unit_on_one_side_only_is_a_caution_until_it_is_stated(write):
    right = case_of(*KNOWN, TRIALS / "hazard.csv")
    assert right["cautions"] == [] and "not stated" in right["notices"][0]
    assert "state no unit" in case_of(*KNOWN, TRIALS / "hazard_other_unit.csv")["cautions"][0]
    bare = write("bare.csv", (TRIALS / "hazard_other_unit.csv").read_text().split("\n", 1)[1])
    for hazard in ([TRIALS / "hazard_other_unit.csv"], [bare, "--hazard-unit", "m/s2"]):
        stated = case_of(*KNOWN, *hazard, "--im-unit", "g")
        assert stated["cautions"] == []
        assert stated["limit_states"][0]["rate"] == pytest.approx(right["limit_states"][0]["rate"], rel=1e-4)


def test_a_misnamed_hazard_is_corrected_with_a_note():
    case = case_of(*KNOWN, TRIALS / "hazard_pga.csv", "--im-name", "SA(1.0)", "--hazard-im", "SA(1.0)")
    assert case["cautions"] == [] and "The file says PGA" in case["notices"][0]


@pytest.mark.parametrize("unit", ["%g", "gal", "m/s2"])
def test_models_are_exported_in_g(tmp_path, unit):
    model = ["--median", 0.5 * PER_G[unit], "--beta", 0.4, "--im-name", f"AvgSA(0.3) ({unit})"]
    case_of("known", *model, "--loss-ratios", 1, "--out", tmp_path, "--formats", "nrml")
    texts = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.glob("*.xml")}
    mean = re.search(r'mean="(.*?)"', texts["fragility_continuous.xml"])[1]
    assert (
        float(mean) == pytest.approx(0.5 * np.exp(0.08)) and 'imt="AvgSA(0.3)"' in texts["vulnerability.xml"]
    )
    im, loss = (
        np.array(re.search(rf"<{tag}.*?>(.*?)<", texts["vulnerability.xml"])[1].split(), float)
        for tag in ("imls", "meanLRs")
    )
    assert np.interp(0.5, im, loss) == pytest.approx(0.5, abs=0.005)


def test_an_im_that_is_not_stated_is_exported_as_the_hazards_only_with_a_notice(tmp_path):
    _, out, _ = command(*KNOWN, TRIALS / "hazard.csv", "--out", tmp_path, "--formats", "nrml")
    assert "exported as the hazard's, SA(1.0) in g" in " ".join(out.split())


def test_overlaid_cases_share_one_unit():
    cases = [
        solved(from_settings(WORKFLOWS["known"], {"median": median, "beta": 0.4, "im_name": f"PGA ({unit})"}))
        for median, unit in ((0.5, "g"), (50, "%g"))
    ]
    figure = overview.overlays(cases)[0]
    assert figure.x_label == "PGA (g)" and checked(cases[1]).measure.unit == "%g"
    assert [np.interp(0.5, series.x, series.y) for series in figure.series] == pytest.approx(
        [0.5, 0.5], abs=1e-6
    )
