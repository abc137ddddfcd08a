"""Transformation, idealisation and the static procedures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis import InputError, Lognormal
from fragilis.capacity import classes, idealise, static
from fragilis.capacity.spo2ida import spo2ida
from fragilis.model.backbone import Backbone
from fragilis.model.pushover import Pushover
from fragilis.model.units import G

ROOF = np.linspace(0, 0.5, 201)[1:]
SMOOTH = Backbone(ROOF, np.tanh(ROOF / 0.06) * np.exp(-(np.maximum(ROOF - 0.2, 0) ** 2) / 0.1))


def test_the_transformation_of_two_floors_by_hand():
    floors = np.array([[0.005, 0.01], [0.01, 0.02], [0.08, 0.1]])
    pushover = Pushover(np.array([40.0, 80, 100]), floors, np.array([4.0, 3]), np.array([200.0, 100]))
    # The elastic shape (0.5, 1) has Σmφ = 200 and Σmφ² = 150; the last one, (0.8, 1), has 260 and 228.
    assert np.array(pushover.spectral())[:, -1] == pytest.approx([0.1 * 150 / 200, 100 * 150 / 200**2])
    assert np.array(pushover.spectral(True))[:, -1] == pytest.approx([0.1 * 228 / 260, 100 * 228 / 260**2])
    assert pushover.period == pytest.approx(2 * np.pi * np.sqrt(200 / G * 0.01 / 40))
    assert pushover.drifts_at(np.array([0.1]))[0] == pytest.approx([0.08 / 4, 0.02 / 3])
    assert pushover.roof_at(np.array([0.0025, 0.5])) == pytest.approx([0.015, 0.1])


def test_a_period_and_gamma_replace_the_masses():
    sd, sa = Pushover(SMOOTH.f, ROOF[:, None], given_period=0.8, given_gamma=1.25).spectral()
    assert sd == pytest.approx(ROOF / 1.25)
    assert Backbone(sd, sa).secant(0.3) * G == pytest.approx((2 * np.pi / 0.8) ** 2)


@pytest.mark.parametrize("shape", ["epp", "hardening", "trilinear"])
@pytest.mark.parametrize("rule", ["secant", "intersection", "deviation"])
def test_equal_energy_keeps_the_area(shape, rule):
    ultimate = idealise.ultimate_by_drop(SMOOTH) if shape != "hardening" else 0.2
    assert idealise.idealise(SMOOTH, shape, rule, ultimate, True).area == pytest.approx(
        SMOOTH.until(ultimate).area
    )


def test_the_ultimate_point_lies_at_a_fifth_lost():
    assert SMOOTH.force_at(idealise.ultimate_by_drop(SMOOTH)) == pytest.approx(0.8 * SMOOTH.f.max())


def test_a_curve_that_is_already_ideal_is_recovered():
    corners = np.array([0.05, 0.15, 0.3, 0.5]), np.array([1, 1, 0.4, 0.4])
    raw = Backbone(ROOF, np.interp(ROOF, *Backbone(*corners).points))
    assert idealise.bilinear(raw).d[0] == pytest.approx(0.05)
    assert np.array(idealise.quadrilinear(raw).points)[:, 1:] == pytest.approx(np.array(corners), rel=0.05)


def test_a_straight_pushover_cannot_be_idealised():
    with pytest.raises(InputError, match="does not yield"):
        idealise.idealise(Backbone(ROOF, ROOF), "epp", "secant", 0.5, True)


@settings(max_examples=600)
@given(
    st.floats(0.1, 4),
    st.floats(0, 0.9),
    st.floats(1, 9),
    st.floats(0.02, 4),
    st.floats(0, 0.95),
    st.floats(0.01, 30),
)
def test_spo2ida_has_no_nan_and_no_falling_curve(period, hardening, mu_c, softening, residual, further):
    backbone = static.Parameters(period, hardening, mu_c, softening, residual, mu_c + further)
    found = spo2ida(backbone)
    strengths = found.at(np.linspace(0.1, 1.2 * backbone.mu_f, 200))
    assert found.out_of_range == ()
    assert np.isfinite(strengths).all() and strengths.min() > 0
    assert np.diff(strengths).min() >= -1e-12


def test_parameters_out_of_range_are_named():
    doubts = " ".join(spo2ida(static.Parameters(5, 0.0, 12, 0.3, 0.2, 20)).out_of_range)
    assert "period T is 5" in doubts and "μ_c is 12" in doubts


def test_cr_inverts_its_own_formula():
    period, r = 0.5, 3.0
    mu = r * (1 + (r - 1) / (79.12 * period**1.98))
    curves = static.c_r(static.Parameters(period, 0, 8, None, 1, 8))
    assert curves.at(np.array([mu]))[1] == pytest.approx(r, rel=1e-5)


def test_a_class_has_the_moments_of_its_mixture(generator):
    eta, beta, weights = np.array([-1, -0.4]), np.array([0.2, 0.5]), np.array([0.3, 0.7])
    member = generator.choice(2, 400_000, p=weights)
    logs, joined = (
        generator.normal(eta[member], beta[member]),
        classes.combined(Lognormal(eta, beta), weights).fragility,
    )
    assert [joined.eta, joined.beta] == pytest.approx([logs.mean(), logs.std()], rel=5e-3)
    assert classes.shape_ratio(classes.FAR_FIELD, 0.5, 1.0) == pytest.approx(0.370 / 0.824)
