"""Loads our exports in OpenQuake and in pelicun, and compares their probabilities with ours.

Neither is a dependency, so this is run by hand, with the Python of an environment that has each:

    python -m tools.check_exports --openquake PATH/TO/python --pelicun PATH/TO/python
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.files.inputs.hazard import HazardInput
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.project.cases import Case, checked, solved
from fragilis.project.examples import example_named
from fragilis.report.exports import write_all

LEVELS = np.geomspace(0.08, 2.5, 12)
OPENQUAKE = """
import json, sys, numpy as np
from openquake.hazardlib import nrml
from openquake.risklib import read_nrml, scientific
levels, found = np.array(json.loads(sys.argv[1])), {}
for form in ("continuous", "discrete"):
    model = nrml.to_python(f"fragility_{form}.xml")
    (functions,) = model.values()
    found[form] = [list(f(levels)) for f in functions.build(model.limitStates, 20, 1)]
(function,) = nrml.to_python("vulnerability.xml").values()
function.init()
found["vulnerability"] = [list(np.interp(levels, function.imls, function.mean_loss_ratios))]
print(json.dumps(found))
"""
# The engine's own damage calculator, on a hazard curve with the given probabilities in 50 years.
DAMAGE = """
import json, sys, numpy as np
from openquake.hazardlib import nrml
from openquake.risklib import read_nrml, scientific
(im, poes), found = np.array(json.loads(sys.argv[1])), {}
for form, steps, levels in json.loads(sys.argv[2]):
    model = nrml.to_python(f"fragility_{form}.xml")
    (functions,) = model.values()
    built = functions.build(model.limitStates, levels, steps)
    states = scientific.classical_damage(built, im, poes, 1, 50, steps)
    found[f"{form}, {steps} steps, {levels} levels"] = list(np.cumsum(states[::-1])[::-1][1:])
print(json.dumps(found))
"""
# The form, steps_per_interval and continuous_fragility_discretization. The engine's defaults are 1 and 20.
SETTINGS = [("continuous", 1, 20), ("discrete", 1, 20), ("discrete", 4, 20), ("continuous", 4, 500)]
# This one is printed and not judged: 20 even steps are too few for any range that holds several curves.
COARSE = ("continuous", 4, 20)
PELICUN = """
import json, sys, numpy as np, pandas as pd
from pelicun.assessment import Assessment
row, shares = pd.read_csv("pelicun.csv").iloc[0], []
for level in json.loads(sys.argv[1]):
    study = Assessment({"PrintLog": False, "Seed": 1})
    demand = pd.MultiIndex.from_tuples([("SA_1.0", "1", "1")], names=["type", "loc", "dir"])
    study.demand.load_model({"marginals": pd.DataFrame({"Theta_0": [level], "Units": ["g"]}, index=demand)})
    study.demand.generate_sample({"SampleSize": 20000})
    study.stories = 1
    asset = {"Units": ["ea"], "Location": ["1"], "Direction": ["1"], "Theta_0": ["1"]}
    study.asset.load_cmp_model({"marginals": pd.DataFrame(asset, index=[row["ID"]])})
    study.asset.generate_cmp_sample()
    study.damage.load_model_parameters(["pelicun.csv"], {row["ID"]})
    study.damage.calculate()
    states = study.damage.ds_model.sample.mean().groupby("ds").sum()
    states.index = states.index.astype(int)
    shares.append([float(states[states.index >= state].sum()) for state in (1, 2, 3)])
print(json.dumps({"pelicun": np.transpose(shares).tolist()}))
"""
# OpenQuake interpolates a discrete curve, and pelicun samples.
TOLERANCES = {"continuous": 1e-6, "discrete": 2e-3, "vulnerability": 1e-6, "pelicun": 2e-3}


def ours(case: Case, kind: str) -> FloatArray:
    result = checked(case)
    if kind == "vulnerability" and result.vulnerability:
        return floats([np.interp(LEVELS, result.vulnerability.im, result.vulnerability.mean)])
    return floats([curve.probability(LEVELS) for _, curve in result.fitted])


def damage_failures(case: Case, python: str, folder: str) -> int:
    """The hazard is given at 200 levels, so that the engine's sum over them is near the integral."""
    result = checked(case)
    hazard = HazardInput.needed_in(case.inputs).curve_for(result.measure).curve
    im = np.geomspace(hazard.im[0], hazard.im[-1], 200)
    curve = [im.tolist(), (-np.expm1(-hazard.rate_at(im))).tolist()]
    command = [python, "-c", DAMAGE, json.dumps(curve), json.dumps([*SETTINGS, COARSE])]
    found = json.loads(subprocess.check_output(command, cwd=folder, text=True).splitlines()[-1])
    gaps = [
        np.abs(floats(own) / [s.probability for s in result.limit_states] - 1).max() for own in found.values()
    ]
    for setting, gap in zip(found, gaps):
        print(f"  probability in 50 years, {setting}: within {gap:.2%}")
    return sum(not gap <= 0.02 for gap in gaps[:-1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--openquake", "--pelicun"):
        parser.add_argument(name, required=True, metavar="PYTHON")
    pythons, failures = parser.parse_args(), 0
    for name in ("edp", "class"):
        case = solved(replace(example_named(name).case(), name="CR/LFINF+CDN/H:2 Yığma-"))
        with tempfile.TemporaryDirectory() as folder:
            write_all([case], Path(folder), ["nrml", "pelicun"])
            for python, script in ((pythons.openquake, OPENQUAKE), (pythons.pelicun, PELICUN)):
                command = [python, "-c", script, json.dumps(LEVELS.tolist())]
                output = subprocess.check_output(command, cwd=folder, text=True)
                for kind, theirs in json.loads(output.splitlines()[-1]).items():
                    gap = float(np.abs(floats(theirs) - ours(case, kind)).max())
                    failures += not gap <= TOLERANCES[kind]
                    print(f"example {name}, {kind}: largest difference {gap:.1e}")
            failures += damage_failures(case, pythons.openquake, folder)
    return failures


if __name__ == "__main__":
    sys.exit(main())
