"""Portfolio loss from its files: closed forms, correlation, linked files and refusals."""

import numpy as np
import pytest
from scipy import stats

from fragilis import analyse
from fragilis.files.models import fields
from tests.support import SHARED, case_of, needs_shared, refusal


def model(*functions):
    parts = (
        f'<vulnerabilityFunction id="{name}" dist="BT"><imls imt="{imt}">0 {top}</imls>'
        f"<meanLRs>0 1</meanLRs><covLRs>0 0</covLRs></vulnerabilityFunction>"
        for name, imt, top in functions
    )
    return f"<nrml><vulnerabilityModel>{''.join(parts)}</vulnerabilityModel></nrml>"


@pytest.fixture
def small(write):
    """Loss ratios are IM/2 for A and IM for B."""
    return {
        "exposure": write(
            "e.csv", "id,lon,lat,taxonomy,number,structural\na,10,45,A,2,100\nb,10.1,45,B,1,50\n"
        ),
        "vulnerability": write("v.xml", model(("A", "PGA", 2), ("B", "PGA", 1))),
        "sites": write("s.csv", "site_id,lon,lat\n0,10,45\n1,10.1,45\n"),
        "fields": write("f.csv", "event_id,site_id,gmv_PGA\n0,0,0.2\n0,1,0.4\n1,0,1.0\n2,1,3.0\n"),
        "events": write("y.csv", "event_id,year\n0,3\n1,3\n2,8\n"),
        "years": 10,
    }


def flags(settings):
    return ["portfolio", *(part for name, value in settings.items() for part in (f"--{name}", value))]


def test_a_small_portfolio_by_hand(small):
    outcome = analyse("portfolio", **small, return_periods=[10, 5, 2])
    years = np.array([140, 50, *[0] * 8])
    assert outcome.tables["Event losses"]["Mean loss"].tolist() == pytest.approx([40, 100, 50])
    assert outcome.tables["Loss by class"]["Average annual loss"].tolist() == pytest.approx([12, 7, 19])
    assert outcome.to_dict()["aal_deviation"] == pytest.approx(years.std())
    assert outcome.tables["Loss at return periods"]["Median loss"].tolist() == pytest.approx([140, 50, 0])
    assert case_of(*flags(small))["aal"] == pytest.approx(19)
    assert case_of(*flags(small), "--values", "totals")["aal"] == pytest.approx(13)


@pytest.fixture
def street(write):
    sites = range(25)
    rows = [f"{event},{site},{event + 1},0.3,0.2,0.6" for event in range(100) for site in sites]
    return {
        "exposure": write(
            "e.csv", "lon,lat,taxonomy,structural\n" + "".join(f"10,{45 + i / 500},A,100\n" for i in sites)
        ),
        "vulnerability": write("v.xml", model(("A", "SA(1.0)", 100))),
        "sites": write("s.csv", "site_id,lon,lat\n" + "".join(f"{i},10,{45 + i / 500}\n" for i in sites)),
        "fields": write(
            "f.csv", "\n".join(["event_id,site_id,year,median_SA(1.0),tau_SA(1.0),phi_SA(1.0)", *rows])
        ),
        "years": 100,
        "realisations": 300,
        "return_periods": [100],
    }


def test_correlation_leaves_the_average_alone_and_fattens_the_tail(street):
    apart, together = (analyse("portfolio", **street, correlation=c).to_dict() for c in ("none", "spatial"))
    mean = 25 * stats.lognorm(np.hypot(0.2, 0.6), scale=0.3).mean()
    assert [apart["aal"], together["aal"]] == pytest.approx([mean, mean], rel=0.015)
    shared = np.exp(0.04) * (1 + (np.exp(0.36) - 1) / 25) - 1
    assert apart["aal_deviation"] == pytest.approx(mean * np.sqrt(shared), rel=0.03)
    assert together["losses"][0]["median"] > 1.6 * apart["losses"][0]["median"]


