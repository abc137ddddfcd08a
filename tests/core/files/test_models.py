"""Fragility, vulnerability and exposure mean here what they mean in OpenQuake and pelicun."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from fragilis import analyse
from fragilis.files.choices import Choices
from fragilis.project.loading import read_slot
from fragilis.workflows.registry import WORKFLOWS
from tests.support import TRIALS, case_of, refusal

HAZARD = "PGA (g),Annual rate\n" + "".join(f"{im},{1e-4 * im**-2}\n" for im in np.geomspace(0.01, 50, 30))
CONTINUOUS = """<nrml><fragilityModel format="continuous"><limitStates>light heavy</limitStates>
<ffs noDamageLimit="{none}"><taxonomy>RC</taxonomy><IML IMT="PGA" minIML="0.01" maxIML="{top}" imlUnit="g"/>
<ffc ls="heavy"><params mean="1.2" stddev="0.6"/></ffc><ffc ls="light"><params mean="0.4" stddev="0.2"/></ffc>
</ffs></fragilityModel></nrml>"""
DISCRETE = """<nrml><fragilityModel format="discrete"><limitStates>light</limitStates>
<ffs {limit}><taxonomy>RC</taxonomy><IML IMT="PGA">0.2 0.6 1</IML>
<ffd ls="light"><poEs>0.1 0.7 1</poEs></ffd></ffs></fragilityModel></nrml>"""
PELICUN = """ID,Incomplete,Demand-Type,Demand-Unit,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1
sa,0,Spectral Acceleration|1.0,inchps2,1,lognormal,193.04,0.4
drift,0,Peak Roof Drift Ratio,rad,1,lognormal,0.01,0.4
lines,0,Peak Ground Acceleration,g,1,multilinear_CDF,"0.1,0.3,0.9|0,0.25,1",
unfinished,1,Peak Ground Acceleration,g,1,lognormal,0.3,
wind,0,Peak Gust Wind Speed,mph,0,normal,100,0.1
"""
INLINE = """<nrml><exposureModel><conversions><area type="aggregated" unit="m2"/><costTypes>
<costType name="contents" type="aggregated"/><costType name="structural" type="{kind}"/></costTypes>
</conversions><assets><asset id="a" number="3" area="120" taxonomy="RC"><location lon="13" lat="42"/>
<costs><cost type="contents" value="7"/><cost type="structural" value="800"/></costs></asset></assets>
</exposureModel></nrml>"""
MASSES = """<nrml><vulnerabilityModel><vulnerabilityFunction id="RC" dist="PM"><imls imt="PGA">0.1 0.5</imls>
<probabilities lr="0">0.9 0.1</probabilities><probabilities lr="0.4">0.1 0.5</probabilities>
<probabilities lr="1">0 0.4</probabilities></vulnerabilityFunction></vulnerabilityModel></nrml>"""
OLD_VULNERABILITY = """<nrml><vulnerabilityModel><discreteVulnerabilitySet lossCategory="economic_loss">
<IML IMT="PGA">0.1 0.5</IML><discreteVulnerability vulnerabilityFunctionID="RC" probabilisticDistribution="LN"
><lossRatio>0.2 1.2</lossRatio><coefficientsVariation>0 0</coefficientsVariation></discreteVulnerability>
</discreteVulnerabilitySet></vulnerabilityModel></nrml>"""


def rate_of(probability):
    return integrate.quad(
        lambda x: probability(np.exp(x)) * 2e-4 * np.exp(-2 * x), np.log(0.01), 9, limit=500
    )[0]


def known(write, name, text, *flags):
    return case_of("known", "--fragility", write(name, text), "--hazard", write("h.csv", HAZARD), *flags)


@pytest.mark.parametrize(("none", "top", "matters"), [(0, 9, False), (0.3, 9, True), (0, 0.8, True)])
def test_a_continuous_curve_that_its_range_cuts_is_doubted_or_followed(write, none, top, matters):
    text, heavy = (
        CONTINUOUS.format(none=none, top=top),
        stats.lognorm(np.log(1.25) ** 0.5, scale=1.2 / 1.25**0.5),
    )
    whole, cut = known(write, "f.xml", text), known(write, "f.xml", text, "--outside-range", "engine")
    assert whole["limit_states"][1]["rate"] == pytest.approx(rate_of(heavy.cdf), rel=1e-3)
    assert any("OpenQuake cuts" in caution for caution in whole["cautions"]) == matters
    expected = rate_of(lambda im: heavy.cdf(min(im, top)) * (im > none))
    assert cut["limit_states"][1]["rate"] == pytest.approx(expected, rel=5e-3) and not cut["cautions"]


@pytest.mark.parametrize(("limit", "start"), [("", 0), ('noDamageLimit="0.15"', 0.15)])
def test_a_discrete_curve_rises_from_its_limit_or_from_zero(write, limit, start):
    (state,) = known(write, "f.xml", DISCRETE.format(limit=limit))["limit_states"]
    expected = rate_of(lambda im: np.interp(im, [start, 0.2, 0.6, 1], [0, 0.1, 0.7, 1]))
    assert state["rate"] == pytest.approx(expected, rel=2e-3)


def test_pelicuns_functions_keep_their_demand_and_unit(write):
    path, hazard = write("f.csv", PELICUN), write("h.csv", HAZARD.replace("PGA", "SA(1.0)"))
    arguments = ["known", "--fragility", path, "--function"]
    (state,) = case_of(*arguments, "sa", "--hazard", hazard)["limit_states"]
    assert state["rate"] == pytest.approx(rate_of(stats.lognorm(0.4, scale=0.5).cdf), rel=1e-3)
    assert case_of(*arguments, "lines")["limit_states"][0]["median"] == pytest.approx(0.5, rel=1e-3)
    assert any(
        "no intensity" in text for text in case_of(*arguments, "drift", "--hazard", hazard)["cautions"]
    )
    assert "marked incomplete" in refusal(*arguments, "unfinished") and "'normal'" in refusal(
        *arguments, "wind"
    )
    assert "but no 'DRI': drift." in refusal(*arguments, "DRI")


@pytest.mark.parametrize(
    "text",
    [
        "PGA (g),Light,Heavy\n0.1,0,0\n0.3,0.5,0.1\n0.9,1,0.5\n2,1,1\n",
        "Light (%);Heavy (%);PGA (g)\n0;0;0,1\n50;10;0,3\n100;50;0,9\n100;100;2\n",
        "PGA (g),None,P[Light],P[Heavy]\n0.1,1,0,0\n0.3,0.5,0.4,0.1\n0.9,0,0.5,0.5\n2,0,0,1\n",
    ],
    ids=["exceedance", "percent", "states"],
)
def test_a_plain_table_gives_its_curves(write, text):
    states = known(write, "f.csv", text)["limit_states"]
    assert {state["name"]: state["median"] for state in states} == pytest.approx({"Light": 0.3, "Heavy": 0.9})


def test_probabilities_of_being_in_a_state_are_not_taken_for_exceedance(write):
    path = write("f.csv", "PGA (g),Light,Heavy\n0.1,0,0\n0.3,0.4,0.1\n0.9,0.5,0.5\n2,0,1\n")
    assert "line 5" in refusal("known", "--fragility", path)


def portfolio(**settings):
    folder = TRIALS / "exposure"
    names = {
        "exposure": "aggregated.xml",
        "vulnerability": "vulnerability.xml",
        "fields": "fields.csv",
        "sites": "sites.csv",
    }
    return analyse(
        "portfolio", **{key: folder / name for key, name in names.items()} | {"years": 1} | settings
    )


@pytest.mark.parametrize(("kind", "value"), [("aggregated", 800), ("per_asset", 2400), ("per_area", 96_000)])
def test_assets_within_the_xml_take_its_cost_type(write, kind, value):
    assert portfolio(exposure=write("e.xml", INLINE.format(kind=kind))).to_dict()["total_value"] == value


def test_an_xml_renames_the_columns_of_its_tables(write):
    head = "ASSET_ID,X_COORD,Y_COORD,TAXONOMY,MACRO,BUILDINGS,COST_USD,COST_STRUCTURAL_USD\n"
    write("parts/a.csv.gz", gzip.compress(f"{head}a,13,42,x,RC,4,999,10\n".encode()))
    write("parts/b.csv", f"{head}b,13,42,x,RC,4,999,10\n")
    fields = {
        "id": "ASSET_ID",
        "lon": "X_COORD",
        "lat": "Y_COORD",
        "taxonomy": "MACRO",
        "structural": "COST_STRUCTURAL_USD",
    }
    fields = "".join(
        f'<field oq="{oq}" input="{own}"/>' for oq, own in (fields | {"number": "BUILDINGS"}).items()
    )
    text = f'<nrml><costType name="structural" type="per_asset"/><exposureFields>{fields}</exposureFields>'
    path = write("e.xml", f"{text}<assets>parts/a.csv.gz parts\\b.csv</assets></nrml>")
    assert portfolio(exposure=path).to_dict()["aal"] == pytest.approx(0.3 * 80)


def test_a_mapping_whose_weights_miss_one_is_refused(write):
    with pytest.raises(ValueError, match=r"the weights of 'RC' add up to 0\.9"):
        portfolio(taxonomy_mapping=write("m.csv", "taxonomy,risk_id,weight\nRC,RC,0.5\nRC,weak,0.4\n"))


def test_probability_masses_are_drawn_as_they_are(write):
    exposure = write("e.xml", INLINE.format(kind="aggregated"))
    outcome = portfolio(exposure=exposure, vulnerability=write("v.xml", MASSES), realisations=10_000)
    # Half way between the levels the masses are 0.5, 0.3 and 0.2.
    assert outcome.to_dict()["aal"] == pytest.approx(800 * 0.32)
    assert outcome.to_dict()["aal_deviation"] == pytest.approx(800 * (0.248 - 0.32**2) ** 0.5, rel=0.02)
    assert outcome.tables["Year losses"][["Loss, 16%", "Loss, 84%"]].values.tolist() == [[0, 800]]


def test_a_lognormal_mean_above_one_is_taken_with_a_caution(write):
    outcome = portfolio(vulnerability=write("v.xml", OLD_VULNERABILITY))
    assert outcome.to_dict()["aal"] == pytest.approx(1400) and "passes 1" in outcome.cautions[0]


FIELDS = "event_id,site_id,gmv_PGA\n0,0,0.1\n1,0,0.2\n2,0,0.5\n"


@pytest.mark.parametrize(
    ("events", "years"),
    [
        ("event_id,rlz_id,year\n0,0,3\n1,0,3\n2,1,3\n", 10),
        ("event_id,rlz_id,year,ses_id\n0,0,3,1\n1,0,3,2\n2,1,13,1\n", 10),
        ("event_id,rlz_id,year,ses_id\n0,0,3,1\n1,0,3,2\n2,1,13,1\n", 30),
    ],
    ids=["years of each", "years numbered on", "years of all"],
)
def test_events_take_the_weights_of_their_realisations(write, events, years):
    write("realizations_7.csv", "#,,generated\nrlz_id,branch_path,weight\n0,A,0.5\n1,B,0.2\n2,C,0.3\n")
    files = {"fields": write("gmf-data_7.csv", FIELDS), "events": write("events_7.csv", events)}
    found = portfolio(**files, years=years, return_periods=[10 / 0.7]).to_dict()
    # The first branch loses 200 and 400 in one year, and the second 1,000.
    assert found["aal"] == pytest.approx((0.5 * 600 + 0.2 * 1000) / 10)
    assert found["aal_deviation"] == pytest.approx(((0.5 * 600**2 + 0.2 * 1000**2) / 10 - 50**2) ** 0.5)
    assert [found[key][0]["median"] for key in ("losses", "largest_losses")] == pytest.approx([600, 400])


def test_realisations_or_weights_alone_carry_a_caution(write):
    events = write("a/events.csv", "event_id,rlz_id\n0,0\n1,0\n2,1\n")
    outcome = portfolio(fields=write("a/gmf.csv", FIELDS), events=events)
    assert outcome.to_dict()["aal"] == pytest.approx(800) and "taken as equal" in outcome.cautions[0]
    weights = write("b/realizations.csv", "rlz_id,weight\n0,0.75\n1,0.25\n")
    assert "no event says" in portfolio(fields=write("b/gmf.csv", FIELDS)).cautions[0]
    old = write("a/old.csv", "rlzi,sid,eid,gmv_PGA\n0,0,5,0.1\n1,0,5,0.5\n")
    assert portfolio(fields=old, weights=weights).to_dict()["aal"] == pytest.approx(150 + 250)


def test_years_within_event_sets_are_different_years(write):
    events = write("events.csv", "event_id,year,ses_id\n0,1,1\n1,1,2\n2,2,5\n")
    losses = portfolio(fields=write("gmf.csv", FIELDS), events=events, years=10).tables["Year losses"]
    assert losses["Mean loss"].tolist() == pytest.approx([200, 400, 1000])


SAMPLES = [
    ("known", "fragility", CONTINUOUS.format(none=0, top=9)),
    ("known", "fragility", DISCRETE.format(limit="")),
    ("known", "fragility", "\n".join(PELICUN.splitlines()[:2])),
    ("known", "fragility", "PGA (g),Light,Heavy\n0.1,0,0\n0.3,0.5,0.1\n0.9,1,0.5\n"),
    ("portfolio", "exposure", INLINE.format(kind="per_area")),
    ("portfolio", "vulnerability", MASSES),
    ("portfolio", "vulnerability", OLD_VULNERABILITY),
    ("portfolio", "taxonomy_mapping", "taxonomy,conversion,weight\nRC,RC,0.25\nRC,weak,0.75\n"),
    ("portfolio", "weights", "rlz_id,weight\n0,0.75\n1,0.25\n"),
]


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.floats(0, 1),
    st.integers(0, 12),
    st.sampled_from(["", "x", "-1", " ", ",", "nan"]),
)
def test_a_damaged_model_is_read_or_refused_in_plain_words(tmp_path, sample, place, cut, filling):
    workflow, slot, text = sample
    start = int(place * len(text))
    (path := tmp_path / "model.txt").write_text(text[:start] + filling + text[start + cut :])
    loaded = read_slot(WORKFLOWS[workflow].slot(slot), [path], Choices())
    assert loaded.data or "unexpected" not in loaded.problem.message
