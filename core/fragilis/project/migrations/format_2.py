"""Turns a project of format 2 into one of format 3."""

from fragilis.model.kinds import Kind
from fragilis.project.migrations.format_1 import Document
from fragilis.project.migrations.results_2 import typed_result
from fragilis.project.schema.document import case_checksum, input_checksum

_KEPT = ("kind", "sources", "paths", "choices", "edited", "measures")
_BOUNDS = {"no_damage": "noDamageLimit", "lowest": "minIML", "highest": "maxIML"}


def _notice(old: Document) -> Document:
    """Format 2 told a caution by its title."""
    kind = Kind(old.get("title") or "Note")
    return {key: value for key, value in old.items() if key != "title"} | {"kind": kind.name.lower()}


def _tables(old: Document) -> Document:
    keys = ("name", "columns", "left_out", "lines")
    return {name: {key: table[key] for key in keys if key in table} for name, table in old.items()}


def _facts(old: Document) -> Document:
    """What format 2 kept among an input's texts and numbers."""
    texts, numbers = old.get("texts", {}), old.get("numbers", {})
    match old["kind"]:
        case "hazard":
            return {"meaning": texts.get("meaning", "annual rates")}
        case "stripes" | "cloud" | "ida":
            given = {key: numbers.get(key) for key in ("threshold", "total_records")}
            return given | {"names_records": old.get("names_records", True)}
        case "counts" | "capacities":
            return {"total_records": numbers.get("total_records")}
        case "survey":
            return {"grades": texts.get("grades", "").splitlines()}
        case "capacity":
            return {key: texts.get(key, "") for key in ("length_unit", "force_unit", "mass_unit")}
        case "records":
            unread = dict(line.split("\t", 1) for line in texts.get("unread", "").splitlines())
            return {"accelerations": old["arrays"], "unread": unread}
        case "fragility":
            bounds = {name: numbers.get(key, 0.0) for name, key in _BOUNDS.items()}
            return {"function": texts.get("function", ""), "bounds": bounds}
        case "exposure":
            return {"values": texts.get("values")}
        case "fields" | "footprints" if "linked_columns" in texts:
            link = {key: texts[key] for key in ("delimiter", "decimal", "encoding")}
            return {
                "link": link
                | {"columns": texts["linked_columns"].split(","), "first_row": numbers["first_row"]}
            }
    return {}


def _input(old: Document) -> Document:
    texts = old.get("texts", {})
    return {
        **{key: old[key] for key in _KEPT if key in old},
        **{key: texts[key] for key in ("label", "header") if key in texts},
        "tables": _tables(old["tables"]),
        "as_read": _tables(old.get("as_read", {})),
        "notices": [_notice(notice) for notice in old.get("notices", ())],
        **_facts(old),
    }


def from_format_2(document: Document) -> Document:
    for item in document["inputs"]:
        item["data"] = _input(item["data"])
    checksums = [input_checksum(item["data"]) for item in document["inputs"]]
    for case in document["cases"]:
        case["checksum"] = "" if case.pop("stale") else case_checksum(case, checksums)
        if old := case["result"]:
            keys = ("name", "columns", "bulk", "actions")
            case["tables"] = [{key: table[key] for key in keys if key in table} for table in old["tables"]]
            case["result"] = typed_result(old, case["options"]) | {
                "notices": [_notice(notice) for notice in old["notices"]]
            }
    return document
