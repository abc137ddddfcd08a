"""The equations of each fit."""

import math
from collections.abc import Iterator

import numpy as np

from fragilis.fragility import links
from fragilis.model.wording import listed
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.options import declared
from fragilis.project.cases import Case
from fragilis.report.equations.step import Step, Worked, agrees, modelling_dispersion, n
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.shared_options import FragilityOptions

_MOMENTS = (
    "η = Σ ln IMᵢ/n and β = √(Σ (ln IMᵢ − η)²/(n − 1)), over the n IMs at failure. Where some are "
    "censored, η and β maximise the likelihood instead."
)
_BINOMIAL = (
    "η and β maximise ln L = Σ [zⱼ ln Pⱼ + (nⱼ − zⱼ) ln(1 − Pⱼ)], with zⱼ failures among the nⱼ runs at "
    "IMⱼ, and Pⱼ = Φ((ln IMⱼ − η)/β)."
)
_LINE = (
    "ln EDP = a + b ln IM by least squares, with the scatter βD. For a threshold C with the dispersion βC, "
    "η = (ln C − a)/b and β = √(βD² + βC²)/b."
)
_STRIPE = (
    "Pⱼ = cⱼ + (1 − cⱼ) Φ((mⱼ − ln C)/sⱼ) at each stripe, with the share of collapses cⱼ, the threshold C, "
    "and the mean mⱼ and deviation sⱼ of ln EDP."
)
_LINK = "g(P) = a + b ln IM, by maximum likelihood."
_LINKS = {"probit": "Φ⁻¹(P)", "logit": "ln(P/(1 − P))", "cloglog": "ln(−ln(1 − P))"}
_OF_CAPACITIES = {
    **dict.fromkeys(("moments", "theory", "bootstrap", "delta"), _MOMENTS),
    "empirical": (
        "P is the share of the records that have failed at an IM; with censored ones, Kaplan and Meier's "
        "product limit."
    ),
    "percentiles": "η = ln IM₅₀ and β = ½ ln(IM₈₄/IM₁₆), from the counted percentiles of the IMs at failure.",
    "mle": (
        "η and β maximise Σ ln φ(zᵢ)/β over the failures, plus Σ ln(1 − Φ(zᵢ)) over the censored records, "
        "with zᵢ = (ln IMᵢ − η)/β."
    ),
    "shifted": "IM − IM₀ is lognormal, with IM₀ = (min · max − median²)/(min + max − 2 median), or zero.",
    "power-law": (
        "ln(EDP/C) = a + b ln IM is fitted to the curves at seven levels between the 16 and 84% "
        "capacities, with the scatter βD. Then η = −a/b and β = √(βD² + βC²)/b."
    ),
}
_OF_RUNS = {
    "mle": _BINOMIAL,
    "penalised": f"{_BINOMIAL} Firth's penalty, ½ ln |information|, is added to ln L.",
    "three-parameter": _STRIPE,
    "probability-paper": f"{_STRIPE} A line Φ⁻¹(Pⱼ) = (ln IMⱼ − η)/β is fitted by least squares.",
    "least-squares": f"{_STRIPE} η and β minimise Σ (Pⱼ − Φ((ln IMⱼ − η)/β))².",
    "percentiles": (
        "η = ln IM₅₀ and β = ½ ln(IM₈₄/IM₁₆), at which the share of the records that are past the "
        "threshold first reaches 16, 50 and 84%, straight in ln IM between the levels."
    ),
    "empirical": "At each level P is the share of the records that are past the threshold.",
    "regression": _LINE,
    "cornell": _LINE,
    "censored": _LINE.replace(
        "by least squares",
        "by maximum likelihood, in which a collapse or a run past the limit is only known to lie above it",
    ),
    "collapse": (
        "P = c + (1 − c) Φ((a + b ln IM − ln C)/√(βD² + βC²)), with the line ln EDP = a + b ln IM through "
        "the converged runs, and the probability of collapse c = 1/(1 + exp(−c₀ − c₁ ln IM))."
    ),
    "bilinear": (
        "P = Φ((m(ln IM) − ln C)/√(βD² + βC²)), where m is two lines of least squares that meet at the "
        "break, each with its own βD. The Regression table has their values."
    ),
    "glm": _LINK,
    "separate": f"{_LINK} Each grade has its own fit.",
    "ordered": f"{_LINK} The limit states share the slope b.",
    "emulator": (
        "P is the probability that ln EDP passes ln C under Student's t prediction of a Gaussian process "
        "with a linear trend and a nugget."
    ),
}


