"""Plain text: a case's results in the layout of R2R-EU's export, and what the terminal shows."""

import textwrap
from collections.abc import Iterator, Sequence

from fragilis.model.notices import Notice, titles
from fragilis.model.wording import without_flags
from fragilis.project.cases import Case, checked
from fragilis.tables import Table
from fragilis.version import __version__
from fragilis.workflows.result import LimitState

_RULE = "-" * 126
_WIDTH = 36
_TITLES = ("mean of log-IM causing failure", "std of log-IM causing failure", "failure rate")


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _said(notice: Notice, text: str) -> str:
    return f"{'Caution' if notice.is_caution else 'Notice'}: {one_line(text)}"


def table_text(table: Table) -> str:
    columns = [
        [one_line(table.heading(name)), *(one_line(table.shown(name, row)) for row in range(len(table)))]
        for name in table.columns
    ]
    padded = [
        [
            cell.ljust(max(map(len, cells)))
            if isinstance(values, tuple)
            else cell.rjust(max(map(len, cells)))
            for cell in cells
        ]
        for cells, values in zip(columns, table.columns.values())
    ]
    return "\n".join([table.name, *("  " + "  ".join(row).rstrip() for row in zip(*padded))])


def _row(label: str, *values: float | str | None) -> str:
    cells = [
        "NaN" if value is None else value if isinstance(value, str) else f"{value:.5g}" for value in values
    ]
    return (label.ljust(18) + "".join(cell.ljust(_WIDTH) for cell in cells)).rstrip()


def _state_lines(state: LimitState, level: float, cautions: Sequence[Notice]) -> Iterator[str]:
    """R2R-EU spells λ 'lamda', and scripts that read its files look for that."""
    known = state.uncertainty
    yield from (_RULE, _row("", *_TITLES), _row("", "(eta)", "(beta)", "(lamda)"))
    yield from (_row("Point estimates", state.eta, state.beta, state.rate), _RULE)
    if own := titles(cautions, state.name):
        yield from (f"Caution: {own}. See the end of this file.", _RULE)
    if known.used is not None:
        yield from (
            "Bootstrap output (estimator statistics and single extractions)",
            _RULE,
            f"Number of extractions= {known.used}",
        )
    elif known.eta or known.rate:
        yield from ("Estimator statistics", _RULE)
    moments = {"eta": known.eta, "beta": known.beta, "lamda": known.rate}
    yield from (f"E[{name}]= {of.mean:.5g}" for name, of in moments.items() if of)
    yield from (f"VAR[{name}]= {of.variance:.5g}" for name, of in moments.items() if of)
    if known.rate and known.rate.cov is not None and known.interval:
        yield f"CoV[lamda]= {known.rate.cov:.5g}"
        yield f"{100 * level:g}% interval of lamda= {known.interval[0]:.5g} to {known.interval[1]:.5g}"
    columns = [
        values.tolist() or [None] * (known.used or 0) for values in (known.etas, known.betas, known.rates)
    ]
    if known.etas.size or known.rates.size:
        yield from (_RULE, "Bootstrap extractions", _row("", *_TITLES), _RULE)
        yield from (_row("", *values) for values in zip(*columns))


def case_text(case: Case) -> str:
    result = checked(case)
    first = next(iter(case.inputs.values()), None)
    main = case.inputs.get(case.workflow.slots[0].name) or first
    lines = [
        f"Input file name: {one_line(main.label if main and main.kind != 'hazard' else case.name)}",
        f"Analysis: {result.method}",
    ]
    for state in result.limit_states:
        if len(result.limit_states) > 1 or state.threshold is not None:
            threshold = "" if state.threshold is None else f", EDP threshold {state.threshold:g}"
            lines += [
                *([_RULE] if state is not result.limit_states[0] else []),
                f"Limit state: {one_line(state.name)}{threshold}",
            ]
        lines += (
            [without_flags(state.problem)]
            if state.problem
            else _state_lines(state, result.level, result.cautions)
        )
    lines += [
        _RULE,
        f"Case: {one_line(case.name)}; Fragilis {__version__}",
        *([case.note] if case.note else []),
    ]
    lines += [f"\n{table_text(table)}" for table in case.presentation.tables if not table.bulk]
    lines += [f"\n{_said(notice, notice.text)}" for notice in result.notices]
    return "\n".join(lines) + "\n"


def headline_lines(case: Case) -> list[str]:
    items = (
        f"  {item.label}: {item.value}" + (f" ({item.detail})" if item.detail else "")
        for item in case.presentation.headline
    )
    return [f"{one_line(case.name)}: {checked(case).method}", *items]


def terminal_text(case: Case) -> str:
    result, lines = checked(case), headline_lines(case)
    said = [
        (n, textwrap.fill(_said(n, n.text_with_flags), 110, subsequent_indent="  ")) for n in result.notices
    ]
    lines += [f"\n{text}" for notice, text in said if notice.is_caution]
    lines += [
        f"\n{table_text(table)}" for table in case.presentation.tables if not table.bulk and len(table) <= 30
    ]
    return "\n".join(lines + [f"\n{text}" for notice, text in said if not notice.is_caution])
