"""The options of every workflow that ends in a fragility."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from fragilis.model.errors import InputError
from fragilis.model.limit_states import MOST_DISPERSION, LimitStateRow, LimitStates, Offered
from fragilis.model.quantity import Quantity
from fragilis.model.wording import counted
from fragilis.options import GIVEN, Option, declared, lists
from fragilis.workflows.groups.hazard import HazardOptions, SamplingOptions
from fragilis.workflows.groups.limit_states import dispersion_column, limit_state_table, threshold_column
from fragilis.workflows.groups.loss import CONSEQUENCES, LossOptions
from fragilis.workflows.groups.naming import UNSTATED, NamingOptions

STUDIES = "Studies"
_NO_DAMAGE = {"loss_ratio": "no_damage_loss", "loss_deviation": "no_damage_deviation"}


def nothing_offered(options: object) -> Offered:
    return Offered()


class FragilityOptions(HazardOptions, LossOptions, NamingOptions):
    limit_states: Annotated[tuple[LimitStateRow, ...], limit_state_table()] = ()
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

    @property
    def threshold(self) -> tuple[float, ...]:
        """The thresholds that the user typed, each in its own unit."""
        return tuple(
            row.threshold for row in self.limit_states if row.threshold is not None and not row.source
        )

    def thresholds_in(self, quantity: Quantity) -> tuple[float, ...]:
        """The typed thresholds, converted to this unit."""
        rows = (row.in_unit_of(quantity) for row in self.limit_states if not row.source)
        return tuple(row.threshold for row in rows if row.threshold is not None)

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
        if name == "threshold":
            amounts = column.amounts(typed, offered.quantity) if column.is_given(typed) else []
            column.parsed([amount.number for amount in amounts])
            return self.model_copy(update={"limit_states": states.with_thresholds(amounts)})
        cells, places = column.parsed(typed), states.places
        update: dict[str, Any] = {}
        if name in _NO_DAMAGE and may_lead and places and len(cells) == len(places) + 1:
            update[_NO_DAMAGE[name]], cells = cells[0], cells[1:]
        if name == "dispersion" and places and cells and not offered.fixed:
            typed_count = len(places) - len(offered.added) or len(places)
            if len(cells) not in (1, typed_count):
                raise InputError(
                    f"There are {len(cells)} dispersions for {counted(typed_count, 'limit state')}. Give one "
                    f"dispersion for each or for all.",
                    settings=(column.name,),
                )
            cells = cells * (typed_count // len(cells))
        is_preset = any(typed is preset.get(column.name) for preset in CONSEQUENCES.values())
        if is_preset and len(states.thresholds) == len(places) == len(cells):
            # A preset lists the damage states from the lightest up, in whichever order the rows stand.
            cells = tuple(cells[sorted(states.thresholds).index(value)] for value in states.thresholds)
        order = [*places, *(index for index in range(len(states.typed)) if index not in places)]
        rows = table.with_column([states.typed[index] for index in order], name, cells)
        return self.model_copy(update=update | {"limit_states": (*rows, *states.dormant)})


class SampledOptions(SamplingOptions, FragilityOptions):
    """For fragilities that are estimated from records."""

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
    beta_capacity: Annotated[
        float,
        Option(
            "Capacity dispersion βC",
            "The standard deviation of the logarithm of each threshold that has no dispersion of its own.",
            least=0,
            most=MOST_DISPERSION,
            when={"thresholds": GIVEN},
        ),
    ] = 0.0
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
