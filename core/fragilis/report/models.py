"""Fragility and vulnerability for other programs: OpenQuake's NRML 0.5, and pelicun's CSV."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from fragilis.fragility.curves import Lognormal, equivalent_lognormal
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.wording import listed
from fragilis.numerics.arrays import FloatArray
from fragilis.project.cases import Case, checked
from fragilis.project.derived import exported_measure, openquake_factor, vulnerability_of
from fragilis.report.ranges import STEP_BETA, continuous_range, cut_notices, discrete_levels, step_notices
from fragilis.report.spreadsheets import printable
from fragilis.tables import Cell, Table
from fragilis.version import __version__

# pelicun parts its names at hyphens, and a spreadsheet would evaluate a cell that starts with the others.
_NOT_IN_OPENQUAKE, _NOT_IN_PELICUN = "[#'\"]", r"-|^\s*[=+@]"
_DEMANDS = {"PGA": ("Peak Ground Acceleration", "g"), "PGV": ("Peak Ground Velocity", "cmps")}


def _distinct(bases: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    for base in bases:
        found[next(n for i in count(1) if (n := base if i == 1 else f"{base}_{i}") not in found)] = None
    return list(found)


def _ids(cases: Sequence[Case], forbidden: str, program: str, notices: list[str]) -> list[str]:
    """The cases' names, which must go on matching an exposure. Only what the program forbids is changed."""
    names = _distinct(
        re.sub(rf"{forbidden}|[\t-\r]", "_", printable(case.name)).strip() or "case" for case in cases
    )
    if changed := [f"'{case.name}' is '{name}'" for case, name in zip(cases, names) if name != case.name]:
        notices.append(
            f"In {program}'s files {listed(changed)}, since it cannot take that name, or takes it once."
        )
    return names


def _state_names(names: Iterable[str]) -> tuple[str, ...]:
    """OpenQuake takes ASCII words only."""
    plain = (unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names)
    words = (re.sub(r"\W+", "_", name).strip("_")[:60] or "state" for name in plain)
    return tuple(_distinct(word if word[0].isalpha() else f"LS_{word}" for word in words))


def _numbers(values: FloatArray) -> str:
    return " ".join(f"{value:.9g}" for value in values)


def _model(kind: str) -> tuple[Element, Element]:
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    model = SubElement(
        root, f"{kind}Model", id=f"fragilis_{kind}", assetCategory="buildings", lossCategory="structural"
    )
    SubElement(model, "description").text = f"Exported by Fragilis {__version__}"
    return root, model


def _carry_cautions(case: Case, model: Element) -> None:
    """The description is the only free text that the format has."""
    for description in model.iter("description"):
        said = (f"Caution, {case.name}: {notice.text}" for notice in checked(case).cautions)
        description.text = printable("\n".join([description.text or "", *said]))


