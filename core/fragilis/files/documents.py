"""JSON and XML, within their limits. Nothing in a file is ever evaluated."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from fragilis.files.table import cells
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, floats

MOST_JSON_DEPTH = 100


def parse_json(text: str, file: str) -> Any:
    bare = re.sub(r'"[^"]*"', "", re.sub(r"\\.", "", text))
    codes = np.frombuffer(re.sub(r"[^\[\]{}]+", "", bare).encode(), dtype=np.uint8)
    if np.cumsum(np.where(np.isin(codes, list(b"[{")), 1, -1)).max(initial=0) > MOST_JSON_DEPTH:
        raise InputError(
            f"{file} is nested past {MOST_JSON_DEPTH} levels, which is the limit for JSON. Choose another "
            "file."
        )
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}: the JSON is damaged or cut short ({error.msg}). Use a complete "
            "copy."
        ) from None
    except ValueError:
        raise InputError(
            f"{file}: the JSON holds a number too long to read. Use an undamaged copy."
        ) from None


def parse_xml(text: str, file: str) -> Element:
    """The root, with namespaces taken off the tags."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which are not allowed. Remove its DOCTYPE section."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{file}, line {error.position[0]}: the XML is damaged or cut short. Use a complete copy."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def numbers_in(text: str | None, place: str) -> FloatArray:
    """The numbers of an XML element or attribute."""
    values = [cells.number(part.strip(",")) for part in (text or "").split()]
    if not values or None in values or not np.isfinite(floats(values)).all():
        raise InputError(f"{place} is missing, or holds something other than numbers. Correct the file.")
    return floats(values)
