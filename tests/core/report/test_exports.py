"""What the exports hold, read back with other libraries."""

import csv
import hashlib
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from scipy import io, stats

import fragilis
from fragilis.project.cases import solved
from fragilis.project.examples import example_named
from fragilis.report import exports
from tests.support import EXAMPLES, SHARED, case_of, command, needs_shared

NRML = "{http://openquake.org/xmlns/nrml/0.5}"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    files = [EXAMPLES / "synthetic_stripes.txt", "--hazard", EXAMPLES / "synthetic_hazard.txt"]
    return folder, case_of(
        "edp", *files, "--threshold", "0.01,0.04", "--loss-ratios", "0.2,1", "--compare", "--out", folder
    )


def test_the_text_has_the_layout_of_r2r_eu(exported):
    folder, case = exported
    state, text = case["limit_states"][0], (folder / "synthetic_stripes.txt").read_text(encoding="utf-8")
    assert text.startswith("Input file name: synthetic_stripes.txt")
    point = [float(cell) for cell in re.search(r"Point estimates(.*)", text)[1].split()]
    assert point == pytest.approx([state["eta"], state["beta"], state["rate"]], rel=1e-4)
    assert float(re.search(r"VAR\[lamda\]= (\S+)", text)[1]) == pytest.approx(
        state["rate_variance"], rel=1e-4
    )
    single = np.loadtxt(text.split("Bootstrap extractions")[1].splitlines()[3 : 3 + state["replicates_used"]])
    assert single.mean(axis=0) == pytest.approx(
        [state[f"{key}_mean"] for key in ("eta", "beta", "rate")], rel=1e-4
    )


def test_workbook_csv_and_mat_hold_the_same_numbers(exported):
    folder, case = exported
    rates = [state["rate"] for state in case["limit_states"]]
    sheets = pd.read_excel(folder / "synthetic_stripes.xlsx", sheet_name=None)
    assert {"Fragility curves", "Replicates", "Vulnerability", "Comparison of methods"} <= sheets.keys()
    assert sheets["Limit states"]["Rate (/yr)"].tolist() == pytest.approx(rates)
    assert pd.read_csv(folder / "synthetic_stripes_limit_states.csv")["Rate (/yr)"].tolist() == pytest.approx(
        rates
    )
    states = io.loadmat(folder / "synthetic_stripes.mat", simplify_cells=True)["limit_states"]
    assert [state["rate"] for state in states] == rates
    assert states[0]["rates"].mean() == pytest.approx(case["limit_states"][0]["rate_mean"])


def test_both_reports_hold_all_that_a_checker_needs(exported):
    folder, _ = exported
    pages = pypdf.PdfReader(folder / "synthetic_stripes.pdf").pages
    html = (folder / "synthetic_stripes.html").read_text(encoding="utf-8")
    checksum = hashlib.sha256((EXAMPLES / "synthetic_stripes.txt").read_bytes()).hexdigest()
    for text in (" ".join(page.extract_text() for page in pages), html):
        for part in (
            checksum,
            fragilis.__version__,
            "Iervolino",
            "Seed",
            "Equations",
            "Comparison of methods",
            "λf",
        ):
            assert part in text
    assert sum(len(page.images) for page in pages) == html.count("<img") >= 4
    assert not re.search(r'(src|href)="(?!data:)', html)
    assert {path.suffix for path in (folder / "figures").glob("*_fragility.*")} == {".png", ".svg", ".pdf"}


def test_nrml_and_pelicun_describe_our_lognormal(tmp_path):
    case_of(
        "known",
        "--median",
        0.5,
        "--beta",
        0.6,
        "--im-name",
        "SA(1.0)",
        "--out",
        tmp_path,
        "--formats",
        "nrml,pelicun",
    )
    ours = stats.lognorm(0.6, scale=0.5)
    params = ElementTree.parse(tmp_path / "fragility_continuous.xml").find(f".//{NRML}params")
    assert [float(params.get("mean")), float(params.get("stddev"))] == pytest.approx(
        [ours.mean(), ours.std()]
    )
    discrete = ElementTree.parse(tmp_path / "fragility_discrete.xml")
    im, poes = (np.array(discrete.findtext(f".//{NRML}{tag}").split(), float) for tag in ("imls", "poes"))
    assert poes == pytest.approx(ours.cdf(im), abs=1e-8)
    row = pd.read_csv(tmp_path / "pelicun.csv").iloc[0]
    assert [row["LS1-Theta_0"], row["LS1-Theta_1"]] == pytest.approx([0.5, 0.6])


@pytest.mark.parametrize("form", ["continuous", "discrete"])
def test_exported_nrml_comes_back_as_a_known_fragility(exported, form):
    folder, case = exported
    again = case_of(
        "known",
        "--fragility",
        folder / f"fragility_{form}.xml",
        "--hazard",
        EXAMPLES / "synthetic_hazard.txt",
    )
    assert [s["rate"] for s in again["limit_states"]] == pytest.approx(
        [s["rate"] for s in case["limit_states"]], rel=5e-3
    )


@needs_shared
@pytest.mark.parametrize("name", ["fragility_continuous_2.xml", "fragility_discrete_1.xml"])
def test_real_nrml_fragilities_give_their_own_probabilities(name):
    path = SHARED / "openquake" / name
    function = ElementTree.parse(path).find(f".//{NRML}fragilityFunction")
    curve = fragilis.analyse("known", path, function=function.get("id")).fragilities[0]
    if (params := function.find(f"{NRML}params")) is not None:
        ours = stats.lognorm(curve.beta, scale=curve.median)
        assert [ours.mean(), ours.std()] == pytest.approx(
            [float(params.get(key)) for key in ("mean", "stddev")]
        )
    else:
        im, poes = (np.array(function.findtext(NRML + tag).split(), float) for tag in ("imls", "poes"))
        assert curve.probability(im[-3:]) == pytest.approx(poes[-3:])


