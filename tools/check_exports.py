"""Loads our exports in OpenQuake and in pelicun, and compares their probabilities with ours.

Neither is a dependency, so this is run by hand, with the Python of an environment that has each:

    python -m tools.check_exports --openquake PATH/TO/python --pelicun PATH/TO/python
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fragilis.arrays import FloatArray, floats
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
PELICUN = """
import json, sys, numpy as np, pandas as pd
from pelicun.assessment import Assessment
row, shares = pd.read_csv("pelicun.csv").iloc[0], []
for level in json.loads(sys.argv[1]):
    study = Assessment({"PrintLog": False, "Seed": 1})
    period = row["Demand-Type"].split("|")[1]
    demand = pd.MultiIndex.from_tuples([(f"SA_{period}", "1", "1")], names=["type", "loc", "dir"])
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--openquake", "--pelicun"):
        parser.add_argument(name, required=True, metavar="PYTHON")
    pythons, failures = parser.parse_args(), 0
    for name in ("edp", "class"):
        case = solved(example_named(name).case())
        with tempfile.TemporaryDirectory() as folder:
            write_all([case], Path(folder), ["nrml", "pelicun"])
            for python, script in ((pythons.openquake, OPENQUAKE), (pythons.pelicun, PELICUN)):
                command = [python, "-c", script, json.dumps(LEVELS.tolist())]
                output = subprocess.check_output(command, cwd=folder, text=True)
                for kind, theirs in json.loads(output.splitlines()[-1]).items():
                    gap = float(np.abs(floats(theirs) - ours(case, kind)).max())
                    failures += not gap <= TOLERANCES[kind]
                    print(f"example {name}, {kind}: largest difference {gap:.1e}")
    return failures


if __name__ == "__main__":
    sys.exit(main())
