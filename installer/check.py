"""Checks an installed program from outside the checkout: ``python installer/check.py PATH/TO/fragilis``.

With no Python on the path, it runs every example through to a PDF and writes the templates.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def check_program(program: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")} | {
            "PATH": folder
        }

        def output(*arguments: str) -> str:
            return subprocess.check_output(
                [program.absolute(), *arguments], cwd=folder, env=environment, encoding="utf-8"
            )

        def through_to_pdf(name: str) -> None:
            output("example", name, "--out", name, "--formats", "pdf,xlsx,mat,nrml")
            if not any(path.read_bytes().startswith(b"%PDF") for path in Path(folder, name).glob("*.pdf")):
                sys.exit(f"The example '{name}' wrote no PDF.")
            print(f"{name}: ran through to a PDF")

        names = [example["name"] for example in json.loads(output("example", "--list", "--json"))["examples"]]
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(through_to_pdf, names))
        output("example", "known", "--save", "named.fragilis")
        project = Path(folder, "named.fragilis")
        text = project.read_text(encoding="utf-8").replace('"project":""', '"project":"東京 مدرسة"')
        project.write_text(text, encoding="utf-8")
        said = json.loads(output("run", project.name, "--out", "named", "--json"))["export_notices"]
        print(f"names in other scripts: {' '.join(said) or 'printed'}")
        output("templates", "templates")
        output("example", "--out", "all")
        rate = json.loads(output("edp", "templates/results_filled.xlsx", "--threshold", "0.02", "--json"))[
            "cases"
        ][0]["limit_states"][0]["rate"]
        print(f"templates: written, and the filled one gives a rate of {rate:.3g} per year")


if __name__ == "__main__":
    check_program(Path(sys.argv[1]))
