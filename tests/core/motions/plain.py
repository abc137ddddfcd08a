"""The hysteresis rules and Newmark's method in their textbook form, one number at a time."""

import numpy as np
from scipy import optimize, signal

from fragilis.model.records import Record
from fragilis.model.units import G


def motion(seed, size=500, dt=0.02):
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(seed).standard_normal(size))
    shaped = noise * np.sin(np.linspace(0, np.pi, size)) ** 2
    return Record(f"r{seed}", dt, 0.4 * shaped / np.abs(shaped).max())


class Kinematic:
    def __init__(self, oscillator):
        self.d, self.f, self.u, self.force = oscillator.sd, oscillator.sa * G, 0.0, 0.0
        self.stiffness = self.f[0] / self.d[0]
        self.rise = max((self.f[1] - self.f[0]) / (self.d[1] - self.d[0]), 0)

    def upper(self, x):
        if x > self.d[0] and (self.d.size > 2 or not self.rise):
            return np.interp(x, self.d, self.f)
        return self.f[0] + self.rise * (x - self.d[0])

    def trial(self, u):
        sign, elastic = np.copysign(1, u), self.force + self.stiffness * (u - self.u)
        return sign * min(max(sign * elastic, -self.upper(-abs(u))), self.upper(abs(u)))

    def commit(self, u):
        self.force, self.u = self.trial(u), u


class Remembering:
    """A path is a list of points, mirrored so that the motion is positive."""

    def __init__(self, oscillator):
        d, f, self.rule = list(oscillator.sd), list(oscillator.sa * G), oscillator.hysteresis
        parts = np.arange(1, 6 - len(d)) / (5 - len(d))
        self.d, self.f = ([*v[:-1], *(v[-2] + parts * (v[-1] - v[-2]))] for v in (d, f))
        self.stiffness, self.u, self.force, self.sign = f[0] / d[0], 0.0, 0.0, 1
        self.targets, self.zeros = {1: d[0], -1: d[0]}, {1: 0.0, -1: 0.0}
        self.path = [(0.0, 0.0), (d[0], f[0])]

    def backbone(self, x):
        rise = max((self.f[3] - self.f[2]) / (self.d[3] - self.d[2]), 0)
        return np.interp(x, self.d, self.f) + rise * max(x - self.d[3], 0)

    def zero(self, sign):
        return sign * (self.u - self.force / self.stiffness) if sign * self.force < 0 else self.zeros[sign]

    def new_path(self, sign):
        x, force, far, k = sign * self.u, sign * self.force, self.targets[sign], self.stiffness
        start, target = (x, force), (far, self.backbone(far))
        if self.rule.rule == "peak-oriented":
            slope = target[1] / (far - self.zero(sign))
            gap = slope * (x - self.zero(sign)) - force
            meets = min(x + gap / (k - slope), far) if gap > 1e-12 else x
            return [start, (meets, force + k * (meets - x)), target]
        pinched = self.rule.pinch_force * target[1]
        pinch = (min(self.rule.pinch_displacement * far, far - (target[1] - pinched) / k), pinched)
        unloaded = self.rule.unloading_force * self.f[3 if far > self.d[2] else 2]
        last = (x + (unloaded - force) / k, unloaded) if force < unloaded else start
        run, rise = pinch[0] - last[0], pinch[1] - last[1]
        return (
            [start, target]
            if x > 0 or run < 0 or rise < 0 or rise > k * run
            else [start, last, pinch, target]
        )

    def trial(self, u):
        sign = self.sign if self.sign * (u - self.u) >= 0 else -self.sign
        path = self.path if sign == self.sign else self.new_path(sign)
        x = sign * u
        return sign * (self.backbone(x) if x > path[-1][0] else np.interp(x, *zip(*path)))

    def commit(self, u):
        force = self.trial(u)
        if self.sign * (u - self.u) < 0:
            self.sign = -self.sign
            self.path, self.zeros[self.sign] = self.new_path(self.sign), self.zero(self.sign)
        self.u, self.force = u, force
        self.targets[self.sign] = max(self.targets[self.sign], self.sign * u)


def scalar_history(oscillator, record, scale):
    """Sd and Sa by the linear acceleration method, with each step solved by a root finder."""
    spring = (Kinematic if oscillator.hysteresis.rule == "kinematic" else Remembering)(oscillator)
    damping = 2 * oscillator.damping * np.sqrt(spring.stiffness)
    parts = int(np.ceil(50 * record.dt / oscillator.period))
    h, steps = record.dt / parts, np.arange(record.acceleration.size)
    ground = scale * G * np.interp(np.arange(steps[-1] * parts + 1) / parts, steps, record.acceleration)

    def advanced(new_a):
        return spring.u + h * v + h * h * (2 * a + new_a) / 6, v + h * (a + new_a) / 2

    def unbalanced(new_a, load):
        new_u, new_v = advanced(new_a)
        return new_a + damping * new_v + spring.trial(new_u) + load

    v, a, history = 0.0, 0.0, []
    for load in ground[1:]:
        new_a = optimize.brentq(unbalanced, -500, 500, args=(load,))
        (u, v), a = advanced(new_a), new_a
        spring.commit(u)
        history.append((u, spring.force / G))
    return np.array(history).T


def scalar_peak(oscillator, record, scale):
    return np.abs(scalar_history(oscillator, record, scale)[0]).max()