def test_a_step_breaks_no_rate_plot_or_export(tmp_path):
    files = [EXAMPLES / "synthetic_class", "--hazard", EXAMPLES / "synthetic_hazard.txt"]
    options = [
        "--threshold",
        "0.001,0.1,0.2",
        "--threshold-kind",
        "roof",
        "--out",
        tmp_path,
        "--formats",
        "txt,pdf,xlsx,mat,nrml,pelicun",
    ]
    files[0] = tmp_path / "one"
    files[0].mkdir()
    (files[0] / "building_parameters.csv").write_text("1,1.0,1.3,1\n")
    (files[0] / "idealised_curve.csv").write_text("1,0.05,0.3,1000\n")
    step = case_of("pushover", *files, *options, "--loss-ratios", "0.1,0.5,1")["limit_states"][0]
    assert step["beta"] == 0 and step["median"] == pytest.approx(0.001 / 1.3 * 4 * np.pi**2 / 9.80665)
    assert step["rate"] > 0
    for path in tmp_path.glob("*.xml"):
        assert not re.search(r"\b(nan|inf)\b", path.read_text(encoding="utf-8"))


def test_hostile_names_stay_text(tmp_path):
    names, case = ["=1+1", "<b>x", "../x"], example_named("edp").case()
    case = solved(
        case.with_options(
            {"names": ", ".join(names), "im_name": "$\\x <b>x", "replicates": 30, "loss_ratios": ()}
        )
    )
    folder = tmp_path / "inside"
    formats = exports.FORMATS.keys() - {"figures"}
    written = exports.write_all([replace(case, name=name) for name in names], folder, formats)
    assert list(tmp_path.iterdir()) == [folder] and {path.parent for path in written.files} == {folder}
    cells = [cell for row in openpyxl.load_workbook(folder / "summary.xlsx").active.rows for cell in row]
    assert "=1+1" in [cell.value for cell in cells] and "f" not in {cell.data_type for cell in cells}
    for path in folder.glob("*.csv"):
        rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)
    html = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>x" not in html and "&lt;b&gt;x" in html
    assert "<b>x" in pypdf.PdfReader(folder / "report.pdf").pages[0].extract_text()
    assert (
        len(ElementTree.parse(folder / "fragility_discrete.xml").findall(f".//{NRML}fragilityFunction")) == 3
    )


def test_an_export_never_replaces_an_input(write, tmp_path):
    path = write("frame.txt", "0.4 0.5 0.7")
    assert command("im", path, "--out", tmp_path, "--formats", "txt")[0] == 0
    assert path.read_text() == "0.4 0.5 0.7" and (tmp_path / "frame_results.txt").is_file()


def known_case(name, **options):
    case = example_named("known").case().with_options({"im_name": "SA(1.0) (g)", **options})
    return solved(replace(case, name=name))


@pytest.mark.parametrize("beta", [0, 0.3, 0.6])
def test_a_continuous_curve_has_a_range_that_just_holds_it(tmp_path, beta):
    exports.write_all([known_case("A", median=[0.3, 1.1], beta=beta)], tmp_path, ["nrml"])
    root = ElementTree.parse(tmp_path / "fragility_continuous.xml")
    low, high = (float(root.find(f".//{NRML}imls").get(key)) for key in ("minIML", "maxIML"))
    first, last = (stats.lognorm(beta or 1e-4, scale=median) for median in (0.3, 1.1))
    assert first.cdf(low) < 1e-6 and last.cdf(high) > 0.999 and high < 8 * last.mean()


def test_the_user_sets_the_range_of_every_export(tmp_path):
    written = exports.write_all(
        [known_case("A", export_range=[0.1, 1], loss_ratios=0.5)], tmp_path, ["nrml", "csv"]
    )
    levels = ElementTree.parse(tmp_path / "fragility_continuous.xml").find(f".//{NRML}imls")
    lists = [
        [levels.get("minIML"), levels.get("maxIML")],
        pd.read_csv(tmp_path / "A_fragility_curves.csv").iloc[:, 0].tolist(),
    ]
    lists += [
        ElementTree.parse(tmp_path / f"{name}.xml").findtext(f".//{NRML}imls").split()
        for name in ("fragility_discrete", "vulnerability")
    ]
    assert [(float(own[0]), float(own[-1])) for own in lists] == [(0.1, 1)] * 4
    assert any("cuts the curves" in text for text in written.notices)


def test_names_stay_as_they_are_unless_the_program_forbids_them(tmp_path):
    names = ["CR/LFINF+CDN/H:2", "Yığma-", "No #1"]
    written = exports.write_all(
        [known_case(name, loss_ratios=0.5) for name in names], tmp_path, ["nrml", "pelicun"]
    )
    for path in tmp_path.glob("*.xml"):
        assert [own.get("id") for own in ElementTree.parse(path).findall("./*/*[@id]")] == [
            *names[:2],
            "No _1",
        ]
    table = pd.read_csv(tmp_path / "pelicun.csv")
    assert table["ID"].tolist() == [names[0], "Yığma_", names[2]]
    assert set(table["Demand-Type"]) == {"Peak Spectral Acceleration|1.0"}
    assert sum("cannot take that name" in text for text in written.notices) == 2


def test_an_outcome_exports_every_format(tmp_path):
    written = fragilis.analyse("known", median=0.5, beta=0.4, im_name="PGA (g)").export(tmp_path)
    kinds = {".txt", ".pdf", ".html", ".xlsx", ".csv", ".mat", ".png", ".svg", ".xml"}
    assert {path.suffix for path in written} == kinds and all(path.stat().st_size for path in written)