def method_of(case: Case, result: Result) -> str:
    """The one that ran, where the option leaves the choice to the program."""
    method = str(case.options.value("method"))
    if method != "auto":
        return method
    entry = declared(type(case.options))["method"]
    named = [own for own in entry.choices if entry.choice_name(own).casefold() in result.method.casefold()]
    return result.texts.get("method") or max(named, key=lambda own: len(entry.choice_name(own)), default="")


def _own_beta(case: Case, state: LimitState) -> float:
    """Before the modelling dispersion."""
    return math.sqrt(max((state.beta or 0) ** 2 - modelling_dispersion(case) ** 2, 0))


def _capacities(case: Case, result: Result, state: LimitState) -> list[FloatArray]:
    if table := result.table("IM capacities"):
        return [table.numbers(name) for name in table.columns if name == f"IM at {state.name}"]
    table = data.table.kept() if (data := case.inputs.get("capacities")) else None
    return [table.numbers(name) for name in table.numeric_names()] if table else []


def _by_moments(case: Case, result: Result, state: LimitState) -> Iterator[Worked]:
    for logs in (
        np.log(im)
        for im in _capacities(case, result, state)
        if im.size > 1 and np.all(np.isfinite(im) & (im > 0))
    ):
        if agrees(logs.mean(), state.eta) and agrees(beta := logs.std(ddof=1), _own_beta(case, state)):
            yield Worked(state.name, f"η = {n(logs.sum())}/{logs.size}", float(logs.mean()))
            yield Worked(state.name, f"β = √({n(logs.var() * logs.size)}/{logs.size - 1})", float(beta))
            return


def _by_line(case: Case, result: Result, state: LimitState, method: str) -> Iterator[Worked]:
    table = result.table("Regression")
    if table is None or "Slope b" not in table.columns or state.threshold is None:
        return
    a, b, scatter = (float(table.numbers(name)[0]) for name in ("Intercept a", "Slope b", "βD"))
    eta = (math.log(state.threshold) - a) / b
    if agrees(eta, state.eta):
        beta = _own_beta(case, state)
        of_capacity = math.sqrt(max(round((beta * b) ** 2 - scatter**2, 12), 0))
        yield Worked(state.name, f"η = (ln {n(state.threshold)} − {n(a)})/{n(b)}", eta)
        yield Worked(state.name, f"β = √({n(scatter)}² + {n(of_capacity)}²)/{n(b)}", beta)
    elif method == "collapse" and "Collapse c₀" in table.columns and state.median:
        of_capacity = _dispersions(case).get(state.name, 0.0)
        c0, c1, x = (
            float(table.numbers("Collapse c₀")[0]),
            float(table.numbers("Collapse c₁")[0]),
            math.log(state.median),
        )
        c = float(links.probability("logit", floats(c0 + c1 * x)))
        chance = c + (1 - c) * float(
            normal.cdf((a + b * x - math.log(state.threshold)) / math.hypot(scatter, of_capacity))
        )
        if agrees(chance, 0.5, 2e-3):
            at = f"{state.name}, at its median"
            yield Worked(at, f"c = 1/(1 + exp(−{n(c0)} − {n(c1)} ln {n(state.median)}))", c)
            demand = (
                f"Φ(({n(a)} + {n(b)} ln {n(state.median)} − ln {n(state.threshold)})/√({n(scatter)}² + "
                f"{n(of_capacity)}²))"
            )
            yield Worked(at, f"P = c + (1 − c) {demand}", chance)


def _by_link(case: Case, state: LimitState) -> Iterator[Worked]:
    """The line is read back from two points of the curve."""
    if state.fragility is None or modelling_dispersion(case):
        return
    chances = floats([0.3, 0.6])
    x = np.log([state.fragility.im_at(float(chance)) for chance in chances])
    odds = {
        "probit": normal.quantile(chances),
        "logit": np.log(chances / (1 - chances)),
        "cloglog": np.log(-np.log1p(-chances)),
    }[case.options.value("link")]
    if x[1] > x[0]:
        slope = float((odds[1] - odds[0]) / (x[1] - x[0]))
        yield from (Worked(state.name, "a", float(odds[0] - slope * x[0])), Worked(state.name, "b", slope))


def _by_counts(case: Case, result: Result, state: LimitState) -> Iterator[Worked]:
    table, beta = result.table("Stripes"), _own_beta(case, state)
    names = [name for name in table.columns if name.startswith("Failures")] if table else []
    if table and state.eta is not None and beta and len(names) == len(result.limit_states):
        failed, runs = table.numbers(names[result.limit_states.index(state)]), table.numbers("Analyses")
        z = (np.log(table.numbers("IM")) - state.eta) / beta
        terms = failed * np.log(np.maximum(normal.cdf(z), 1e-300)) + (runs - failed) * np.log(
            np.maximum(normal.cdf(-z), 1e-300)
        )
        values = (
            f"ln L at η = {n(state.eta)} and β = {n(beta)}, over the {len(table)} rows of the Stripes table"
        )
        yield Worked(state.name, values, float(terms.sum()))


