"""Intensity measures, as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from fragilis.model.intensity import UNITS, IntensityMeasure

parse = IntensityMeasure.parse


@pytest.mark.parametrize(
    ("text", "code", "unit"),
    [
        ("Sa(T1 = 0,5 s) [g]", "SA(0.5)", "g"),
        ("SA1P0", "SA(1.0)", ""),
        ("Sa(1.0) (m/s2)", "SA(1.0)", "m/s2"),
        ("Sa(1.0) (%g)", "SA(1.0)", "%g"),
        ("Sa(1.0) [% g]", "SA(1.0)", "%g"),
        ("Sa(1.0s, 5%) in m/s²", "SA(1.0)", "m/s2"),
        ("Sa(1.0 s, g)", "SA(1.0)", "g"),
        ("Sa_1.0s_gal", "SA(1.0)", "cm/s2"),
        ("Sa_0.3", "SA(0.3)", ""),
        ("SaT1 [cm/sec^2]", "SA", "cm/s2"),
        ("Sa at 2 s (m s-2)", "SA(2.0)", "m/s2"),
        ("PSA(0.2) (m·s⁻²)", "SA(0.2)", "m/s2"),
        ("Spectral acceleration, T = 1.5 s (ft/s/s)", "SA(1.5)", "ft/s2"),
        ("Sa（1.0）（ｇａｌ）", "SA(1.0)", "cm/s2"),
        ("Sa(T=0)", "PGA", ""),
        ("Sa(T1)/g", "SA", "g"),
        ("Sa=0.2g", "SA", "g"),
        ("T=0.5", "SA(0.5)", ""),
        ("pga (mg)", "PGA", "mg"),
        ("PGA_cmps2", "PGA", "cm/s2"),
        ("PGA (in/s2)", "PGA", "in/s2"),
        ("PGV (m/s)", "PGV", "m/s"),
        ("PGV in cm/s", "PGV", "cm/s"),
        ("PGD [in]", "PGD", "in"),
        ("Sd(1.0) (mm)", "SD(1.0)", "mm"),
        ("Sa,avg", "AvgSA", ""),
        ("AvgSA(0.3) (g)", "AvgSA(0.3)", "g"),
        ("Sa_avg(0.2-3.0 s)", "AvgSA(0.2-3.0)", ""),
        ("INp(1.0,0.4)", "INp(1.0,0.4)", ""),
        ("IM (m/s^2)", "", "m/s2"),
        ("Sa_ms2", "SA", "m/s2"),
        ("Sa_m_s2", "SA", "m/s2"),
        ("Sa(1.0) [m/s$^2$]", "SA(1.0)", "m/s2"),
        ("ag/g", "PGA", "g"),
        ("Sa(5 Hz)", "SA(0.2)", ""),
        ("Sa(300ms)", "SA(0.3)", ""),
        ("Age", "", ""),
        ("agg", "", ""),
        ("IM", "", ""),
        ("Sample", "", ""),
    ],
)
def test_kind_period_and_unit_are_recognised(text, code, unit):
    assert (parse(text).code, parse(text).unit) == (code, unit)


@pytest.mark.parametrize(
    ("title", "described"),
    [
        ("Site class C, Vs30 = 400 m/s, depth (m)", ""),
        ("PGA hazard, Vs30 = 760 m/s", "PGA"),
        ("PFA in m/s2", ""),
        ("Peak floor acceleration (m/s2)", ""),
        ("Sa(1.0) against PFA (m/s2)", "SA(1.0)"),
        ("converted from gal to g", ""),
        ("Sa converted from gal to g", "SA"),
        ("Frame designed for PGA = 0.3 g", ""),
        ("Units: cm/s2", "in cm/s²"),
        ("Probabilities in T = 50 years", ""),
        ("Frame G, made with g = 9.81 m/s2", ""),
        ("PGV on Vs30 = 760 m/s; SD is the deviation", "PGV"),
        ("Sa(1.0) in m/s2, on rock", "SA(1.0) in m/s²"),
    ],
)
def test_a_title_gives_only_what_belongs_to_the_im(title, described):
    assert IntensityMeasure.mentioned(title).described == described


def test_units_agree_with_scipy():
    sizes = {
        "%g": constants.g / 100,
        "gal": 0.01,
        "g": constants.g,
        "in/s2": constants.inch,
        "ft/s2": constants.foot,
    }
    for unit, size in sizes.items():
        assert parse(f"PGA ({unit})").factor_to(parse("PGA (m/s2)")) == pytest.approx(size)


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        ("SA(1.0) (g)", "Sa(1.01 s) (gal)", False),
        ("SA(1.0)", "SA(1.05)", True),
        ("Sa(T1)", "PGA", True),
        ("Sa(T1)", "SA(0.4)", False),
        ("AvgSA(1.0)", "AvgSA(0.3)", True),
        ("AvgSA(0.2-3.0)", "AvgSA(0.2-1.5)", True),
        ("INp(1.0,0.4)", "INp(1.0,0.7)", True),
        ("IM (cm/s)", "PGA", True),
        ("IM", "PGA", False),
    ],
)
def test_only_what_is_known_tells_two_apart(one, other, differ):
    assert parse(one).differs(parse(other)) == parse(other).differs(parse(one)) == differ


def test_a_correction_keeps_what_it_does_not_touch():
    own = parse("Sa(T1) (m/s2)")
    assert own.stated("SA(1.0)", None).described == "SA(1.0) in m/s²"
    assert own.stated("", "g").label == "Sa(T1) (g)"
    assert own.stated("PGV", None).described == "PGV"


@given(
    st.sampled_from(["PGA", "SA(0.25)", "AvgSA(0.2-3.0)", "PGV", "SD(2.0)", ""]), st.sampled_from(list(UNITS))
)
def test_a_label_is_read_back_as_it_was_written(code, unit):
    measure = parse(code).stated("", unit)
    assert parse(measure.label).described == measure.described


@given(st.text("SaPGVvg()[]=,.-_/%012 Tsm", max_size=24))
def test_any_label_gives_a_measure_that_is_itself(text):
    measure = parse(text)
    assert not measure.differs(measure) and measure.factor_to(measure) == 1 and measure.label
