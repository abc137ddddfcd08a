"""How often each method's 95% interval holds the true rate: ``python -m tests.validation.coverage_study``.

It prints the table of docs/validation.md, and the entries of ``fragilis.risk.coverage``.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import special, stats

from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.progress import SILENT
from fragilis.tables import Table
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.steps.estimate import estimate, setting_of, stored
from tests.support import HAZARD

MEDIAN, BETA, SIZES = 0.8, 0.4, (10, 20, 40)
LEVELS = HAZARD.im
STRIPES, IDA_LEVELS = np.geomspace(0.25, 2, 8), np.arange(1, 41) / 10
METHODS = {
    "im lognormal": {"method": "theory"},
    "im truncated": {"method": "bootstrap"},
    "im empirical": {"method": "empirical"},
    "edp mle": {"method": "mle"},
    **{
        f"edp {method} {collapse}": {"method": method, "collapse": collapse}
        for method in ("three-parameter", "probability-paper", "least-squares")
        for collapse in ("empirical", "logistic")
    },
    **{
        f"cloud {method}": {"method": method}
        for method in ("cornell", "regression", "collapse", "bilinear", "emulator")
    },
    **{f"cloud glm {link}": {"method": "glm", "link": link} for link in ("probit", "logit", "cloglog")},
    "cloud ordered": {"method": "ordered", "threshold": [1, 1.8]},
    **{
        f"ida im {method}": {"method": method}
        for method in ("moments", "percentiles", "mle", "shifted", "empirical", "power-law")
    },
    **{
        f"ida edp {method}": {"basis": "edp", "edp_method": method}
        for method in ("mle", "percentiles", "empirical")
    },
}


def collapse_chance(name, im):
    """Only the methods that model collapse meet any."""
    if name == "cloud collapse":
        return special.expit(4 * np.log(im / 1.6))
    return special.expit(5 * (im - 2)) * (im > 0.2) if name.endswith("logistic") else 0 * im


def true_rate(name):
    im = np.geomspace(LEVELS[0], LEVELS[-1], 20_001)
    rates = np.exp(np.interp(np.log(im), np.log(LEVELS), np.log(HAZARD.rate)))
    chance = 1 - stats.norm.sf(np.log(im / MEDIAN) / BETA) * (1 - collapse_chance(name, im))
    return -np.trapezoid(chance, rates) + chance[-1] * rates[-1]


def sample(name, size, generator):
    """The input and further options of one simulated study. The EDP is IM over the record's capacity."""
    kind = name.split()[0]
    if kind == "im":
        capacities = np.sort(generator.lognormal(np.log(MEDIAN), BETA, size))[
            : int(0.7 * size) if "trunc" in name else size
        ]
        return Dataset.of("capacities", Table("Capacities", {"IM": capacities})), {"total_records": size}
    if kind == "ida":
        im, records = np.tile(IDA_LEVELS, size), np.repeat(np.arange(size), IDA_LEVELS.size)
    else:
        im = np.repeat(STRIPES, size) if kind == "edp" else generator.lognormal(np.log(0.7), 0.7, size)
        records = np.arange(im.size)
    edp = im / generator.lognormal(np.log(MEDIAN), BETA, records.max() + 1)[records]
    edp[generator.random(im.size) < collapse_chance(name, im)] = np.nan
    table = Table("Runs", {"Record": tuple(map(str, records)), "IM": im, "EDP": edp})
    return Dataset.of({"edp": "stripes"}.get(kind, kind), table), {"threshold": 1}


def coverage(name, size, trials):
    """The share of intervals that hold the truth, and the share of studies that have an interval."""
    workflow, generator, truth, held = (
        WORKFLOWS[name.split()[0]],
        np.random.default_rng(size),
        true_rate(name),
        [],
    )
    for trial in range(trials):
        data, settings = sample(name, size, generator)
        options = workflow.options().changed(settings | METHODS[name] | {"seed": trial})
        try:
            analysis = workflow.analyse({workflow.slots[0].name: data}, options, SILENT)
            target = analysis.targets[0]
            fit = target.fit()
            found = estimate(
                "", target, fit, stored(fit, analysis), setting_of(options, HAZARD), 50, np.empty(0)
            )
        except InputError:
            continue
        assert analysis.trial == name
        if interval := found.state.uncertainty.interval:
            held.append(interval[0] <= truth <= interval[1])
    return float(np.mean(held)), len(held) / trials


def _row(name):
    return [coverage(name, size, 4000 if name == "im lognormal" else 1000) for size in SIZES]


if __name__ == "__main__":
    low = {}
    with ProcessPoolExecutor() as pool:
        for name, row in zip(METHODS, pool.map(_row, METHODS)):
            cells = [
                f"{100 * held:.1f}" + (f" ({100 * fitted:.0f}% fitted)" if fitted < 0.95 else "")
                for held, fitted in row
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            low[name] = {size: round(held, 3) for size, (held, _) in zip(SIZES, row) if held < 0.9}
    print({name: sizes for name, sizes in low.items() if sizes})
