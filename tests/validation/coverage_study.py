"""How often each method's 95% interval holds the true rate: ``python -m tests.validation.coverage_study``.

It prints the table of docs/validation.md, and the entries of ``fragilis.risk.coverage``.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
from scipy import special, stats

from fragilis.files.inputs.evidence import CapacitiesInput
from fragilis.files.inputs.responses import ResponseInput
from fragilis.model.errors import InputError
from fragilis.runtime.progress import SILENT
from fragilis.tables import Table
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.steps.estimate import estimate, setting_of, stored
from tests.support import HAZARD

MEDIAN, BETA, SIZES, STUDIES, WANTED = 0.8, 0.4, (10, 20, 40), 1000, (0.92, 0.98)
STRIPES, SCALES = np.geomspace(0.25, 2, 8), np.array([0.5, 0.8, 1.25, 2])
# The share of the variance of ln EDP that is the record's own, where records are shared.
OF_RECORD = 0.8
_STRIPE_METHODS = {
    "edp mle": {"method": "mle"},
    "edp penalised": {"method": "penalised"},
    **{
        f"edp {method} {collapse}": {"method": method, "collapse": collapse}
        for method in ("three-parameter", "probability-paper", "least-squares")
        for collapse in ("empirical", "logistic")
    },
}
_CLOUD_METHODS = {
    **{
        f"cloud {name}": {"method": name}
        for name in ("cornell", "regression", "collapse", "bilinear", "emulator")
    },
    **{f"cloud glm {link}": {"method": "glm", "link": link} for link in ("probit", "logit", "cloglog")},
    "cloud censored": {"method": "censored", "censor": 1.25},
    "cloud ordered": {"method": "ordered", "threshold": [1, 1.8]},
}
# What stands before a comma is the name under which the product knows the method.
DESIGNS = {
    "im lognormal": {"method": "theory"},
    "im truncated": {"method": "bootstrap"},
    "im empirical": {"method": "empirical"},
    **{
        f"{name}{design}": own
        for name, own in (_STRIPE_METHODS | _CLOUD_METHODS).items()
        for design in ("", " shared")
    },
    **{
        f"ida im {name}": {"method": name}
        for name in ("moments", "percentiles", "mle", "shifted", "empirical", "power-law")
    },
    "ida im moments, censored": {},
    "ida im moments, collapses": {"collapse_at": "between", "threshold": [], "instability": True},
    "ida im moments, uncertain capacity": {"beta_capacity": 0.25, "capacities": 40},
    **{
        f"ida edp {name}": {"basis": "edp", "edp_method": name}
        for name in ("mle", "percentiles", "empirical")
    },
    "ida edp mle, censored": {"basis": "edp"},
}


def collapse_chance(name, im):
    """Of a collapse that has nothing to do with the response, for the methods that model it so."""
    if name.startswith("cloud collapse"):
        return special.expit(4 * np.log(im / 1.6))
    return special.expit(5 * (im - 2)) * (im > 0.2) if "logistic" in name else 0 * im


@cache
def scatter(name):
    """Of the logarithm of the capacity, with a deviation of 1: the one that the method's link assumes."""
    if "logit" in name:
        return stats.logistic(scale=np.sqrt(3) / np.pi)
    return stats.gumbel_l(scale=np.sqrt(6) / np.pi) if "cloglog" in name else stats.norm()


@cache
def true_rate(name):
    im = np.geomspace(HAZARD.im[0], HAZARD.im[-1], 20_001)
    rates = np.exp(np.interp(np.log(im), np.log(HAZARD.im), np.log(HAZARD.rate)))
    beta = np.hypot(BETA, DESIGNS[name].get("beta_capacity", 0))
    chance = 1 - scatter(name).sf(np.log(im / MEDIAN) / beta) * (1 - collapse_chance(name, im))
    return -np.trapezoid(chance, rates) + chance[-1] * rates[-1]


