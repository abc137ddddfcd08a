"""Reads a result of format 2 back out of its tables and figures."""

import math
from collections.abc import Mapping

import numpy as np

from fragilis.model.intensity import IntensityMeasure
from fragilis.model.quantity import DRIFT, METRES, Quantity
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.project.migrations.format_1 import Document
from fragilis.project.schema.stored import array_from_json
from fragilis.workflows.result import plot_levels

_FRACTILES = ("Loss, 16%", "Median loss", "Loss, 84%")
_SUMMARY = {"median": "Median", "beta": "β", "rate": "Rate (/yr)", "cov": "CoV"}
_MERIT = {
    "name": "IM",
    "slope": "Slope b",
    "beta": "Efficiency βD",
    "r_squared": "R²",
    "p_magnitude": "p, magnitude",
    "p_distance": "p, distance",
    "relative_sufficiency": "Relative sufficiency (bits)",
}
_PEAKS = {
    "name": "Building",
    "period": "Period (s)",
    "peak_sa": "Peak Sa (g)",
    "peak_shear": "Peak shear (kN)",
}
_POINTS = {
    "scale": "Scale",
    "sd": "Peak Sd (m)",
    "sa": "Peak Sa (g)",
    "ductility": "Ductility",
    "collapsed": "Collapsed",
}
_RECORDS = {
    "names": "Record",
    "points": "Points",
    "dt": "Step (s)",
    "pga": "PGA (g)",
    "pgv": "PGV (m/s)",
    "pgd": "PGD (m)",
}
_ASSETS = {
    "names": "Asset",
    "lon": "Longitude",
    "lat": "Latitude",
    "value": "Value",
    "loss": "Average annual loss",
}
_EVENTS = {
    "names": "Event",
    "years": "Year",
    "mean": "Mean loss",
    "deviation": "Standard deviation",
    "branches": "Branch",
    "weights": "Weight",
}
_YEARS = {"years": "Year", "mean": "Mean loss", "weights": "Weight"}


class _Old:
    """A result of format 2. A table that it lacks has no columns, and a figure no series."""

    def __init__(self, document: Document) -> None:
        self.document, self.texts, self.numbers = document, document["texts"], document["numbers"]
        self._tables = {table["name"]: table for table in document["tables"]}
        self.figures = {figure["key"]: figure for figure in document["figures"]}

    def columns(self, table: str, keys: Mapping[str, str] | None = None) -> Document:
        """All of them by their headings, or those that are there under these keys."""
        cells = self._tables.get(table, {}).get("columns", {})
        columns = {
            name: column if isinstance(column, list) else array_from_json(column)
            for name, column in cells.items()
        }
        return (
            columns if keys is None else {key: columns[name] for key, name in keys.items() if name in columns}
        )

    def rows(self, table: str) -> list[Document]:
        columns = self.columns(table)
        return [dict(zip(columns, row)) for row in zip(*columns.values())]

    def actions(self, table: str) -> list[Document]:
        return list(self._tables.get(table, {}).get("actions", ()))

    def series(self, figure: str) -> list[Document]:
        every = self.figures.get(figure, {}).get("series", ())
        return [series | {axis: array_from_json(series[axis]) for axis in "xyz"} for series in every]


def _picked(row: Document, keys: Mapping[str, str]) -> Document:
    """An empty cell is left out."""
    cells = {key: row[name] for key, name in keys.items() if name in row}
    return {key: cell for key, cell in cells.items() if isinstance(cell, str) or not math.isnan(cell)}


def _summary(row: Document) -> Document:
    ends = _picked(row, {"low": "Lower (/yr)", "high": "Upper (/yr)"})
    return _picked(row, _SUMMARY) | {"interval": list(ends.values()) if len(ends) == 2 else None}


def _limit_states(old: _Old) -> list[Document]:
    """With the band and the replicates that the fragility's figure drew."""
    states, levels = old.document["limit_states"], plot_levels(*old.document["im_range"])
    for series in old.series("fragility"):
        known = np.isfinite(series["x"])
        if series["kind"] == "band" and known.any():
            states[series["colour"]]["band"] = floats(
                [np.interp(levels, series["x"], series[end]) for end in "yz"]
            )
        elif series["label"] == "Replicates" and known.any():
            x, curves = (series[axis][known].reshape((~known).sum(), -1) for axis in "xy")
            states[old.document["shown"]]["replicates"] = floats([np.interp(levels, x[0], y) for y in curves])
    return list(states)


def _hazard(old: _Old) -> Document | None:
    """The curve that its figure drew, which is in the fragility's unit."""
    measure, unit = old.document["hazard_measure"], old.document["measure"]["unit"]
    is_converted = IntensityMeasure(unit=measure["unit"]).factor_to(IntensityMeasure(unit=unit)) != 1
    for series in old.series("hazard"):
        if series["label"] == "Hazard":
            im, first = np.unique(series["x"], return_index=True)
            return {
                "im": im,
                "rate": series["y"][first],
                "measure": measure | {"unit": unit} if is_converted else measure,
            }
    return None


def _loss(old: _Old) -> Document | None:
    if not (vulnerability := old.document["vulnerability"]):
        return None
    model, names = old.columns("Consequence model"), [state["name"] for state in old.document["limit_states"]]
    shares = [column for name, column in old.columns("Vulnerability").items() if name.startswith("P[")]
    return {
        "order": [names.index(name) for name in model["Damage state"][1:]],
        "consequence": {"mean": model["Mean loss ratio"], "deviation": model["Standard deviation"]},
        "probabilities": floats(shares),
        "vulnerability": {key: vulnerability[key] for key in ("name", "measure", "im", "mean", "cov")},
        "annual": old.numbers.get("expected_annual_loss"),
    }


