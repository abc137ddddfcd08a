"""Reads OpenQuake's NRML 0.5 fragility and vulnerability models."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from fragilis import normal
from fragilis.arrays import FloatArray, floats
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.dataset import Dataset
from fragilis.files.documents import numbers_in, parse_xml
from fragilis.files.hazard.candidates import of_format
from fragilis.files.reading import Reading
from fragilis.files.table.text import decode
from fragilis.hazard.intensity import IntensityMeasure
from fragilis.notices import caution
from fragilis.tables import Table, stacked
from fragilis.wording import listed, percent

STATE, MEDIAN, BETA, PROBABILITY = "Limit state", "Median", "Beta", "Probability"


def _in_order(place: str, function: Element, declared: Sequence[str]) -> Element:
    """The function with its limit states in the order that its model declares."""
    states = [child for child in function if child.tag in ("params", "poes")]
    names = [state.get("ls", "") for state in states]
    if declared and states:
        if len(set(names)) < len(names) or not set(names) <= set(declared):
            raise InputError(
                f"{place} has the limit states {listed(names)}, and its model declares {listed(declared)}. "
                "Make them agree."
            )
        others = [child for child in function if child not in states]
        function[:] = [*others, *sorted(states, key=lambda state: declared.index(state.get("ls", "")))]
    return function


def functions_in(reading: Reading, tag: str) -> list[tuple[str, Element, list[str]]]:
    """Each function with its place, and the limit states that its model declares."""
    found = []
    for path in reading.files():
        root = parse_xml(decode(reading.load(path), path.name), path.name)
        functions = list(root.iter(tag))
        for model in root.iter("vulnerabilityModel"):
            if (category := model.get("lossCategory", "structural")) != "structural":
                reading.notice(
                    caution(
                        "Not structural losses",
                        f"{path.name} is for {category} losses.",
                        "Against structural values, the loss is off by the ratio of the two values.",
                        "Check that the exposure's values are of that kind too.",
                    )
                )
        if not functions:
            raise InputError(
                f"{path.name} holds no {tag}. Choose an NRML 0.5 file with one; OpenQuake can upgrade a 0.4 "
                "file."
            )
        declared = root.findtext(".//limitStates", "").replace(",", " ").split()
        found += [(f"{path.name}, function '{own.get('id', '')}'", own, declared) for own in functions]
    return found


def levels_of(place: str, function: Element) -> tuple[Element, IntensityMeasure]:
    levels = function.find("imls")
    if levels is None or not levels.get("imt"):
        raise InputError(f"{place} has no imls element with an imt. Correct the file.")
    return levels, of_format(levels.get("imt", ""))


def read_fragility(reading: Reading) -> Dataset:
    functions = {
        function.get("id", ""): (place, function, declared)
        for place, function, declared in functions_in(reading, "fragilityFunction")
    }
    reading.offer("function", functions)
    name = reading.choices.function or (next(iter(functions)) if len(functions) == 1 else None)
    if name not in functions:
        raise AmbiguousInput(
            f"{reading.path.name} holds the functions {listed(functions, 12)}. Choose one (--function).",
            "function",
        )
    place, function = functions[name][0], _in_order(*functions[name])
    levels, measure = levels_of(place, function)
    limits = {
        key: float(numbers_in(levels.get(key), f"{place}: {key}")[0])
        for key in ("noDamageLimit", "minIML")
        if levels.get(key)
    }
    if function.find("params") is not None:
        table = _continuous(reading, place, function, max(limits.values(), default=0.0))
    else:
        table = _discrete(place, function, numbers_in(levels.text, f"{place}: the list of IM levels"))
    return Dataset.of("fragility", table, texts={"function": name}, numbers=limits, measures={"IM": measure})


def _continuous(reading: Reading, place: str, function: Element, lowest: float) -> Table:
    """NRML gives the arithmetic mean and standard deviation."""
    states = function.findall("params")
    mean, deviation = (
        floats([numbers_in(s.get(key), f"{place}: a {key}")[0] for s in states]) for key in ("mean", "stddev")
    )
    if np.any(mean <= 0) or np.any(deviation < 0):
        raise InputError(f"{place}: each mean must be positive, and no stddev negative. Correct the file.")
    beta = np.sqrt(np.log1p((deviation / mean) ** 2))
    median = mean * np.exp(-(beta**2) / 2)
    if lowest > 0 and (cut := float(normal.exceeds(np.log(lowest / median), beta).max())) > 0.01:
        reading.notice(
            f"{place}: OpenQuake cuts the curves below IM = {lowest:g}, where one is already at "
            f"{percent(cut)}. Here the whole lognormals are used."
        )
    return Table(
        "Fragility", {STATE: tuple(state.get("ls", "") for state in states), MEDIAN: median, BETA: beta}
    )


def _discrete(place: str, function: Element, im: FloatArray) -> Table:
    tables = []
    for state in function.findall("poes"):
        name = state.get("ls", "")
        values = numbers_in(state.text, f"{place}: the poes of '{name}'")
        if values.size != im.size:
            raise InputError(
                f"{place}: '{name}' has {values.size} probabilities for {im.size} IM levels. Correct the "
                "file."
            )
        tables.append(Table("Fragility", {STATE: (name,) * im.size, "IM": im, PROBABILITY: values}))
    if not tables:
        raise InputError(f"{place} has neither params nor poes. Correct the file.")
    return stacked(tables)
