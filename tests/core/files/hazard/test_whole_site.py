"""A file of several IMs is read whole, and each case takes the curve at its own."""

import numpy as np
import pytest

from tests.support import case_of, refusal, state_of

SITE = """# mean, investigation_time=1.0
lon,lat,PGA-0.01,PGA-0.1,PGA-1,SA(0.4)-0.01,SA(0.4)-0.1,SA(0.4)-1,SA(0.9)-0.01,SA(0.9)-0.1,SA(0.9)-1
13.4,42.3,2e-2,2e-4,2e-6,{short},1e-2,1e-4,1e-6
"""
SHORT = "9e-2,9e-4,9e-6"
KNOWN = ("known", "--median", 0.3, "--beta", 0.3)


@pytest.fixture
def site(write):
    return write("site.csv", SITE.format(short=SHORT))


@pytest.mark.parametrize("im", ["PGA", "SA(0.9)", "SA(0.6)"])
def test_a_case_takes_what_choosing_its_im_gives(site, im):
    flags = (*KNOWN, "--hazard", site, "--im-name", im)
    assert state_of(*flags)["rate"] == pytest.approx(state_of(*flags, "--imt", im)["rate"], rel=1e-9)
    assert case_of(*flags)["cautions"] == case_of(*flags, "--imt", im)["cautions"]


def test_between_two_periods_the_rate_is_that_of_the_power_law_between_them(site):
    """At 0.6 s, the geometric mean of the periods, the hazard is 3e-6 / IM²."""
    rate = state_of("known", "--median", 0.1, "--beta", 0.3, "--hazard", site, "--im-name", "SA(0.6)")["rate"]
    assert rate == pytest.approx(3e-6 / 0.1**2 * np.exp(2 * 0.3**2), rel=5e-3)


def test_a_period_past_the_sites_is_a_caution(site):
    cautions = case_of(*KNOWN, "--hazard", site, "--im-name", "SA(2.5)")["cautions"]
    assert any("SA(0.9)" in text and "SA(2.5)" in text for text in cautions)


def test_a_case_that_does_not_state_its_im_is_asked_for_it(site):
    message = refusal(*KNOWN, "--hazard", site)
    assert "PGA" in message and "--im-name" in message and "--imt" in message


def test_an_im_that_the_site_lacks_is_refused(site):
    assert "no curve for PGV" in refusal(*KNOWN, "--hazard", site, "--im-name", "PGV")


def test_a_bad_curve_is_left_out_aloud_and_the_others_serve(write):
    site = write("site.csv", SITE.format(short="0,0,0"))
    notices = case_of(*KNOWN, "--hazard", site, "--im-name", "PGA")["notices"]
    assert any("SA(0.4) is left out" in text for text in notices)