def _studies(old: _Old) -> Document:
    curves = {
        series["label"]: {"kind": "tabulated", "im": series["x"], "values": series["y"]}
        for series in old.series("methods")
    }
    comparison = [
        {"changes": changes, "summary": _summary(row), "fragility": curves.get(row["Method"])}
        | _picked(row, {"name": "Method", "goodness": "Goodness of fit", "cautions": "Cautions"})
        for row, changes in zip(old.rows("Comparison of methods"), old.actions("Comparison of methods"))
    ]
    sensitivity = [
        {"threshold": row["Threshold"], "summary": _summary(row)}
        for row in old.rows("Rate against threshold")
    ]
    studies: Document = {"comparison": comparison, "sensitivity": sensitivity}
    for row in old.rows("Target rate"):
        studies["confidence"] = {"target": row["Target (/yr)"], "chance": row["Confidence"]}
    if plan := {series["label"]: series for series in old.series("plan")}:
        present = plan["This analysis"]
        studies["plan"] = {
            "target": plan["Target"]["y"][0],
            "cov": present["y"][0],
            "records": present["x"][0],
            "needed": old.numbers["records_needed"],
        }
    return studies


def _demands(old: _Old, columns: Document) -> Document:
    measures, others = (
        old.document["measures"],
        ("Building", "Record", "Magnitude", "Distance (km)", *_POINTS.values()),
    )
    return {
        "records": columns["Record"],
        "intensities": [
            {"name": name, "measure": measures[name], "values": values}
            for name, values in columns.items()
            if name in measures
        ],
        "responses": [
            {
                "name": name,
                "values": np.where(np.isnan(values), np.inf, values),
                "quantity": METRES if name.endswith("(m)") else DRIFT,
            }
            for name, values in columns.items()
            if name not in measures and name not in others
        ],
        "magnitude": columns.get("Magnitude"),
        "distance": columns.get("Distance (km)"),
    }


def _points(old: _Old) -> Document | None:
    if not (columns := old.columns("Performance points")):
        return None
    demands = _demands(old, columns)
    return old.columns("Performance points", _POINTS) | {
        "demands": demands | {"are_shared": True},
        "im": [column["name"] for column in demands["intensities"]].index(old.texts["im"]),
        "edp": [column["name"] for column in demands["responses"]].index(old.texts["edp"]),
        "buildings": columns.get("Building", []),
    }


def _spectra(old: _Old) -> Document | None:
    if not (columns := old.columns("Spectra")):
        return None
    (periods, *ordinates), records = columns.values(), old.columns("Records", _RECORDS)
    shown = records["names"].index(old.document["headline"][0]["detail"])
    return records | {"periods": periods, "sa": floats(ordinates), "shown": shown}


def _fractiles(old: _Old, table: str) -> FloatArray:
    return floats([old.columns(table)[name] for name in _FRACTILES])


def _exceedance(old: _Old, asked: str, whole: str) -> Document | None:
    if not old.columns(asked):
        return None
    tables = {"asked": asked, "whole": whole}
    return {
        key: {"periods": old.columns(table)["Return period (yr)"], "fractiles": _fractiles(old, table)}
        for key, table in tables.items()
    }


def _portfolio(old: _Old) -> Document | None:
    if not (classes := old.columns("Loss by class")):
        return None
    levels, *rates = old.columns("Hazard at the site").values()
    return {
        "classes": {
            "names": classes["Class"][:-1],
            "value": classes["Value"][:-1],
            "loss": classes["Average annual loss"][:-1],
            "deviation": classes["Standard deviation"],
        },
        "assets": old.columns("Asset losses", _ASSETS),
        "events": old.columns("Event losses", _EVENTS),
        "years": old.columns("Year losses", _YEARS) | {"fractiles": _fractiles(old, "Year losses")},
        "of_sum": _exceedance(old, "Loss at return periods", "Exceedance curve"),
        "of_largest": _exceedance(old, "Largest event at periods", "Exceedance, largest event"),
        "site": {
            "name": old.texts["site"],
            "measures": list(old.document["measures"].values()),
            "levels": levels,
            "rates": floats(rates),
        },
        "without_site": old.columns("Assets with no site").get("Asset", []),
    }


def _findings(old: _Old) -> Document:
    ranked, sweep = zip(old.rows("Choice of IM"), old.actions("Choice of IM")), old.columns("IDA curves")
    return {
        "ranking": [{"merit": _picked(row, _MERIT), "changes": changes} for row, changes in ranked],
        "buildings": [_picked(row, _PEAKS) for row in old.rows("Curves as read")],
        "points": _points(old),
        "sweep": _demands(old, sweep) if sweep else None,
        "chosen_method": old.texts.get("method", ""),
        "spectra": _spectra(old),
        "portfolio": _portfolio(old),
    }


def _edp_name(old: _Old) -> str:
    """That of the axis on which the thresholds were drawn."""
    for figure in old.figures.values():
        for series in figure["series"]:
            if series["handle"] == "threshold":
                return str(figure["x_label" if series["kind"] == "vline" else "y_label"])
    return "EDP"


def typed_result(document: Document, options: Document) -> Document:
    """The result in format 3, but for its notices."""
    old = _Old(document)
    spans = [float(name.split()[2]) for name in old.columns("Limit states") if name.startswith("P in ")]
    return {
        key: document[key] for key in ("method", "reference", "shown", "measure", "im_range", "level")
    } | {
        "limit_states": _limit_states(old),
        "edp_name": _edp_name(old),
        "edp_quantity": Quantity.of_heading(_edp_name(old)),
        "hazard": _hazard(old),
        "lifetime": spans[0] if spans else options.get("lifetime", 50.0),
        "loss": _loss(old),
        "studies": _studies(old),
        "findings": _findings(old),
    }