def _bytes(root: Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _measure(case: Case, notices: list[str]) -> IntensityMeasure:
    """The IM to export. Nothing is assumed of it in silence."""
    own, measure = checked(case).measure, exported_measure(checked(case))
    if measure.described != own.described:
        notices.append(
            f"{case.name}: the fragility's IM is not fully stated, so it is exported as the hazard's, "
            f"{measure.described}. To change that, state it (--im-name, --im-unit)."
        )
    if measure.quantity and not measure.unit:
        notices.append(
            f"{case.name}: the IM's unit is not stated, so its values are exported as if in "
            f"{measure.in_standard_unit().symbol}. If they are not, state the unit (--im-unit)."
        )
    return measure


def _imt(case: Case, notices: list[str]) -> str:
    measure = _measure(case, notices)
    if measure.imt is None:
        notices.append(
            f"{case.name}: the IM type is unknown, so the NRML says UNKNOWN, which OpenQuake refuses. Set "
            "the IM name (--im-name), such as SA(1.0)."
        )
    elif measure.kind in ("INp", "Cordova", "SV", "SD"):
        notices.append(
            f"{case.name}: OpenQuake does not know {measure.imt}. The file serves a Fragilis portfolio only."
        )
    return measure.imt or "UNKNOWN"


def _lognormals(case: Case, notices: list[str]) -> list[Lognormal] | None:
    curves = [curve for _, curve in checked(case).by_severity]
    found = [lognormal for curve in curves if (lognormal := equivalent_lognormal(curve))]
    if len(found) < len(curves):
        notices.append(
            f"{case.name}: a curve does not span 16 to 84%, so it has no lognormal and is exported as "
            "discrete NRML only."
        )
        return None
    if not all(isinstance(curve, Lognormal) for curve in curves):
        notices.append(
            f"{case.name}: continuous NRML and pelicun get the lognormal with the same 16, 50 and 84% "
            "points. The discrete NRML has the curve itself."
        )
    return found


def fragility_nrml(cases: Sequence[Case], continuous: bool, notices: list[str]) -> list[bytes]:
    """A model's functions share their limit states, so there is one model for each set of names."""
    models: dict[tuple[str, ...], tuple[Element, Element]] = {}
    for case, name in zip(cases, _ids(cases, _NOT_IN_OPENQUAKE, "OpenQuake", notices)):
        result = checked(case)
        lognormals = _lognormals(case, notices) if continuous else []
        if not result.fitted or lognormals is None:
            continue
        if len(result.fitted) < len(result.limit_states):
            notices.append(f"{case.name}: limit states with no fit are left out of the exported models.")
        states = _state_names(state.name for state, _ in result.by_severity)
        if states not in models:
            models[states] = _model("fragility")
            SubElement(models[states][1], "limitStates").text = " ".join(states)
        function = SubElement(
            models[states][1], "fragilityFunction", id=name, format="continuous" if continuous else "discrete"
        )
        _carry_cautions(case, models[states][1])
        levels, factor = discrete_levels(case), openquake_factor(result)
        notices += cut_notices(case)
        imls = SubElement(function, "imls", imt=_imt(case, notices))
        if continuous:
            function.set("shape", "logncdf")
            low, high = (f"{end * factor:.9g}" for end in continuous_range(case, lognormals))
            imls.attrib |= {"noDamageLimit": low, "minIML": low, "maxIML": high}
            notices += step_notices(case, lognormals)
            for state, curve in zip(states, lognormals):
                square = max(float(curve.beta), STEP_BETA) ** 2
                mean = factor * float(np.exp(curve.eta + square / 2))
                SubElement(
                    function,
                    "params",
                    ls=state,
                    mean=f"{mean:.9g}",
                    stddev=f"{mean * np.sqrt(np.expm1(square)):.9g}",
                )
        else:
            imls.text = _numbers(levels * factor)
            imls.set("noDamageLimit", f"{0.999 * levels[0] * factor:.9g}")
            for state, (_, stored) in zip(states, result.by_severity):
                SubElement(function, "poes", ls=state).text = _numbers(
                    np.round(stored.probability(levels), 12)
                )
    return [_bytes(root) for root, _ in models.values()]


def vulnerability_nrml(cases: Sequence[Case], notices: list[str]) -> list[bytes]:
    root, model = _model("vulnerability")
    for case, name in zip(cases, _ids(cases, _NOT_IN_OPENQUAKE, "OpenQuake", notices)):
        if checked(case).vulnerability:
            found = vulnerability_of(case, name)
            _carry_cautions(case, model)
            mean = np.where(found.mean < 1e-10, 0.0, np.round(found.mean, 15))
            mean = np.array(_numbers(mean).split(), dtype=float)
            limit = np.sqrt(np.divide(1 - mean, mean, out=np.zeros_like(mean), where=mean > 0))
            function = SubElement(model, "vulnerabilityFunction", id=name, dist=found.distribution)
            SubElement(function, "imls", imt=_imt(case, notices)).text = _numbers(found.im)
            SubElement(function, "meanLRs").text = _numbers(mean)
            SubElement(function, "covLRs").text = _numbers(np.minimum(found.cov, limit * (1 - 1e-6)))
    return [_bytes(root)] if len(model) > 1 else []


def pelicun_table(cases: Sequence[Case], notices: list[str]) -> Table | None:
    """pelicun's damage-model table."""
    rows: list[dict[str, Cell | None]] = []
    for case, name in zip(cases, _ids(cases, _NOT_IN_PELICUN, "pelicun", notices)):
        result = checked(case)
        if not result.fitted or (curves := _lognormals(case, notices)) is None:
            continue
        measure = _measure(case, notices)
        period = measure.period
        demand, unit = (
            (f"Peak Spectral Acceleration|{float(f'{period:.4g}')}", "g")
            if period
            else _DEMANDS.get(measure.kind, ("", ""))
        )
        if not demand:
            notices.append(
                f"{case.name}: pelicun's demand type is not known, so its row is marked incomplete. Set the "
                "IM name (--im-name), or fill it in."
            )
        row: dict[str, Cell | None] = {
            "ID": name,
            "Incomplete": float(not demand),
            "Demand-Type": demand or "unknown",
            "Demand-Unit": unit or "unitless",
            "Demand-Offset": 0,
            "Demand-Directional": 1,
        }
        for index, curve in enumerate(curves, 1):
            row |= {
                f"LS{index}-Family": "lognormal",
                f"LS{index}-Theta_0": float(curve.median) * openquake_factor(result),
            }
            row[f"LS{index}-Theta_1"] = max(float(curve.beta), STEP_BETA)
        rows.append(row)
    return Table.from_rows("pelicun", rows) if rows else None
