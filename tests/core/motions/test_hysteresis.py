"""Each rule on random backbones: against a plain scalar loop, and against the first law."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.model.errors import InputError
from fragilis.motions import hysteresis
from fragilis.motions.oscillators import MOST_POINTS, Hysteresis, Oscillator
from fragilis.motions.response import _integrated, loops, peak_displacements
from tests.core.motions.plain import motion, scalar_history

RULES = pytest.mark.parametrize("rule", MOST_POINTS)
SEEDS = st.integers(0, 2**32 - 1)


def random_oscillator(rule, generator):
    count = generator.integers(2, MOST_POINTS[rule] + 1)
    mu = np.cumsum([1, *generator.uniform(0.3, 4, count - 1)])
    force = np.cumsum([1, *(generator.uniform(-0.3, 0.5, count - 1) * np.diff(mu))]).clip(0.05)
    reach, pinched, unloaded = generator.uniform([0.1, 0.05, 0], [0.9, 0.8, 1])
    own = Hysteresis(rule, reach, pinched, unloaded * pinched * force.min() / force.max())
    return Oscillator(generator.uniform(0.02, 0.08) * mu, 0.2 * force, generator.uniform(0, 0.1), own)


@RULES
@settings(max_examples=25)
@given(SEEDS)
def test_a_rule_follows_the_scalar_loop_step_by_step(rule, seed):
    generator = np.random.default_rng(seed)
    oscillator, record = random_oscillator(rule, generator), motion(seed, 400)
    scale = generator.uniform(1, 4)
    sd, sa = scalar_history(oscillator, record, scale)
    assert np.array(loops(oscillator, record, scale))[:, 1:] == pytest.approx(np.array([sd, sa]), abs=1e-7)
    # Once among other records, and once among other scales.
    mixed = peak_displacements([oscillator], [motion(1, 450), record], np.array([scale]))[0, 1, 0]
    sharing = peak_displacements([oscillator], [record], scale * np.arange(1, 17) / 8)[0, 0, 7]
    assert [mixed, sharing] == pytest.approx([np.abs(sd).max()] * 2, rel=1e-6)


def forces_along(oscillator, mu):
    """At a vanishing step the load alone moves the mass, so the kernel can be led along any path."""
    shape, first, dt = oscillator.shape.copy(), np.zeros(1, dtype=np.int64), 1e-10
    shape[:3] = 1, 0, dt**2
    table = hysteresis.run_table(first, shape[None], first, np.array([dt]), np.ones((1, 1)), 16)
    trace = np.empty((2, mu.size))
    _integrated(oscillator.kernel, table, np.diff(mu, 2, prepend=[0, 0]), trace)
    assert np.abs(trace[0] - mu).max() < 1e-7
    return trace[1]


def through(turns, each=400):
    return np.interp(np.arange(1, each * len(turns) + 1) / each, np.arange(len(turns) + 1), [0, *turns])


@RULES
@settings(max_examples=150)
@given(SEEDS)
def test_a_closed_cycle_never_creates_energy(rule, seed):
    generator = np.random.default_rng(seed)
    oscillator = random_oscillator(rule, generator)
    high, low = generator.uniform(1, 10), -generator.uniform(0.5, 10)
    mu = through([high, low, high, *generator.uniform(low, high, generator.integers(1, 12)), high])
    start = 3 * 400 - 1
    force = forces_along(oscillator, mu)[start:]
    # What the spring holds at the end beyond the start is no loss.
    assert np.trapezoid(force, mu[start:]) - (force[-1] ** 2 - force[0] ** 2) / 2 > -2e-3
    assert force[-1] == pytest.approx(force[0], abs=1e-6) or rule == "kinematic"


def test_the_pinched_loop_has_gems_corners():
    oscillator = Oscillator(
        np.array([0.02, 0.04, 0.1, 0.2]), np.array([0.2, 0.24, 0.3, 0.32]), 0.05, Hysteresis("pinching")
    )
    mu = through([4, -4, 4], 800)
    force = forces_along(oscillator, mu)[1600:]
    # The target is (4, 1.4), and the third point's force 1.5.
    expected = np.interp(mu[1600:], [-4, -4 + 1.4 + 0.075, 2, 4], [-1.4, 0.075, 0.35, 1.4])
    assert force == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("sa", "rule", "words"),
    [
        (
            [0.2, 0.3, 0.6, 0.6],
            "pinching",
            "Point 3 of the backbone, at 0.06 m and 0.6 g, ends a branch of 1.5 times",
        ),
        ([0.2, 0.01, 0.1, 0.1], "pinching", "Point 2 .* would create energy. Lower that force to 0.025"),
        ([0.2, 0.3, 0.3, -0.1], "peak-oriented", "Point 4 .* has no strength"),
        ([0.2, 0.3, 0.3, 0.1], "kinematic", "Point 4 .* one too many .* choose the pinching"),
    ],
)
def test_a_backbone_that_a_rule_cannot_follow_is_refused_by_its_point(sa, rule, words):
    with pytest.raises(InputError, match=words):
        Oscillator(np.arange(1, 5) * 0.02, np.array(sa), hysteresis=Hysteresis(rule))
