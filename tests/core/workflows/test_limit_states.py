"""A limit state is one row, and nothing moves its loss ratio to another."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis import InputError, analyse
from fragilis.files.choices import Choices
from fragilis.project.cases import checked, solved
from fragilis.project.examples import example_named
from fragilis.project.loading import from_settings, read_slot
from fragilis.project.ratios import rate_ratio, ratio_table
from fragilis.project.sheets import sheets_of
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.slots import HAZARD
from tests.support import EXAMPLES, TRIALS, case_of

SITE = EXAMPLES / "synthetic_hazard.txt"
STRIPES = ["edp", EXAMPLES / "synthetic_stripes.txt", "--hazard", SITE]
RATIOS, DEVIATIONS, DRIFTS = (0.05, 0.3, 0.9), (0.02, 0.1, 0.05), (0.008, 0.015, 0.03)
EXAMPLE_OF = {"pushover": "class"}


@cache
def example(name):
    return example_named(name).case()


def run(case, changes):
    return solved(case.with_options(changes))


def loss(case):
    return checked(case).annual_loss_ratio


def by_name(case):
    return {row.name: row.loss_ratio for row in case.workflow.states(case.inputs, case.options).rows}


def in_order(workflow, order, write):
    def listed(values):
        return [values[index] for index in order]

    losses = {"loss_ratios": listed(RATIOS), "loss_deviations": listed(DEVIATIONS)}
    if workflow == "im":
        rows = [listed(["A", "B", "C"]), *(listed([0.3 * k, 0.6 * k, 1.1 * k]) for k in (0.7, 0.9, 1.2, 1.5))]
        path = write("states.csv", "\n".join(",".join(map(str, row)) for row in rows))
        return solved(from_settings(WORKFLOWS["im"], {"capacities": path, "hazard": SITE, **losses}))
    if workflow == "survey":
        bins = [("DS1", 9, 20, 15), ("DS2", 2, 9, 16), ("DS3", 1, 3, 12)]
        rows = zip(("IM", 0.2, 0.5, 1), ("DS0", 38, 18, 7), *listed(bins))
        path = write("bins.csv", "\n".join(",".join(map(str, row)) for row in rows))
        losses = {"loss_ratios": RATIOS, "loss_deviations": DEVIATIONS}
        return solved(from_settings(WORKFLOWS["survey"], {"survey": path, "hazard": SITE, **losses}))
    case = example(EXAMPLE_OF.get(workflow, workflow))
    own = (
        {"median": listed((0.3, 0.6, 1.1)), "beta": listed((0.3, 0.4, 0.5))}
        if workflow == "known"
        else {"threshold": listed(DRIFTS), "dispersion": listed((0.1, 0.2, 0.3))}
    )
    own |= (
        {"threshold": listed((0.06, 0.15, 0.3)), "threshold_kind": "roof"} if workflow == "pushover" else {}
    )
    own |= {"instability": False} if workflow == "ida" else {}
    own |= {"replicates": 2} if hasattr(case.options, "replicates") else {}
    return run(replace(case, options=case.options.changed({"limit_states": ()})), own | losses)


@pytest.mark.parametrize("workflow", [name for name, own in WORKFLOWS.items() if HAZARD in own.slots])
@settings(max_examples=6)
@given(order=st.permutations(range(3)))
def test_reordering_the_limit_states_leaves_the_loss_unchanged(write, workflow, order):
    moved, plain = (in_order(workflow, each, write) for each in (order, range(3)))
    assert loss(moved) == pytest.approx(loss(plain), rel=1e-9)
    assert checked(moved).vulnerability.cov == pytest.approx(checked(plain).vulnerability.cov, rel=1e-6)


@pytest.mark.parametrize("name", ["edp", "fracas"])
def test_deleting_a_limit_state_takes_its_loss_ratio_along(name):
    case = example(name)
    (_, first), *rest = by_name(case).items()
    after = run(case, sheets_of(case)["limit_states"].without([0]))
    rates = [state.rate for state in checked(after).limit_states]
    assert by_name(after) == dict(rest) and after.options.no_damage_loss == 0 < first
    assert loss(after) == pytest.approx(
        rest[0][1] * rates[0] + (rest[1][1] - rest[0][1]) * rates[1], rel=0.01
    )


def test_a_shorter_list_of_thresholds_keeps_the_rows_that_stay():
    assert by_name(example("edp").with_options({"threshold": [0.04, 0.02]})) == {
        "Complete": 1,
        "Moderate": 0.4,
    }


def test_an_added_limit_state_keeps_its_loss_ratio_while_it_is_off():
    case = example("ida").with_options({"loss_ratios": [0.1, 0.4, 1]})
    without = case.with_options({"instability": False})
    assert by_name(without) == {"LS1": 0.1, "LS2": 0.4} and without.options.no_damage_loss == 0
    longer = without.with_options({"instability": True})
    longer = longer.with_options(sheets_of(longer)["limit_states"].pasted("Heavy\t0.04\t\t0.7", 3, 0))
    assert by_name(longer) == {"LS1": 0.1, "LS2": 0.4, "Heavy": 0.7, "Instability": 1}


def test_the_inputs_loss_ratios_are_not_laid_along_fewer_thresholds():
    case = run(example("fracas"), {"threshold": [0.01, 0.02], "replicates": 2})
    assert checked(case).vulnerability is None
    assert any("3 loss ratios for 2 limit states" in notice.text for notice in checked(case).cautions)


def test_leaving_out_a_limit_state_of_a_file_moves_no_loss_ratio():
    settings = {"fragility": TRIALS / "states_out_of_order.xml", "loss_ratios": [0.1, 1]}
    case = from_settings(WORKFLOWS["known"], settings)
    data = case.inputs["fragility"]
    fewer = case.with_input("fragility", data.with_table(replace(data.table, left_out=frozenset({0}))))
    assert (by_name(case), by_name(fewer)) == ({"slight": 0.1, "complete": 1}, {"complete": 1})


@pytest.mark.parametrize(
    "arguments",
    [
        [*STRIPES, "--threshold", "0.01,0.02"],
        ["known", "--fragility", TRIALS / "states_out_of_order.xml", "--hazard", SITE],
    ],
)
def test_a_list_may_start_with_the_ratio_of_no_damage(arguments):
    case = case_of(*arguments, "--loss-ratios", "0.001,0.2,1", "--loss-deviations", "0.001,0.1,0")
    first, second = (state["rate"] for state in case["limit_states"])
    assert case["expected_annual_loss"] == pytest.approx(
        0.001 * 0.1412 + 0.199 * first + 0.8 * second, rel=1e-3
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--loss-ratios", "0.2"], "LS2 has no loss ratio"),
        (["--loss-ratios", "0,0.1,0.2,1"], "beyond the 2 limit states"),
        (["--consequence", "thesis"], "beyond the 2 limit states"),
        (["--loss-ratios", "1,0.2"], "lower loss ratio"),
    ],
)
def test_loss_ratios_that_do_not_fit_are_a_caution(flags, words):
    assert words in case_of(*STRIPES, "--threshold", "0.01,0.02", *flags)["cautions"][0]


@pytest.mark.parametrize("workflow", ["edp", "cloud", "ida"])
def test_each_limit_state_has_its_own_dispersion(workflow):
    def betas(**changes):
        return [
            s.beta
            for s in checked(run(example(workflow), {"threshold": [0.01, 0.02], **changes})).limit_states[:2]
        ]

    assert betas(dispersion=[0, 0.3]) == pytest.approx([betas()[0], betas(beta_capacity=0.3)[1]])
    assert betas(dispersion=0.3)[0] > betas()[0]


def test_cases_are_compared_by_the_names_of_their_limit_states():
    def known(name, **changes):
        return replace(run(example("known"), {"limit_states": (), "beta": 0.4, **changes}), name=name)

    before = known("Before", median=[0.3, 0.6, 1.0], names="Slight, Moderate, Complete", shown=3)
    after = known("After", median=[1.5, 0.45], names="complete, Slight", shown=2)
    rates = [
        analyse("known", median=m, beta=0.4, hazard=SITE).limit_states["rate"][0] for m in (0.45, 0.3, 1.5, 1)
    ]
    found = rate_ratio(after, before)
    assert (found.limit_state, found.ratio) == (
        "Slight",
        pytest.approx(rates[0] / rates[1]),
    ) and "For Slight" in str(found)
    assert rate_ratio(after, before, "Complete").ratio == pytest.approx(rates[2] / rates[3])
    assert ratio_table([before, after]).texts("Limit state") == ("complete", "Slight")
    with pytest.raises(InputError, match="no limit state in common"):
        rate_ratio(known("Other", median=0.5, names="Collapse"), before)


@pytest.mark.parametrize(
    "text",
    [
        "Slight\t0,01\t\t10%\r\nComplete\t0,04\t\t100%\r\n",
        "Limit state\tLoss ratio\tDrift\nSlight\t0.1\t0.01\nComplete\t1\t0.04\n",
    ],
)
def test_a_paste_goes_by_place_or_by_its_headers(text):
    case = example("cloud")
    case = case.with_options(sheets_of(case)["limit_states"].pasted(text, 0, 0))
    assert (by_name(case), case.options.threshold) == ({"Slight": 0.1, "Complete": 1}, (0.01, 0.04))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name\tColour\nA\t1", "'Colour'"),
        ("A\t0.01\t0\t40", "Row 1, Loss ratio"),
        ("A\t1\t1\t1\t0\t1", "room for 5"),
    ],
)
def test_a_paste_that_does_not_fit_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        sheets_of(example("cloud"))["limit_states"].pasted(text, 0, 0)


def test_a_storey_edit_keeps_the_inputs_other_values():
    case = example("fracas")
    case = case.with_options(sheets_of(case)["storeys"].with_cells({(3, "mass"): "150"}))
    assert (case.options.value("masses"), case.options.value("heights")) == ((235, 230, 230, 150), ())
    holed = run(case, sheets_of(case)["storeys"].with_cells({(1, "mass"): ""}))
    assert "Storey 2 has no mass" in holed.error


def test_typed_rows_and_pasted_ones_meet_a_files_limit_states_by_name(write):
    path = write("counts.csv", "IM,N,Complete,Slight,Moderate\n0.2,20,0,5,1\n0.4,20,1,14,5\n0.8,20,9,19,15\n")
    case = read_slot(WORKFLOWS["edp"].slots[0], [path], Choices()).into(example("edp"))
    assert list(by_name(case).items()) == [("Complete", 1), ("Slight", 0.1), ("Moderate", 0.4)]
    pasted = sheets_of(case)["limit_states"].pasted(
        "Name\tLoss ratio (%)\nSlight\t5\nModerate\t30\nComplete\t90", 0, 0
    )
    assert list(by_name(case.with_options(pasted)).items()) == [
        ("Complete", 0.9),
        ("Slight", 0.05),
        ("Moderate", 0.3),
    ]


def test_the_preset_follows_the_thresholds():
    case = example("cloud").with_options({"threshold": [0.04, 0.01, 0.02], "consequence": "thesis"})
    assert case.options.value("loss_ratios") == (0.781, 0.218, 0.41) and case.options.consequence == "thesis"