def _dispersions(case: Case) -> dict[str, float]:
    rows = (
        case.workflow.states(case.inputs, case.options).rows
        if isinstance(case.options, FragilityOptions)
        else []
    )
    return {row.name: row.dispersion for row in rows if row.dispersion}


def _with_dispersion(case: Case, formula: str, by_capacities: bool) -> str:
    """How an uncertain threshold enters a formula that does not name it."""
    if "βC" in formula or not (given := _dispersions(case)):
        return ""
    if by_capacities:
        how = (
            "The threshold takes N equally likely values. Lognormals are fitted at each and joined, by η = "
            "mean ηₖ and β² = (mean βₖ)² + VAR ηₖ; for other curves the capacities are pooled."
        )
    elif "sⱼ" in formula:
        how = "sⱼ becomes √(sⱼ² + βC²)."
    else:
        how = "Each run counts as its probability of failing, Φ(ln(EDP/C)/βC)."
    return f" The threshold is uncertain, with βC = {listed(dict.fromkeys(map(n, given.values())))}. {how}"


def _by_stripes(case: Case, result: Result, state: LimitState) -> Iterator[Worked]:
    """The probability at each stripe, where its share of collapses is the counted one."""
    table = result.table("Stripes")
    if (
        not (table and "Mean ln EDP" in table.columns and state.threshold)
        or case.options.value("collapse") != "empirical"
    ):
        return
    names = ("IM", "Analyses", "Collapses", "Mean ln EDP", "Deviation of ln EDP")
    for im, runs, collapses, mean, deviation in zip(*map(table.numbers, names)):
        if deviation > 0:
            share, spread = collapses / runs, math.hypot(deviation, _dispersions(case).get(state.name, 0.0))
            chance = share + (1 - share) * float(normal.cdf((mean - math.log(state.threshold)) / spread))
            values = f"P = {n(share)} + {n(1 - share)} Φ(({n(mean)} − ln {n(state.threshold)})/{n(spread)})"
            if chance > 1e-4:
                yield Worked(f"{state.name}, IM = {n(im)}", values, chance)


def _fit(case: Case, result: Result) -> Iterator[Step]:
    name, options = case.workflow.name, case.options
    method = method_of(case, result)
    by_capacities = (
        name == "im" or method == "capacities" or (name == "ida" and options.value("basis") == "im")
    )
    if name == "ida" and not by_capacities:
        method = options.value("edp_method")
    elif method == "capacities":
        method = options.value("capacity_fit")
    formula, worked = (_OF_CAPACITIES if by_capacities else _OF_RUNS)[method], list[Worked]()
    for state, _ in result.fitted:
        if by_capacities:
            worked += _by_moments(case, result, state)
        elif formula.startswith(_LINK):
            worked += _by_link(case, state)
        elif method == "mle":
            worked += _by_counts(case, result, state) if state.name not in _dispersions(case) else ()
        elif formula.startswith(_STRIPE):
            worked += _by_stripes(case, result, state)
        else:
            worked += _by_line(case, result, state, method)
    formula = formula.replace("g(P)", _LINKS[options.value("link")]) if formula.startswith(_LINK) else formula
    yield Step("Fit", formula + _with_dispersion(case, formula, by_capacities), worked)


def _curve(eta: float, beta: float) -> str:
    return f"P = Φ((ln IM − {n(eta)})/{n(beta)})" if beta else "With no dispersion, P steps from 0 to 1"


def steps(case: Case, result: Result) -> Iterator[Step]:
    if result.fitted and case.workflow.name in ("im", "edp", "cloud", "ida", "survey", "fracas"):
        yield from _fit(case, result)
    lognormal = [(s, s.eta, s.beta) for s in result.limit_states if s.eta is not None and s.beta is not None]
    if added := modelling_dispersion(case):
        widened = [
            Worked(s.name, f"β = √({n(_own_beta(case, s))}² + {n(added)}²)", beta) for s, _, beta in lognormal
        ]
        yield Step("Modelling dispersion", f"The curve is widened in ln IM by βM = {n(added)}.", widened)
    if lognormal:
        medians = [
            Worked(s.name, f"{_curve(eta, beta)}; median = exp {n(eta)}", math.exp(eta))
            for s, eta, beta in lognormal
        ]
        yield Step("Fragility", "P = Φ((ln IM − η)/β), where Φ is the standard normal distribution.", medians)
    if case.workflow.name == "known" and len(lognormal) < len(result.fitted):
        yield Step(
            "Fragility",
            "P is the input's curve, tabulated at fine steps. The options and the notes say how it goes on "
            "outside its range of IM.",
        )
