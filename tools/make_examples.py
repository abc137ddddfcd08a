"""Writes the synthetic examples and the Excel templates: ``python -m tools.make_examples``."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.loss.exposure import positions
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.project.cases import Case, solved
from fragilis.report.models import vulnerability_nrml
from fragilis.workflows.registry import WORKFLOWS
from tools.workbooks import Rows, exposure_workbook, pushover_workbook, results_workbook, survey_workbook

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "resources" / "examples"
IM = "Sa(1.0 s) (g)"


def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path, delimiter = EXAMPLES / name, "," if name.endswith(".csv") else "\t"
    path.parent.mkdir(exist_ok=True)
    lines = [
        delimiter.join(f"{v:.6g}" if isinstance(v, float) else str(v) for v in row) for row in [header, *rows]
    ]
    path.write_text("\n".join(["# Synthetic data, for demonstration only.", *lines]) + "\n", encoding="utf-8")


def rounded(values: FloatArray, digits: int = 4) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def responses(generator: np.random.Generator) -> dict[str, Rows]:
    """Hazard, capacities, stripes, a cloud and IDA curves of one imagined frame."""
    levels = np.geomspace(0.01, 4, 24)
    hazard = list(
        zip(rounded(levels), rounded(1.5e-4 * np.exp(-2.5 * np.log(levels) - 0.22 * np.log(levels) ** 2)))
    )
    capacities = [[value] for value in rounded(generator.lognormal(np.log(0.9), 0.38, 30))]
    stripes = []
    for level in (0.1, 0.2, 0.35, 0.5, 0.7, 0.95, 1.25, 1.6):
        drifts = 0.036 * level**1.05 * generator.lognormal(0, 0.32, 24)
        stripes.append([level, *rounded(np.where(drifts > 0.08, -1, drifts))])
    sa, shape, magnitude = (
        generator.lognormal(np.log(0.3), 0.75, 120),
        generator.normal(0, 0.25, 120),
        generator.uniform(5.5, 7.5, 120),
    )
    shape += 0.12 * (magnitude - 6.5)
    drift = 0.036 * sa * np.exp(0.65 * shape + generator.normal(0, 0.2, 120))
    columns = [
        sa,
        0.65 * sa * np.exp(shape),
        sa * generator.lognormal(0, 0.5, 120),
        drift,
        magnitude,
        generator.uniform(8, 70, 120),
    ]
    cloud = list(zip(*map(rounded, columns)))
    ida: list[list[Any]] = []
    for record in range(1, 25):
        stiffness, capacity, storeys = (
            0.03 * generator.lognormal(0, 0.2),
            generator.lognormal(np.log(1.3), 0.35),
            generator.lognormal(0, 0.15, 3),
        )
        for level in np.arange(1, 60) / 10:
            drifts = (
                stiffness
                * level
                * storeys
                * [1, 0.9, 0.7]
                * generator.lognormal(0, 0.025)
                / max(1 - (level / capacity) ** 4, 0.05) ** 0.35
            )
            ida.append([f"GM{record}", float(level), *(rounded(drifts) if level < capacity else [-1] * 3)])
            if level >= capacity:
                break
    write("synthetic_hazard.txt", [IM, "Annual rate"], hazard)
    write("synthetic_im.txt", [IM], capacities)
    write("synthetic_stripes.txt", [IM, "Drift"], stripes)
    write("synthetic_cloud.csv", [IM, "AvgSA (g)", "PGA (g)", "Drift", "Magnitude", "Distance (km)"], cloud)
    write("synthetic_ida.csv", ["Record", IM, "Drift 1", "Drift 2", "Drift 3"], ida)
    return {
        "Hazard": hazard,
        "IM_based": capacities,
        "EDP_based": stripes,
        "Cloud": [(row[0], row[3]) for row in cloud],
        "IDA": [[*row[:2], max(row[2:])] for row in ida],
    }


def survey(generator: np.random.Generator) -> Rows:
    """Buildings of one class, whose grades have medians of 0.12, 0.25, 0.45 and 0.8 g."""
    pga = np.clip(generator.lognormal(np.log(0.25), 0.65, 800), 0.03, 1.3)
    strength = generator.lognormal(0, 0.6, pga.size)
    grades = np.searchsorted([0.12, 0.25, 0.45, 0.8], pga / strength).tolist()
    rows = [[f"B{index + 1}", im, grade] for index, (im, grade) in enumerate(zip(rounded(pga, 3), grades))]
    write("synthetic_survey.csv", ["Building", "PGA (g)", "Damage grade"], rows)
    levels = np.geomspace(0.005, 3, 24)
    rates = 2e-5 * np.exp(-3.1 * np.log(levels) - 0.27 * np.log(levels) ** 2)
    write("synthetic_hazard_pga.txt", ["PGA (g)", "Annual rate"], zip(rounded(levels), rounded(rates)))
    return rows


def records(generator: np.random.Generator) -> None:
    """Filtered noise under an envelope."""
    time = np.arange(2000) * 0.01
    frequency = np.fft.rfftfreq(4096, 0.01)
    for index in range(1, 17):
        ratio, rise = frequency / generator.uniform(1.3, 3.5), generator.uniform(2, 5)
        soil = (
            np.sqrt((1 + 1.44 * ratio**2) / ((1 - ratio**2) ** 2 + 1.44 * ratio**2))
            * frequency**4
            / (frequency**4 + 0.3**4)
        )
        noise = generator.standard_normal(time.size) * (time / rise * np.exp(1 - time / rise)) ** 2
        motion = np.fft.irfft(np.fft.rfft(noise, 4096) * soil * np.exp(-frequency / 15))[: time.size]
        motion *= generator.lognormal(np.log(0.25), 0.3) / np.abs(motion).max()
        write(
            f"synthetic_records/synthetic_{index:02}.txt",
            ["Time (s)", "Acceleration (g)"],
            zip(time.round(2).tolist(), motion.round(6).tolist()),
        )


def frame() -> dict[str, Rows]:
    """A four-storey frame of about 1 s, whose damage gathers in the lower storeys."""
    roof = np.linspace(0, 0.5, 81)
    shear = (
        1900 * np.tanh(roof / 0.075) * (1 + 0.25 * roof) * np.exp(-(np.maximum(roof - 0.25, 0) ** 2) / 0.16)
    )
    share = np.clip((roof - 0.05) / 0.3, 0, 1)[:, None]
    floors = roof[:, None] * ((1 - share) * [0.28, 0.57, 0.83, 1] + share * [0.36, 0.69, 0.89, 1])
    return {
        "Pushover": [["Frame", *rounded(floats([force, *step]), 5)] for force, step in zip(shear, floors)],
        "Storeys": [
            ["Frame", height, mass] for height, mass in ((3.5, 235), (3.2, 230), (3.2, 230), (3.2, 190))
        ],
        "Drift limits": [["Frame", threshold, 0] for threshold in (0.0076, 0.0189, 0.035)],
        "Consequence": [[0.1, 0.05], [0.4, 0.15], [0.9, 0.1]],
    }


def wall() -> None:
    """A masonry building that cracks, yields, and then loses strength."""
    points = [(0.0, 0.0), (0.003, 0.2), (0.009, 0.36), (0.028, 0.38), (0.05, 0.3)]
    write("synthetic_backbone.csv", ["Sd (m)", "Sa (g)"], points)
    levels = np.geomspace(0.005, 4, 24)
    rates = 6e-5 * np.exp(-2.9 * np.log(levels) - 0.27 * np.log(levels) ** 2)
    write(
        "synthetic_hazard_avgsa.txt", ["AvgSA(0.3) (g)", "Annual rate"], zip(rounded(levels), rounded(rates))
    )


def building_class(generator: np.random.Generator) -> None:
    periods, strengths = [0.8, 0.9, 1.0, 1.1, 1.25], generator.lognormal(0, 0.15, 5)
    yields = [0.055 * period**1.5 * strength for period, strength in zip(periods, strengths)]
    write(
        "synthetic_class/building_parameters.csv",
        ["n.building", "T1", "G1", "weights"],
        zip(range(1, 6), periods, [1.3] * 5, [0.15, 0.2, 0.3, 0.2, 0.15]),
    )
    curves = [
        [i + 1, *rounded(dy * floats([1, 2.4, 5.5, 7.5])), *rounded(1500 * s * floats([1, 1.1, 0.45]))]
        for i, (dy, s) in enumerate(zip(yields, strengths))
    ]
    write(
        "synthetic_class/idealised_curve.csv",
        ["n.blg", "dy", "ds", "dmin", "du", "Fy", "Fmax", "Fmin"],
        curves,
    )
    limits = [
        row
        for i, dy in enumerate(yields)
        for row in ([i + 1, *rounded(dy * floats([1.1, 2.6, 6]))], ["", 0.2, 0.25, 0.3])
    ]
    write("synthetic_class/displacement_profile.csv", ["n.blg", "LS1", "LS2", "LS3"], limits)
    write("synthetic_class/consequence.csv", ["DS1", "DS2", "DS3"], [[0.1, 0.4, 0.95]])


def town(generator: np.random.Generator) -> None:
    classes = {
        "Pre-code": ("SA(0.9)", [0.12, 0.3, 0.55]),
        "Low-code": ("SA(0.9)", [0.18, 0.42, 0.85]),
        "Special-code": ("INp(0.6,0.4)", [0.35, 0.75, 1.7]),
    }
    known = [
        solved(
            Case.new(WORKFLOWS["known"], name).with_options(
                {"median": medians, "beta": 0.4, "consequence": "thesis", "im_name": im, "loss_levels": 30}
            )
        )
        for name, (im, medians) in classes.items()
    ]
    lon, lat = (
        axis.ravel() for axis in np.meshgrid(np.linspace(13.34, 13.46, 5), np.linspace(42.31, 42.39, 5))
    )
    write("synthetic_town/sites.csv", ["site_id", "lon", "lat"], zip(range(25), lon.tolist(), lat.tolist()))
    model = vulnerability_nrml(known, [])[0].replace(
        b"<description>", b"<description>Synthetic, for demonstration only. "
    )
    (EXAMPLES / "synthetic_town" / "vulnerability.xml").write_bytes(model)
    assets = zip(
        generator.normal(13.4, 0.022, 400),
        generator.normal(42.35, 0.015, 400),
        generator.choice(list(classes), 400, p=[0.32, 0.6, 0.08]),
        generator.integers(1, 6, 400),
    )
    write(
        "synthetic_town/exposure.csv",
        ["id", "lon", "lat", "taxonomy", "number", "structural"],
        ([f"a{i}", *row, 900_000] for i, row in enumerate(assets, 1)),
    )
    rows, periods = [], (0.6, 0.9, 1.2)
    for event, year in enumerate(np.sort(generator.integers(1, 10_001, 200))):
        magnitude = min(5.3 + generator.exponential(0.45), 7.2)
        source = positions(
            floats(13.4 + generator.uniform(-0.45, 0.45)), floats(42.35 + generator.uniform(-0.35, 0.35))
        )
        distance = np.hypot(np.linalg.norm(positions(lon, lat) - source, axis=-1), 7)
        for site, median in enumerate(1.6 * np.exp(1.2 * (magnitude - 6)) / distance**0.95):
            rows.append(
                [
                    event,
                    site,
                    year,
                    *(
                        value
                        for period in periods
                        for value in (*rounded(floats([median / period]), 3), 0.35, 0.55)
                    ),
                ]
            )
    write(
        "synthetic_town/footprints.csv",
        [
            "event_id",
            "site_id",
            "year",
            *(f"{part}_SA({t})" for t in periods for part in ("median", "tau", "phi")),
        ],
        rows,
    )


def main() -> None:
    generator, templates = np.random.default_rng(2026), ROOT / "templates"
    templates.mkdir(exist_ok=True)
    results_workbook(responses(generator), IM).save(templates / "results_filled.xlsx")
    survey_workbook(survey(np.random.default_rng(2009))).save(templates / "survey_filled.xlsx")
    survey_workbook(()).save(templates / "survey_blank.xlsx")
    results_workbook({}, "").save(templates / "results_blank.xlsx")
    exposure_workbook().save(templates / "exposure_blank.xlsx")
    pushover_workbook({}).save(templates / "pushover_blank.xlsx")
    for path in (templates / "pushover_filled.xlsx", EXAMPLES / "synthetic_frame.xlsx"):
        pushover_workbook(frame()).save(path)
    records(generator)
    wall()
    building_class(generator)
    town(generator)


if __name__ == "__main__":
    main()
