"""The options of every workflow that ends in a fragility."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from fragilis.files.choices import UNIT_NAMES
from fragilis.model.errors import InputError
from fragilis.model.hazard import Tail
from fragilis.model.intensity import IntensityMeasure, UnitName
from fragilis.model.limit_states import MOST_DISPERSION, LimitStateRow, LimitStates, Offered
from fragilis.model.wording import counted
from fragilis.options import GIVEN, Column, Option, Options, declared, lists
from fragilis.risk.bootstrap import MOST_REPLICATES, Interval
from fragilis.workflows.consequences import CONSEQUENCES

RISK, LOSS, STUDIES, NAMES = "Rate and uncertainty", "Vulnerability", "Studies", "Names and exports"
STATES = "Limit states"
_NO_DAMAGE = {"loss_ratio": "no_damage_loss", "loss_deviation": "no_damage_deviation"}
UNSTATED: dict[str, Any] = {"im_name": "", "im_unit": None}
Seed = Annotated[
    int, Option("Seed", "The same seed gives the same numbers.", least=0, most=2**31 - 1, section=RISK)
]
BetaCapacity = Annotated[
    float,
    Option(
        "Capacity dispersion βC",
        "The standard deviation of the logarithm of each threshold that has no dispersion of its own.",
        least=0,
        most=MOST_DISPERSION,
        when={"thresholds": GIVEN},
    ),
]
SharedRecords = Annotated[
    Literal["auto", "yes", "no"],
    Option(
        "Shared records",
        "Whether runs of one record are one observation. Automatic: if the table names its records, and "
        "their runs respond alike. With no names, the position in each stripe stands for the record.",
        names={"auto": "Automatic"},
        when={"runs": GIVEN},
        section=RISK,
    ),
]
_NAME = Column(
    "names",
    "Name",
    r"name|nome|state|stato|^[ld]s$",
    Option("Limit states", "Their names.", empty="LS1, LS2, …"),
)
_LOSS_COLUMNS = {
    "loss_ratio": Column(
        "loss_ratios",
        "Loss ratio",
        r"^(?!.*(dev|std|\bsd\b|σ|cov)).*(loss|cost|perdit|damage (ratio|factor))|^mean$",
        Option(
            "Mean loss ratios",
            "The mean loss ratio in each damage state. In a list, one more in front is that of no damage.",
            least=0,
            most=1,
            empty="from the input, or none",
        ),
    ),
    "loss_deviation": Column(
        "loss_deviations",
        "± SD",
        r"dev|std|\bsd\b|σ",
        Option(
            "Standard deviations", "Of the loss ratio in each damage state.", least=0, most=0.5, empty="zero"
        ),
    ),
}


def threshold_column(text: str, **others: Any) -> Column:
    words = r"threshold|soglia|drift|edp|idr|displ|^capacity$|^limit$"
    return Column("threshold", "Threshold", words, Option("Thresholds", text, above=0, **others))


def dispersion_column(empty: str, **others: Any) -> Column:
    text = "The standard deviation of the logarithm of each threshold. In a list, one may stand for all."
    option = Option(
        "Their dispersions", text, least=0, most=MOST_DISPERSION, empty=empty, one_for_all=True, **others
    )
    return Column("dispersion", "βC", "dispers|β|beta", option)


def limit_state_table(**columns: Column) -> Option:
    """With a workflow's own ``threshold`` and ``dispersion``, if it has them."""
    text = (
        "A row for each limit state. With loss ratios, the result has the vulnerability and the annual loss."
    )
    return Option("Limit states", text, section=STATES, columns={"name": _NAME, **columns, **_LOSS_COLUMNS})


def nothing_offered(options: object) -> Offered:
    return Offered()


