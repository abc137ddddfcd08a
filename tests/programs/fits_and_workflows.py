"""The Python page's program, as releases 1.0.0 and 1.1.0 give it."""

import fragilis

hazard = fragilis.read_hazard("resources/examples/synthetic_hazard.txt")
curve = fragilis.fit_stripes([0.4, 0.8, 1.2], analyses=20, failures=[1, 10, 17])
print(curve.median, curve.beta, curve.probability([0.5, 1.0]))
print(fragilis.failure_rate(curve, hazard, tail="carry"))

outcome = fragilis.analyse(
    "edp",
    "resources/examples/synthetic_stripes.txt",
    hazard="resources/examples/synthetic_hazard.txt",
    threshold=[0.01, 0.04],
    replicates=2000,
)
print(outcome.limit_states[["median", "beta", "rate", "rate_cov"]], outcome.notices)
outcome.save("frame.fragilis")
(again,) = fragilis.run_project("frame.fragilis")
assert again.to_dict() == outcome.to_dict()