def test_the_site_hazard_counts_exceedances_and_a_grid_keeps_the_value(street):
    outcome = analyse("portfolio", **street, grid=2)
    im, rates = outcome.tables["Hazard at the site"].to_numpy().T
    assert rates == pytest.approx(stats.lognorm(np.hypot(0.2, 0.6), scale=0.3).sf(im), abs=0.01)
    assert len(outcome.tables["Asset losses"]) == 3
    assert outcome.to_dict()["total_value"] == 2500


def test_the_thread_count_changes_nothing(street, monkeypatch):
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("FRAGILIS_THREADS", threads)
        found.append(analyse("portfolio", **street).to_dict())
    assert found[0] == found[1]


def test_inp_comes_from_the_spectral_ordinates(small, write):
    small["vulnerability"] = write("v.xml", model(("A", "INp(1.0,0.5)", 1), ("B", "SA(2.0)", 1)))
    small["fields"] = write(
        "f.csv", "event_id,site_id,gmv_SA(1.0),gmv_SA(1.5),gmv_SA(2.0)\n0,0,0.8,0.4,0.2\n"
    )
    assert case_of(*flags(small))["aal"] == pytest.approx(200 * 0.8 * (0.4 / 0.8) ** 0.5 / 10)


def test_all_that_is_missing_is_named_before_the_run(small, write):
    write("v.xml", model(("A", "SA(0.3)", 1)))
    message = refusal(*flags(small))
    assert "'B'" in message and "SA(0.3)" in message


def test_an_asset_with_no_site_and_events_with_no_year_get_notices(small, write):
    write("e.csv", "id,lon,lat,taxonomy,structural\nnear,10,45,A,100\nfar,12,45,B,50\n")
    del small["events"]
    notices = " ".join(case_of(*flags(small))["notices"])
    assert "no site within 15 km: far" in notices and "at random" in notices


def test_a_count_of_buildings_is_never_taken_for_their_value(small, write):
    write("e.csv", "lon,lat,taxonomy,value-number,value-structural\n10,45,A,2,100\n10.1,45,B,1,50\n")
    found = case_of(*flags(small))
    assert found["aal"] == pytest.approx(19) and "If they are totals" in " ".join(found["notices"])


def test_a_large_event_file_is_linked_and_watched(small, tmp_path, monkeypatch):
    monkeypatch.setattr(fields, "LINKED_FROM_BYTES", 10)
    project = tmp_path / "town.fragilis"
    assert case_of(*flags(small), "--save", project)["aal"] == pytest.approx(19)
    moved = tmp_path / "moved"
    moved.mkdir()
    project, events = project.rename(moved / project.name), small["fields"].rename(moved / "f.csv")
    assert case_of("run", project)["aal"] == pytest.approx(19)
    events.write_bytes(events.read_bytes().replace(b"3.0", b"2.0"))
    assert "f.csv has changed" in refusal("run", project)
    events.unlink()
    assert "f.csv is missing" in refusal("run", project)


@needs_shared
@pytest.mark.parametrize(
    ("sites", "values"),
    [
        ("gmf_new/sites.csv", "gmf_new/gmf-data.csv"),
        ("gmf_old/sitemesh_median_Tijuana.csv", "gmf_old/gmf-data_from_OQ.csv"),
    ],
)
def test_both_openquake_header_styles_match_pandas(sites, values, write):
    import pandas as pd

    sites, values = SHARED / "openquake" / sites, SHARED / "openquake" / values
    places, shaking = pd.read_csv(sites, comment="#"), pd.read_csv(values, comment="#")
    name = next(column for column in shaking if column.startswith("gmv_"))
    key = next(column for column in shaking if column in ("sid", "site_id", "custom_site_id"))
    place = places[places.iloc[:, 0] == shaking[key][0]].iloc[0]
    exposure = write("e.csv", f"lon,lat,taxonomy,structural\n{place.lon},{place.lat},A,1000\n")
    files = {
        "exposure": exposure,
        "vulnerability": write("v.xml", model(("A", name[4:], 10))),
        "sites": sites,
    }
    found = case_of(*flags(files | {"fields": values, "years": 50}))
    assert found["aal"] == pytest.approx(100 * shaking[name][shaking[key] == shaking[key][0]].sum() / 50)