class FragilityOptions(Options):
    limit_states: Annotated[tuple[LimitStateRow, ...], limit_state_table()] = ()
    tail: Annotated[
        Tail,
        Option(
            "Hazard tail",
            "How shaking stronger than the hazard curve's last level counts.",
            names={
                "carry": "Keep the last probability",
                "none": "Leave it out",
                "fail": "Count it all as failure",
                "extrapolate": "Continue the last slope",
            },
            when={"hazard": GIVEN},
            section=RISK,
        ),
    ] = "carry"
    lifetime: Annotated[
        float,
        Option(
            "Time span",
            "The span for the probability of failure.",
            "years",
            above=0,
            most=1e5,
            when={"hazard": GIVEN},
            section=RISK,
        ),
    ] = 50.0
    beta_modelling: Annotated[
        float,
        Option(
            "Modelling dispersion βM",
            "A further known dispersion of the IM at failure, added in quadrature.",
            least=0,
            most=2,
            section=RISK,
        ),
    ] = 0.0
    consequence: Annotated[
        Literal["own", "thesis", "gem"],
        Option(
            "Consequence model",
            "A preset fills in the loss ratios, where they can be edited: the thesis's of three limit "
            "states, and GEM's of four.",
            names={"own": "As in the table", "thesis": "Minas (2018), Table 7-2", "gem": "GEM"},
            section=LOSS,
        ),
    ] = "own"
    loss_scatter: Annotated[
        Literal["states", "gem"],
        Option(
            "Scatter of the loss",
            "That of the damage states and their deviations, or GEM's, which follows from the mean loss "
            "ratio.",
            names={"states": "From the damage states", "gem": "GEM (Silva 2019)"},
            section=LOSS,
        ),
    ] = "states"
    no_damage_loss: Annotated[
        float,
        Option(
            "Loss with no damage",
            "The mean loss ratio below the first limit state.",
            least=0,
            most=1,
            section=LOSS,
        ),
    ] = 0.0
    no_damage_deviation: Annotated[
        float,
        Option(
            "Its deviation",
            "The standard deviation of that loss ratio.",
            least=0,
            most=0.5,
            when={"no_damage_loss": GIVEN},
            section=LOSS,
        ),
    ] = 0.0
    loss_range: Annotated[
        tuple[float, ...],
        Option(
            "IM range",
            "The lowest and the highest IM of the vulnerability.",
            above=0,
            section=LOSS,
            empty="to suit the curves",
        ),
    ] = ()
    loss_levels: Annotated[
        int,
        Option(
            "IM levels", "How many levels, evenly spaced in the logarithm.", least=2, most=1000, section=LOSS
        ),
    ] = 50
    export_range: Annotated[
        tuple[float, ...],
        Option(
            "Range of the exports",
            "The lowest and the highest IM of the exported curves and models.",
            above=0,
            section=NAMES,
            empty="to hold the curves",
        ),
    ] = ()
    compare: Annotated[
        bool,
        Option(
            "Compare methods",
            "Also run every other method that suits the data.",
            when={"methods": GIVEN},
            section=STUDIES,
        ),
    ] = False
    target_rate: Annotated[
        float | None,
        Option(
            "Target rate",
            "Gives the confidence that the rate is below it.",
            "1/yr",
            above=0,
            when={"hazard": GIVEN, "sampled": GIVEN},
            section=STUDIES,
        ),
    ] = None
    shown: Annotated[
        int,
        Option(
            "Limit state shown",
            "The one in the headline, the rate's pane and the studies.",
            least=1,
            most=1000,
            section=NAMES,
        ),
    ] = 1
    im_name: Annotated[
        str,
        Option(
            "IM name",
            "States or corrects the IM of the responses, such as SA(1.0) or PGA.",
            section=NAMES,
            empty="as the input says",
        ),
    ] = ""

    im_unit: Annotated[
        UnitName | None,
        Option(
            "IM unit",
            "States or corrects the unit of the responses' IM. The hazard is converted to it.",
            names=UNIT_NAMES,
            when={"computed": (None,)},
            section=NAMES,
            empty="as the input says",
        ),
    ] = None

    def measure(self, given: IntensityMeasure) -> IntensityMeasure:
        """The input's IM, as the user corrects it."""
        return given.stated(self.im_name, self.im_unit)

    @property
    def threshold(self) -> tuple[float, ...]:
        """The thresholds that the user typed."""
        return tuple(
            row.threshold for row in self.limit_states if row.threshold is not None and not row.source
        )

    def states(self, offered: Offered) -> LimitStates:
        return LimitStates.of(self.limit_states, offered, (self.no_damage_loss, self.no_damage_deviation))

    def changed(self, changes: Mapping[str, Any], offer: Callable[[Self], Offered] = nothing_offered) -> Self:
        """A list fills its column of the limit states that there are now, with those that ``offer`` gives.

        A preset fills the consequence model, and editing the model leaves the preset. What was stated of one
        IM does not hold for another.
        """
        if "im" in changes and changes["im"] != getattr(self, "im", None):
            changes = {**UNSTATED, **changes}
        if (preset := CONSEQUENCES.get(changes.get("consequence", ""))) and "limit_states" not in changes:
            changes = {"loss_scatter": preset["loss_scatter"], **changes}
            for flag, lead in (("loss_ratios", "no_damage_loss"), ("loss_deviations", "no_damage_deviation")):
                changes = changes if flag in changes else {flag: preset[flag], lead: preset[lead], **changes}
        columns = {
            flag: name for flag, (table, name) in lists(type(self)).items() if table.name == "limit_states"
        }
        new = super().changed({name: value for name, value in changes.items() if name not in columns})
        for flag in sorted(
            changes.keys() & columns.keys(), key=lambda flag: (columns[flag] != "threshold", flag)
        ):
            new = new._with_list(
                columns[flag], changes[flag], offer(new), _NO_DAMAGE.get(columns[flag]) not in changes
            )
        is_preset = all(
            sorted(new.value(n)) == sorted(v) if isinstance(v, tuple) else new.value(n) == v
            for n, v in CONSEQUENCES.get(new.consequence, {}).items()
        )
        return new if is_preset else new.model_copy(update={"consequence": "own"})

    def _with_list(self, name: str, typed: Any, offered: Offered, may_lead: bool) -> Self:
        """With ``may_lead``, a loss ratio more than there are limit states is that of no damage."""
        table, states = declared(type(self))["limit_states"], self.states(offered)
        column = table.columns[name]
        cells, places = column.parsed(typed), states.places
        if name == "threshold":
            return self.model_copy(update={"limit_states": states.with_thresholds(cells)})
        update: dict[str, Any] = {}
        if name in _NO_DAMAGE and may_lead and places and len(cells) == len(places) + 1:
            update[_NO_DAMAGE[name]], cells = cells[0], cells[1:]
        if name == "dispersion" and places and cells and not offered.fixed:
            own = len(places) - len(offered.added) or len(places)
            if len(cells) not in (1, own):
                raise InputError(
                    f"There are {len(cells)} dispersions for {counted(own, 'limit state')}. Give one "
                    f"dispersion for each or for all.",
                    settings=(column.name,),
                )
            cells = cells * (own // len(cells))
        is_preset = any(typed is preset.get(column.name) for preset in CONSEQUENCES.values())
        if is_preset and len(states.thresholds) == len(places) == len(cells):
            # A preset lists the damage states from the lightest up, in whichever order the rows stand.
            cells = tuple(cells[sorted(states.thresholds).index(value)] for value in states.thresholds)
        order = [*places, *(index for index in range(len(states.own)) if index not in places)]
        rows = table.with_column([states.own[index] for index in order], name, cells)
        return self.model_copy(update=update | {"limit_states": (*rows, *states.dormant)})


class SampledOptions(FragilityOptions):
    """For fragilities that are estimated from records."""

    replicates: Annotated[
        int,
        Option(
            "Replicates", "How many bootstrap samples are drawn.", least=2, most=MOST_REPLICATES, section=RISK
        ),
    ] = 500
    confidence: Annotated[
        float, Option("Confidence level", "Of intervals and bands.", least=0.5, most=0.999, section=RISK)
    ] = 0.95
    interval: Annotated[
        Interval,
        Option(
            "Interval",
            "A calibrated one holds the true rate as often as it says. Plain percentiles of the replicates "
            "are too narrow with few records.",
            names={"percentile": "Plain percentiles"},
            section=RISK,
        ),
    ] = "calibrated"
    seed: Seed = 1
    target_cov: Annotated[
        float | None,
        Option(
            "Target CoV",
            "Gives the number of records that it takes, such as for 0.1.",
            least=0.001,
            most=5,
            when={"hazard": GIVEN},
            section=STUDIES,
        ),
    ] = None


class ThresholdOptions(SampledOptions):
    """For limit states that are set by an EDP threshold."""

    limit_states: Annotated[
        tuple[LimitStateRow, ...],
        limit_state_table(
            threshold=threshold_column(
                "The EDP above which each limit state is reached. Each can be dragged on the plot.",
                when={"thresholds": GIVEN},
            ),
            dispersion=dispersion_column("the capacity dispersion βC", when={"thresholds": GIVEN}),
        ),
    ] = ()
    beta_capacity: BetaCapacity = 0.0
    sensitivity: Annotated[
        bool,
        Option(
            "Rate against threshold",
            "Also work out the rate for a range of thresholds.",
            when={"hazard": GIVEN, "thresholds": GIVEN},
            section=STUDIES,
        ),
    ] = False

    @property
    def is_uncertain(self) -> bool:
        """Whether any threshold has a dispersion."""
        return bool(self.beta_capacity) or any(row.dispersion for row in self.limit_states)
