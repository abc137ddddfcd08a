"""What is said beside the numbers: notes on how they came about, and cautions that they may be wrong."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from fragilis.model.kinds import Kind
from fragilis.model.wording import listed, with_flags, without_flags

_MOST_BUILDINGS, _MOST_STATES = 4, 12


@dataclass(frozen=True)
class Remedy:
    """A change of the case's options or, if ``input`` names one, of the choices by which that is read."""

    label: str
    changes: dict[str, str | float] = field(default_factory=dict)
    input: str = ""


@dataclass(frozen=True)
class Notice:
    """A note, or a caution that a number may be wrong.

    ``effect`` says how wrong the number may be, and holds all that differs between limit states or
    buildings. ``states`` names the limit states that it concerns; with none, it concerns them all.
    ``settings`` are the options that bear on it, such as 'tail=extrapolate'. The command line shows them as
    flags, and the window offers the remedies.
    """

    cause: str
    effect: str = ""
    advice: str = ""
    kind: Kind = Kind.NOTE
    states: tuple[str, ...] = ()
    remedy: Remedy | None = None
    other_remedy: Remedy | None = None
    settings: tuple[str, ...] = ()

    @property
    def remedies(self) -> list[Remedy]:
        return [remedy for remedy in (self.remedy, self.other_remedy) if remedy]

    @property
    def is_caution(self) -> bool:
        return self.kind.is_caution

    @property
    def title(self) -> str:
        return self.kind.value

    @property
    def grade(self) -> str:
        return "Caution" if self.is_caution else "Note"

    @property
    def text(self) -> str:
        """For the window and the report. A notice of an earlier project has flags among its words."""
        return without_flags(self._words)

    @property
    def text_with_flags(self) -> str:
        """For the command line and for programs."""
        return with_flags(self._words, self.settings)

    @property
    def _words(self) -> str:
        return " ".join(filter(None, [self.cause, self.effect, self.advice]))

    def concerns(self, state: str) -> bool:
        return not self.states or state in self.states


def note(cause: str, effect: str = "", *, kind: Kind = Kind.NOTE, settings: tuple[str, ...] = ()) -> Notice:
    return Notice(cause, effect, kind=kind, settings=settings)


def caution(
    kind: Kind,
    cause: str,
    effect: str,
    advice: str,
    remedy: Remedy | None = None,
    *,
    settings: tuple[str, ...] = (),
) -> Notice:
    return Notice(cause, effect, advice, kind, remedy=remedy, settings=settings)


def ordered(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each once, and the cautions first."""
    return tuple(sorted({n.text: n for n in notices}.values(), key=lambda notice: not notice.is_caution))


def titles(notices: Iterable[Notice], state: str | None = None) -> str:
    """The cautions in a few words: all of them, or those that concern one limit state."""
    every = (n.title for n in notices if n.is_caution and (state is None or n.concerns(state)))
    return "; ".join(dict.fromkeys(every))


def of_states(named: Sequence[tuple[str, Sequence[Notice]]]) -> list[Notice]:
    """The notices of each limit state. What several have in common is said once."""
    return [replace(notice, states=names) for notice, names in _joined(named, "")]


def of_buildings(named: Sequence[tuple[str, Sequence[Notice]]]) -> list[Notice]:
    """The notices of each building. What several have in common is said once."""
    return [notice for notice, _ in _joined(named, "Building")]


def _joined(named: Sequence[tuple[str, Sequence[Notice]]], noun: str) -> list[tuple[Notice, tuple[str, ...]]]:
    groups: dict[tuple[str, str], dict[str, Notice]] = {}
    for name, notices in named:
        for notice in notices:
            groups.setdefault((notice.cause, notice.advice), {})[name] = notice
    joined, most = [], _MOST_BUILDINGS if noun else _MOST_STATES
    for group in groups.values():
        notice = next(iter(group.values()))
        if len({member.effect for member in group.values()}) > 1:
            effects = [f"{noun} {name}: {member.effect}".lstrip() for name, member in group.items()]
            more = [f"And {len(effects) - most:,} more."] * (len(effects) > most)
            notice = replace(notice, effect=" ".join(effects[:most] + more))
        if len(named) > 1:
            subject = f"{noun}{'s' * (len(group) > 1)} " if noun else ""
            notice = replace(notice, cause=f"{subject}{listed(group, max(most, 6))}: {notice.cause}")
        joined.append((notice, tuple(group)))
    return joined