def _runs(name, size, generator):
    """The IM and the record of each run, and the share of the variance that is the record's."""
    kind, shared = name.split()[0], "shared" in name
    if kind == "ida":
        levels = (
            np.arange(1, 17) / 4
            if "collapses" in name
            else np.arange(1, 11 if "censored" in name else 41) / 10
        )
        return np.tile(levels, size), np.repeat(np.arange(size), levels.size), 1.0
    if kind == "edp":
        im = np.repeat(STRIPES, size)
    elif shared:
        im = np.outer(SCALES, generator.lognormal(np.log(0.7), 0.45, size)).ravel()
    else:
        im = generator.lognormal(np.log(0.7), 0.7, size)
    return im, np.arange(im.size) % size if shared else np.arange(im.size), OF_RECORD


def sample(name, size, generator):
    """The input and further options of one simulated study. The EDP is IM over the run's capacity."""
    kind = name.split()[0]
    if kind == "im":
        capacities = np.sort(generator.lognormal(np.log(MEDIAN), BETA, size))
        table = Table("Capacities", {"IM": capacities[: int(0.7 * size) if "truncated" in name else size]})
        return CapacitiesInput.of("capacities", table), {"total_records": size}
    im, record, common = _runs(name, size, generator)
    z = np.sqrt(common) * generator.standard_normal(record.max() + 1)[record]
    z = z + np.sqrt(1 - common) * generator.standard_normal(im.size)
    edp = im / MEDIAN / np.exp(BETA * scatter(name).ppf(special.ndtr(z)))
    edp[generator.random(im.size) < collapse_chance(name, im)] = np.nan
    if kind == "ida" and "collapses" in name:
        edp[edp > 1] = np.nan
    elif any(word in name for word in ("edp mle", "penalised", "glm", "ordered")):
        edp[edp > 2.5] = np.nan
    table = Table("Runs", {"Record": tuple(map(str, record)), "IM": im, "EDP": edp})
    return ResponseInput.of({"edp": "stripes"}.get(kind, kind), table), {"threshold": 1}


def intervals(name, size, studies):
    """The estimate and the interval of each study that has a fit."""
    workflow, generator, found = WORKFLOWS[name.split()[0]], np.random.default_rng(size), []
    for study in range(studies):
        data, settings = sample(name, size, generator)
        options = workflow.options().changed(settings | DESIGNS[name] | {"seed": study})
        try:
            analysis = workflow.analyse({workflow.slots[0].name: data}, options, SILENT)
            target = analysis.targets[0]
            fit = target.fit()
            state = estimate(
                "", target, fit, stored(fit, analysis.basis), setting_of(options, HAZARD), 50, np.empty(0)
            ).state
        except InputError:
            continue
        assert name.startswith(analysis.basis.trial)
        found.append((state.rate, *state.uncertainty.interval))
    return np.array(found)


def coverage(name, found):
    return float(np.mean((found[:, 1] <= true_rate(name)) & (true_rate(name) <= found[:, 2])))


def _row(name):
    return [
        (coverage(name, found), len(found) / STUDIES)
        for found in (intervals(name, n, STUDIES) for n in SIZES)
    ]


def off_coverage(rows):
    """For each method, the coverage of its design that is furthest off, at the sizes where one is."""
    found = {}
    for name, cells in rows.items():
        for size, held in zip(SIZES, cells):
            own = found.get(name.split(",")[0], {})
            if not WANTED[0] <= held <= WANTED[1] and held < own.get(size, 2):
                found[name.split(",")[0]] = own | {size: held}
    return found


if __name__ == "__main__":
    rows = {}
    with ProcessPoolExecutor() as pool:
        for name, row in zip(DESIGNS, pool.map(_row, DESIGNS)):
            cells = [
                f"{100 * held:.1f}" + f" ({100 * fitted:.0f}% fitted)" * (fitted < 0.95)
                for held, fitted in row
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            rows[name] = [round(held, 3) for held, _ in row]
    print(off_coverage(rows))
