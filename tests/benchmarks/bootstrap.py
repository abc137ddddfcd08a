"""A bootstrap replicate with its rate, beside the refits of pyFragility and statsmodels."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

import fragilis
from fragilis.files.choices import Choices
from fragilis.fragility.stripes import Stripes, likelihood_fit, stripe_fit
from fragilis.model.evidence import Counts
from fragilis.project.loading import read_slot
from fragilis.risk.bootstrap import Setting
from fragilis.workflows.analyses import responses
from fragilis.workflows.definition import Target
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.steps.estimate import estimate
from tests.benchmarks.measure import apart, best, report
from tests.support import SHARED

WOOD, HAZARD = SHARED / "response" / "msa_wood_frame.csv", SHARED / "hazard" / "rate_for_stripes.txt"
REPLICATES, REFITS = 10_000, 100


def table(path):
    return read_slot(WORKFLOWS["edp"].slots[0], [path], Choices()).data.table


def replicates(fit, hazard):
    """With the calibrated interval."""
    setting, target = Setting(hazard, replicates=REPLICATES), Target(None, lambda: fit)
    return lambda: (
        estimate("", target, replace(fit), fit.fragility, setting, 50, np.empty(0)).state.uncertainty
    )


def beside_peers(counts, fit, hazard):
    import pyFragility
    import statsmodels.api as sm

    draws = np.random.default_rng(1).binomial(
        45, fit.fragility.probability(counts.im), (REFITS, counts.im.size)
    )
    design, family = sm.add_constant(np.log(counts.im)), sm.families.Binomial(sm.families.links.Probit())
    ours, *peers = best(
        replicates(fit, hazard),
        lambda: [pyFragility.fit_msa(counts.im, failures, counts.analyses) for failures in draws],
        lambda: [
            sm.GLM(np.column_stack([failures, 45 - failures]), design, family).fit() for failures in draws
        ],
    )
    for name, time, goal in zip(("pyFragility", "statsmodels"), peers, ("300 ×", "")):
        detail = f"{1e6 * ours / REPLICATES:.1f} µs against {1e6 * time / REFITS:,.0f} µs"
        report(
            f"A replicate with its rate, beside {name}'s refit",
            f"{time / REFITS / ours * REPLICATES:.0f} ×",
            goal,
            detail,
        )


def other_methods(fit, hazard):
    runs = read_slot(
        WORKFLOWS["edp"].slots[0], [SHARED / "response" / "four_stripes"], Choices()
    ).data.demands
    drifts = runs.narrowed_to(runs.intensities[0], responses.chosen_responses(runs, "IDR*"))
    stripes = Stripes.from_runs(drifts.im, drifts.edp)
    for method in ("three-parameter", "probability-paper", "least-squares"):
        for collapse in ("empirical", "logistic"):
            own, usual = best(
                replicates(stripe_fit(stripes, 0.03, method, collapse), hazard), replicates(fit, hazard)
            )
            report(f"{method}, {collapse} collapse", f"{own / usual:.1f} × as slow", "at most 10 ×")


def dense_hazard(fit, hazard):
    """Each run meets a new curve, so that its set-up counts."""
    im = np.geomspace(hazard.im[0], hazard.im[-1], 6000)
    rates = np.exp(PchipInterpolator(np.log(hazard.im), np.log(hazard.rate))(np.log(im)))
    dense, coarse = best(lambda: replicates(fit, fragilis.HazardCurve(im, rates))(), replicates(fit, hazard))
    curve = fragilis.HazardCurve(im, rates)
    found = replicates(fit, curve)()
    exact = [fragilis.failure_rate(fragilis.Lognormal(*pair), curve) for pair in zip(found.etas, found.betas)]
    error = np.abs(found.rates / exact - 1).max()
    report(
        "6,000 hazard points against 20",
        f"{dense / coarse:.1f} × as slow",
        "at most 5 ×",
        f"rates within {error:.0e}",
    )


def million():
    fragilis.analyse("edp", WOOD, column="B2-Existing", total_records=45, hazard=HAZARD, replicates=1_000_000)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    wood, site = table(WOOD), fragilis.read_hazard(HAZARD)
    counted = Counts(wood.numbers("IM"), np.full(len(wood), 45.0), wood.numbers("B2-Existing"))
    beside_peers(counted, likelihood_fit(counted), site)
    other_methods(likelihood_fit(counted), site)
    dense_hazard(likelihood_fit(counted), site)
    seconds, megabytes = apart(million)
    report("1,000,000 replicates", f"{megabytes:.0f} MB", "500 MB", f"{seconds:.1f} s")
