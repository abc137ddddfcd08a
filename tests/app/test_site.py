"""The site belongs to the project, and each case takes the hazard at its own IM from it."""

import numpy as np
import pytest

from fragilis.project.cases import checked
from tests.app.driver import pick
from tests.support import SHARED, TRIALS, needs_shared, state_of

PERIODS = {"SA(0.2)": 9e-5, "SA(1.0)": 1e-5}
LEVELS = np.geomspace(0.02, 5, 30)


@pytest.fixture
def two_sites(write):
    """Power laws of slope 2.5. The second site is ten times as hazardous."""
    laws = {"PGA": 3e-5, **PERIODS}
    header = ",".join(f"{imt}-{level:.6g}" for imt in laws for level in LEVELS)
    rows = [
        f"13.{site},42.3,"
        + ",".join(
            f"{-np.expm1(-factor * k0 * level**-2.5):.12g}" for k0 in laws.values() for level in LEVELS
        )
        for site, factor in ((1, 1), (2, 10))
    ]
    return write("sites.csv", "\n".join(["# mean, investigation_time=1.0", f"lon,lat,{header}", *rows]))


def closed_form(imt, factor=1):
    return pytest.approx(factor * PERIODS[imt] * 0.5**-2.5 * np.exp((2.5 * 0.3) ** 2 / 2), rel=2e-3)


def add_building(user, imt):
    user.act("new_known")
    user.enter(im_name=imt, median=0.5, beta=0.3)


def choose_site(user, number):
    pick(user.dialog.controls["site"], number)
    user.settle()
    user.dialog.load.click()
    user.settle()
    assert user.dialog is None


def rates(user):
    user.act("run_all")
    return [checked(case).limit_states[0].rate for case in user.window.session.cases]


def site_menu(user, text):
    menu = user.space.site.menu
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if text in action.text().replace("&", "")).trigger()
    user.settle()


@pytest.fixture
def buildings(user, two_sites):
    for imt in PERIODS:
        add_building(user, imt)
    user.answer = [two_sites]
    user.space.site.button.click()
    user.settle()
    choose_site(user, 1)
    return user.window.session


def test_two_buildings_take_their_own_curves_from_a_site_that_is_chosen_once(user, buildings):
    assert rates(user) == [closed_form(imt) for imt in PERIODS]
    assert not any(case.result.cautions for case in buildings.cases)
    assert user.space.site.button.name == "sites.csv" and user.row("hazard").summary.text().startswith(
        "The site: 3"
    )
    add_building(user, "SA(0.2)")
    assert rates(user)[2] == closed_form("SA(0.2)")


def test_another_site_makes_every_case_stale_and_is_undone_at_once(user, buildings):
    rates(user)
    user.act("automatic")
    site_menu(user, "Import preview")
    choose_site(user, 2)
    assert [case.status for case in buildings.cases] == ["stale"] * 2
    assert rates(user) == [closed_form(imt, 10) for imt in PERIODS]
    user.act("undo")
    assert rates(user) == [closed_form(imt) for imt in PERIODS]


@pytest.mark.parametrize("road", ["set for all", "load in a case"])
def test_the_first_hazard_becomes_the_site_by_any_road(user, two_sites, road):
    for imt in PERIODS:
        add_building(user, imt)
    user.act("set_hazard", two_sites) if road == "set for all" else user.load("hazard", two_sites)
    choose_site(user, 1)
    assert user.window.session.site and rates(user) == [closed_form(imt) for imt in PERIODS]


def test_a_case_may_have_a_hazard_of_its_own_and_go_back(user, buildings, two_sites):
    user.load("hazard", two_sites)
    choose_site(user, 2)
    assert rates(user) == [closed_form("SA(0.2)"), closed_form("SA(1.0)", 10)]
    assert user.row("hazard").summary.text().startswith("Its own")
    user.more("hazard", "Use the project's site")
    assert rates(user) == [closed_form(imt) for imt in PERIODS]


def test_a_correction_of_the_sites_unit_holds_for_every_case(user, buildings):
    pick(user.row("hazard").fields[1].widget, "m/s2")
    assert [case.inputs["hazard"].choices.hazard_unit for case in buildings.cases] == ["m/s2"] * 2
    assert buildings.site is user.case.inputs["hazard"]


def test_the_site_is_saved_and_opened_with_the_project(user, buildings, tmp_path):
    before = rates(user)
    user.act("save", tmp_path / "two.fragilis")
    user.act("new")
    assert buildings.site is None
    user.act("open", tmp_path / "two.fragilis")
    assert all(case.inputs["hazard"] is buildings.site and case.status == "done" for case in buildings.cases)
    assert rates(user) == before


def test_an_example_neither_takes_the_site_nor_becomes_it(user):
    user.act("example_edp")
    user.act("new_known")
    assert user.window.session.site is None and "hazard" not in user.case.inputs


def test_a_case_that_keeps_its_own_hazard_is_named(user, two_sites):
    user.act("example_edp")
    user.act("site", two_sites)
    choose_site(user, 1)
    assert user.case.name in user.window.banner.text.text()
    user.window.banner.buttons["Use it for all cases"].click()
    assert user.case.inputs["hazard"] is user.window.session.site


@needs_shared
def test_two_pushovers_take_what_choosing_their_periods_in_a_real_file_gives(user):
    site, curve = SHARED / "hazard" / "old2016_multi_imt.csv", TRIALS / "etabs_curve.xlsx"
    for period in (0.2, 0.9):
        user.act("new_pushover")
        user.load("pushover", curve)
        user.enter(t1=period, gamma=1.3, threshold="45 mm")
    user.act("site", site)
    choose_site(user, 1)
    flags = ("pushover", curve, "--gamma", 1.3, "--threshold", "45 mm", "--hazard", site, "--site", 1)
    expected = [state_of(*flags, "--t1", period, "--period", period)["rate"] for period in (0.2, 0.9)]
    assert rates(user) == pytest.approx(expected)


def test_a_case_whose_im_the_site_lacks_says_so(user, two_sites):
    add_building(user, "PGV")
    user.act("site", two_sites)
    choose_site(user, 1)
    assert "hazard" not in user.case.inputs and "no curve" in user.row("hazard").summary.text()


def test_a_site_that_is_dropped_first_leaves_no_empty_case_behind(user, two_sites):
    user.drop(two_sites)
    choose_site(user, 1)
    user.drop(TRIALS / "etabs_curve.xlsx")
    (case,) = user.window.session.cases
    assert "pushover" in case.inputs and case.inputs["hazard"] is user.window.session.site
