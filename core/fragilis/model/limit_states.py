"""A limit state is one row: name, threshold and its dispersion, loss ratio and its deviation.

The user types some rows, and an input may offer others. What the user says of an offered one is tied to it
by its ``source``, never by its position, so no loss ratio moves to another limit state.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution, note
from fragilis.model.quantity import UNSTATED_QUANTITY, Amount, Quantity
from fragilis.model.wording import counted, listed

MOST_DISPERSION = 2


@dataclass(frozen=True)
class LimitStateRow:
    """``unit`` is the one that was typed with the threshold. With none, it is in that of the responses."""

    name: str = ""
    threshold: float | None = None
    dispersion: float | None = None
    loss_ratio: float | None = None
    loss_deviation: float | None = None
    source: str = ""
    unit: str = ""

    def in_unit_of(self, quantity: Quantity) -> "LimitStateRow":
        """With its threshold converted. Where that cannot be done, it keeps its own unit."""
        if not self.unit:
            return self
        threshold = None if self.threshold is None else Amount(self.threshold, self.unit).to(quantity)
        return (
            self
            if threshold is None and self.threshold is not None
            else replace(self, threshold=threshold, unit="")
        )


BLANK = LimitStateRow()
LossRatio = tuple[float, float]


@dataclass(frozen=True)
class Offered:
    """An input's own limit states. Typed ones replace its ``rows``, unless these are ``fixed``.

    ``added`` ones follow either. ``losses`` is the input's consequence model, which with ``may_lead`` can
    start with no damage. ``typed_as`` has the options under which typed thresholds mean what these do.
    ``quantity`` is that of the thresholds, and ``unit_option`` states its unit.
    """

    rows: Sequence[LimitStateRow] = ()
    fixed: bool = False
    added: Sequence[LimitStateRow] = ()
    losses: Sequence[LossRatio] = ()
    may_lead: bool = True
    dispersion: float | None = None
    typed_as: Mapping[str, str] = field(default_factory=dict)
    quantity: Quantity = UNSTATED_QUANTITY
    unit_option: str = "edp_unit"

    @classmethod
    def named(cls, names: Sequence[str]) -> "Offered":
        """Fixed limit states, such as the columns of a table."""
        return cls([LimitStateRow(name, source=name or "the input") for name in names], fixed=True)


@dataclass(frozen=True)
class LimitStates:
    """Row by row: what the user holds (``typed``), and that with the input's values and the names filled in.

    ``dormant`` rows belong to limit states that the input does not offer at present.
    """

    offered: Offered
    typed: tuple[LimitStateRow, ...]
    filled: tuple[LimitStateRow, ...]
    dormant: tuple[LimitStateRow, ...]
    no_damage: LossRatio

    @classmethod
    def of(
        cls, rows: Sequence[LimitStateRow], offered: Offered, no_damage: LossRatio = (0.0, 0.0)
    ) -> "LimitStates":
        loose, tied = [row for row in rows if not row.source], {row.source: row for row in rows if row.source}
        pairs: list[tuple[LimitStateRow, LimitStateRow]] = []
        if offered.fixed or all(row.threshold is None for row in loose):
            for given in offered.rows:
                typed_row = tied.pop(given.source, None) or _adopted(loose, given)
                pairs.append((replace(typed_row, source=given.source), given))
        pairs += [(row, BLANK) for row in loose]
        pairs += [
            (tied.pop(given.source, LimitStateRow(source=given.source)), given) for given in offered.added
        ]
        filled = _named(
            [_filled(typed_row, given, offered).in_unit_of(offered.quantity) for typed_row, given in pairs]
        )
        table = cls(
            offered, tuple(typed_row for typed_row, _ in pairs), filled, tuple(tied.values()), no_damage
        )
        return table._with_offered_losses()

    def _with_offered_losses(self) -> "LimitStates":
        losses, places = list(self.offered.losses), self.places
        if not losses or any(row.loss_ratio is not None for row in self.typed):
            return self
        leads = self.offered.may_lead and len(self.offered.rows) in (0, len(places))
        no_damage = losses.pop(0) if leads and len(losses) == len(places) + 1 else self.no_damage
        if len(losses) != len(places):
            return self
        filled = list(self.filled)
        for place, (mean, deviation) in zip(places, losses):
            typed_deviation = filled[place].loss_deviation
            filled[place] = replace(
                filled[place],
                loss_ratio=mean,
                loss_deviation=deviation if typed_deviation is None else typed_deviation,
            )
        return replace(
            self, filled=tuple(filled), no_damage=self.no_damage if any(self.no_damage) else no_damage
        )

    @property
    def places(self) -> list[int]:
        """Of the rows that can be analysed."""
        return [index for index, row in enumerate(self.filled) if row.source or row.threshold is not None]

    @property
    def rows(self) -> list[LimitStateRow]:
        """The limit states that are analysed."""
        return [self.filled[place] for place in self.places]

    @property
    def thresholds(self) -> list[float]:
        return [row.threshold for row in self.rows if row.threshold is not None]

    @property
    def idle(self) -> list[LimitStateRow]:
        """The rows that are no limit state, for want of a threshold."""
        return [row for row in self.filled if not row.source and row.threshold is None]

    def require_units(self) -> None:
        """Refuse a threshold whose unit does not suit the responses."""
        wanted = self.offered.quantity
        for row in self.rows:
            if row.unit and row.threshold is not None:
                typed = f"The threshold of {row.name} is {Amount(row.threshold, row.unit)}"
                if wanted.kind:
                    raise AmbiguousInput(
                        f"{typed}, and what it is held against is {wanted.described}. Correct the "
                        "threshold, or choose the response that it is of.",
                        "threshold",
                    )
                raise AmbiguousInput(
                    f"{typed}, and the unit of what it is held against is not stated. State that unit, or "
                    "type every threshold as a plain number in it.",
                    self.offered.unit_option,
                )

    def notices(self) -> list[Notice]:
        typed = {row.name for row in self.typed}
        names = listed(row.name for row in self.idle if not self.offered.fixed or row.name in typed)
        cause = "is not among the input's limit states" if self.offered.fixed else "has no threshold"
        said = [note(f"{names} {cause}, and is not analysed.")] if names and self.rows else []
        if 0 < len(lacking := [row.name for row in self.rows if row.loss_deviation is None]) < len(self.rows):
            said.append(
                note(f"The loss ratio of {listed(lacking)} has no deviation, and is taken as certain.")
            )
        return said

    def loss_problem(self) -> Notice | None:
        """Why the loss ratios that are given make no consequence model."""
        rows, advice = self.rows, "Give each limit state one loss ratio."
        if spare := [row.name for row in self.idle if row.loss_ratio is not None]:
            cause = (
                f"The consequence model has a loss ratio for {listed(spare)}, beyond the "
                f"{counted(len(rows), 'limit state')}."
            )
        elif any(row.loss_ratio is not None for row in rows):
            lacking = [row.name for row in rows if row.loss_ratio is None]
            cause = f"{listed(lacking)} has no loss ratio." if lacking else ""
        elif losses := len(self.offered.losses):
            cause = f"The input has {counted(losses, 'loss ratio')} for {counted(len(rows), 'limit state')}."
        else:
            cause = ""
        return (
            caution(Kind.NO_LOSS, f"No vulnerability: {cause}", "", advice, settings=("loss_ratios",))
            if cause
            else None
        )

    def with_thresholds(self, amounts: Sequence[Amount]) -> tuple[LimitStateRow, ...]:
        """The rows after a list of thresholds. A threshold that stays keeps the rest of its row."""
        values = [amount.to(self.offered.quantity) or amount.number for amount in amounts]
        added = {row.source for row in self.offered.added}
        kept = [*(row for row in self.typed if row.source in added), *self.dormant]
        pairs = [(typed, row) for typed, row in zip(self.typed, self.filled) if typed.source not in added]
        old = {
            i: row.threshold for i, (_, row) in enumerate(pairs) if row.threshold is not None or row.source
        }
        if not values and any(typed.source for typed, _ in pairs):
            return (*self.typed, *self.dormant)
        taken = {i: i for i, value in enumerate(values) if old.get(i) == value}
        for index, value in enumerate(values):
            same = [i for i in old if old[i] == value and i not in taken.values()]
            if same and index not in taken:
                taken[index] = same[0]
        free = [
            i
            for i in range(len(pairs))
            if i not in taken.values() and (i not in old or len(old) == len(values))
        ]
        rows = []
        for index, (number, unit) in enumerate(amounts):
            place = taken[index] if index in taken else free.pop(0) if free else None
            rows.append(
                replace(BLANK if place is None else pairs[place][0], threshold=number, unit=unit, source="")
            )
        return (*rows, *(pairs[i][0] for i in free), *kept)


def _adopted(loose: list[LimitStateRow], given: LimitStateRow) -> LimitStateRow:
    """Takes the typed row that is meant for an offered one: that of its name, or the next if it has none."""
    fitting = [
        i for i, row in enumerate(loose) if not given.name or row.name.casefold() == given.name.casefold()
    ]
    return loose.pop(fitting[0]) if fitting else BLANK


def _filled(typed: LimitStateRow, given: LimitStateRow, offered: Offered) -> LimitStateRow:
    if offered.fixed:
        return replace(
            typed,
            name=typed.name or given.name,
            threshold=given.threshold,
            dispersion=given.dispersion,
            unit="",
        )
    dispersions = (typed.dispersion, given.dispersion, offered.dispersion)
    return replace(
        typed,
        name=typed.name or given.name,
        threshold=given.threshold if typed.source else typed.threshold,
        unit="" if typed.source else typed.unit,
        dispersion=next((value for value in dispersions if value is not None), None),
    )


def _named(rows: Sequence[LimitStateRow]) -> tuple[LimitStateRow, ...]:
    """A row with no name is LS1, LS2, … by its place, and no two have one name."""
    names = [row.name for row in rows]
    for index in (index for index, name in enumerate(names) if not name):
        names[index] = next(name for number in count(index + 1) if (name := f"LS{number}") not in names)
    return tuple(
        replace(row, name=name if names.count(name) == 1 else f"{name} {index + 1}")
        for index, (row, name) in enumerate(zip(rows, names))
    )


def require_dispersions(states: LimitStates, dispersions: Iterable[float | None]) -> None:
    """Those of an input are held to the range of typed ones."""
    for row, dispersion in zip(states.rows, dispersions):
        if dispersion is not None and dispersion > MOST_DISPERSION:
            raise InputError(
                f"The input gives {row.name} the dispersion {dispersion:g}, and at most {MOST_DISPERSION} is "
                "taken. It is the standard deviation of ln threshold, so write 30% as 0.3. Correct it in the "
                "file or in the Data tab."
            )
