"""Writes docs/reference-values.md: ``python -m tests.validation.reference_table``."""

import os

from tests.support import ROOT, SHARED, case_of, reference_cases, value_at

HEAD = """# Reference values

Our value beside each outside one. [Validation](validation.md) says where those come from.
Limit states, periods and runs count from 0. `python -m tests.validation.reference_table` writes this page.

| Case | Quantity | Outside | Fragilis | Difference | Allowed |
|---|---|---|---|---|---|
"""

if __name__ == "__main__":
    os.chdir(SHARED)
    rows = []
    for case in (case for case in reference_cases() if "expect" in case):
        found, name = case_of(*case["args"]), f"{case['group']}: {case['id']}"
        for path, (value, tolerance) in case["expect"].items():
            ours = value_at(found, path)
            gap = (
                f"{abs(ours / value - 1):.3%} | {100 * tolerance:g}%"
                if value
                else f"{ours:.1g} | {tolerance:g}"
            )
            quantity = path.removeprefix("limit_states.").removeprefix("performance_points.")
            rows.append(f"| {name} | `{quantity}` | {value:.6g} | {ours:.6g} | {gap} |\n")
            name = ""
    (ROOT / "docs" / "reference-values.md").write_text(HEAD + "".join(rows), encoding="utf-8")
