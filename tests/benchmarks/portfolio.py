"""10,000 assets on 1,000 correlated sites with 100 realisations: 200 events beside 2,000."""

import tempfile
from pathlib import Path

import numpy as np

import fragilis
from tests.benchmarks.measure import apart, report
from tests.support import EXAMPLES

SITES, ASSETS, PERIODS = 1000, 10_000, (0.6, 0.9, 1.2)


def write(folder, events):
    generator = np.random.default_rng(1)
    lon, lat = generator.uniform(13.2, 13.6, SITES), generator.uniform(42.2, 42.5, SITES)
    np.savetxt(
        folder / "sites.csv", np.c_[:SITES, lon, lat], "%g", ",", header="site_id,lon,lat", comments=""
    )
    classes = ("Pre-code", "Low-code", "Special-code")
    rows = (f"{lon[i % SITES]},{lat[i % SITES]},{classes[i % 3]},900000\n" for i in range(ASSETS))
    (folder / "exposure.csv").write_text("lon,lat,taxonomy,structural\n" + "".join(rows))
    with (folder / "fields.csv").open("w") as stream:
        names = (f"{part}_SA({period})" for period in PERIODS for part in ("median", "tau", "phi"))
        print("event_id,site_id,year", *names, sep=",", file=stream)
        for event in range(events):
            for site, median in enumerate(generator.lognormal(generator.normal(-2.3, 0.7), 0.3, SITES)):
                print(
                    event,
                    site,
                    5 * event + 1,
                    *(f"{median / t:.3g},0.35,0.55" for t in PERIODS),
                    sep=",",
                    file=stream,
                )


def run(folder):
    files = {name: folder / f"{name}.csv" for name in ("exposure", "sites", "fields")}
    model = EXAMPLES / "synthetic_town" / "vulnerability.xml"
    fragilis.analyse("portfolio", **files, vulnerability=model, years=10_000, correlation="full")


if __name__ == "__main__":
    found = []
    for count in (200, 2000):
        with tempfile.TemporaryDirectory() as scratch:
            write(Path(scratch), count)
            found.append(apart(run, Path(scratch)))
    (short, small), (long, large) = found
    report("10,000 assets, 1,000 sites, 2,000 events", f"{large:.0f} MB", "2 GB", f"{long:.0f} s")
    report(
        "Ten times the events",
        f"{long / short:.1f} × the time, {large / small:.2f} × the memory",
        "10 ×, 1 ×",
    )
