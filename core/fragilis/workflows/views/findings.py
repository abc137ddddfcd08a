"""The tables and figures of a ranking of IMs, of capacity curves, of runs and of spectra."""

from collections.abc import Iterator, Sequence

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.model.demands import Demands
from fragilis.model.quantity import Quantity
from fragilis.numerics.arrays import Cells
from fragilis.tables import Table
from fragilis.workflows.findings import Findings, PerformancePoints, RankedMeasure, RecordSpectra
from fragilis.workflows.views.portfolio import portfolio_figures, portfolio_tables
from fragilis.workflows.views.states import Row


def _ranking_table(ranking: Sequence[RankedMeasure]) -> Table:
    rows = [
        {
            "IM": merit.name,
            "Efficiency βD": merit.beta,
            "Slope b": merit.slope,
            "R²": merit.r_squared,
            "p, magnitude": merit.p_magnitude,
            "p, distance": merit.p_distance,
            "Relative sufficiency (bits)": merit.relative_sufficiency,
        }
        for merit in (ranked.merit for ranked in ranking)
    ]
    return Table.from_rows("Choice of IM", rows, actions=tuple(ranked.changes for ranked in ranking))


def _response_columns(demands: Demands) -> dict[str, Cells]:
    """A collapse is an empty cell."""
    return {
        response.name: np.where(np.isinf(response.values), np.nan, response.values)
        for response in demands.responses
    }


def _quantities(demands: Demands) -> dict[str, Quantity]:
    return {response.name: response.quantity for response in demands.responses}


def _points_table(points: PerformancePoints) -> Table:
    demands = points.demands
    columns: dict[str, Cells] = {"Building": points.buildings} if points.buildings else {}
    columns |= {
        "Record": demands.records,
        "Scale": points.scale,
        "Peak Sd (m)": points.sd,
        "Peak Sa (g)": points.sa,
        "Ductility": points.ductility,
        "Collapsed": points.collapsed,
    }
    columns |= _response_columns(demands) | {column.name: column.values for column in demands.intensities}
    if demands.magnitude is not None and demands.distance is not None:
        columns |= {"Magnitude": demands.magnitude, "Distance (km)": demands.distance}
    return Table("Performance points", columns, bulk=True, quantities=_quantities(demands))


def spectra_tables(spectra: RecordSpectra) -> Iterator[Table]:
    ordinates = {f"Sa (g), {name}": sa for name, sa in zip(spectra.names, spectra.sa)}
    yield Table("Spectra", {"Period (s)": spectra.periods, **ordinates}, bulk=spectra.sa.size > 100)
    peaks = {"PGA (g)": spectra.pga, "PGV (m/s)": spectra.pgv, "PGD (m)": spectra.pgd}
    yield Table(
        "Records", {"Record": spectra.names, "Points": spectra.points, "Step (s)": spectra.dt, **peaks}
    )


def finding_tables(findings: Findings) -> Iterator[Table]:
    if findings.ranking:
        yield _ranking_table(findings.ranking)
    if sweep := findings.sweep:
        columns: dict[str, Cells] = {"Record": sweep.records, sweep.intensities[0].name: sweep.im}
        yield Table(
            "IDA curves", columns | _response_columns(sweep), bulk=True, quantities=_quantities(sweep)
        )
    if findings.buildings:
        rows: list[Row] = [
            {
                "Building": peaks.name,
                "Period (s)": peaks.period,
                "Peak Sa (g)": peaks.peak_sa,
                "Peak shear (kN)": peaks.peak_shear,
            }
            for peaks in findings.buildings
        ]
        yield Table.from_rows("Curves as read", rows)
    if findings.points:
        yield _points_table(findings.points)
    if findings.portfolio:
        yield from portfolio_tables(findings.portfolio)


def finding_figures(findings: Findings) -> Iterator[Figure]:
    if merits := [ranked.merit for ranked in findings.ranking]:
        label = "Dispersion βD of EDP given IM; smaller is better"
        yield f.row_chart(
            "measures",
            "Choice of IM",
            label,
            [merit.name for merit in merits],
            [merit.beta for merit in merits],
        )
    if findings.portfolio:
        yield from portfolio_figures(findings.portfolio)
