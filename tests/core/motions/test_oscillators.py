"""The compiled kernels against a plain scalar loop, SciPy and closed forms."""

import numpy as np
import pytest
from scipy import signal

from fragilis.model.records import Record
from fragilis.model.units import G
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.motions.spectra import spectrum
from tests.core.motions.plain import motion, scalar_peak

BACKBONES = {
    "plastic": ([0.03, 0.3], [0.3, 0.3]),
    "hardening": ([0.03, 0.57], [0.3, 0.6]),
    "softening": ([0.03, 0.4], [0.3, 0.15]),
    "trilinear, softening": ([0.03, 0.08, 0.5], [0.3, 0.36, 0.2]),
    "trilinear, hardening": ([0.01, 0.04, 0.4], [0.3, 0.45, 0.5]),
}


@pytest.mark.parametrize("name", BACKBONES)
def test_the_kernel_agrees_with_a_scalar_loop(name):
    oscillator, scales = Oscillator(*map(np.array, BACKBONES[name])), np.array([0.1, 1.0, 2.0])
    records = [motion(1), motion(2, 333, 0.01)]
    expected = [[scalar_peak(oscillator, record, scale) for scale in scales] for record in records]
    assert np.max(expected) > oscillator.sd[-2] * 1.2
    assert peak_displacements([oscillator], records, scales)[0] == pytest.approx(np.array(expected), rel=1e-7)


def test_a_run_does_not_depend_on_its_block_or_on_the_threads(monkeypatch):
    oscillators = [Oscillator(*map(np.array, points)) for points in BACKBONES.values()]
    records, scales = [motion(seed, 200 + 37 * seed) for seed in range(4)], np.linspace(0.2, 3, 70)
    together = peak_displacements(oscillators, records, scales)
    monkeypatch.setenv("FRAGILIS_THREADS", "1")
    assert np.array_equal(peak_displacements(oscillators, records, scales), together)
    alone = [[peak_displacements([o], [r], scales[-1:])[0, 0, 0] for r in records] for o in oscillators]
    assert together[..., -1] == pytest.approx(np.array(alone), rel=1e-10)


def test_the_crossing_converges_to_the_direct_run():
    oscillator, records = Oscillator(*map(np.array, BACKBONES["hardening"])), [motion(s) for s in range(6)]
    scales = np.tile([0.1, 0.8, 1.3, 2.0], (6, 1))
    direct = peak_displacements([oscillator], records, scales)[0]
    # The two agree where the response rises steadily: no smaller scale reaches further.
    smaller = peak_displacements([oscillator], records, np.outer(scales[0], np.linspace(0, 1, 200)).ravel())
    steady = smaller.reshape(6, 4, 200).max(axis=-1) <= direct * (1 + 1e-9)
    assert steady.mean() > 0.8
    errors = [
        np.abs(response_curves(oscillator, records, points).crossings(scales) / direct - 1)[steady]
        for points in (5, 25, 400)
    ]
    assert errors[0].mean() > errors[1].mean() > errors[2].mean()
    assert errors[1].mean() < 0.01 and errors[2].max() < 2e-3


@pytest.mark.parametrize("period", [0.03, 0.2, 1.0, 4.0])
def test_spectra_match_scipy(period):
    record, omega = motion(3, 300), 2 * np.pi / period
    time = np.linspace(0, record.duration, 299 * 50 + 1)
    ground = np.interp(time, np.arange(300) * record.dt, record.acceleration)
    response = signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), ground, time)[1]
    assert spectrum(record, [period]) == pytest.approx(np.abs(response).max(), rel=3e-3)


def test_peak_values_of_one_sine_cycle():
    record = Record("sine", 0.001, np.sin(2 * np.pi * np.linspace(0, 1, 1001)))
    assert spectrum(record, [0]) == pytest.approx(1)
    assert record.pgv_and_pgd == pytest.approx((G / np.pi, G / (2 * np.pi)), rel=1e-4)
