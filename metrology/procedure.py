"""What a procedure declares, what it is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self

from metrology import fields
from metrology.fields import Field, Values
from metrology.kinds import KINDS, TUBE_CONSTANTS
from metrology.scale import Scale
from metrology.standards import Standard, Stated, reference_fields

CALIBRATION = "calibration"


@dataclass(frozen=True)
class Context:
    """Everything besides the readings that a result depends on. A record keeps a copy."""

    scale: Scale
    kind: str = "other"
    constants: Values = field(default_factory=dict)
    tube_constants: Values = field(default_factory=dict)
    settings: Values = field(default_factory=dict)
    # The constants of the neighbouring instruments that the procedure names, by their kind.
    related: dict[str, Values] = field(default_factory=dict)
    # The figures that the procedure asks for from the check before, if there was one.
    previous: dict[str, Decimal] = field(default_factory=dict)
    # The evaluation applies these two. A procedure's functions see values already corrected.
    standards: tuple[Standard, ...] = ()
    # The uncertainty that an outside laboratory stated for its results.
    laboratory: Stated | None = None

    @classmethod
    def from_copy(cls, copy: Mapping[str, Any], procedure: "Procedure") -> Self:
        return cls(
            scale=Scale.from_text(copy["scale"]),
            kind=copy["kind"],
            constants=fields.values(KINDS[copy["kind"]].constants, copy.get("constants", {})),
            tube_constants=fields.values(TUBE_CONSTANTS, copy.get("tube_constants", {})),
            settings=fields.values(procedure.settings, copy.get("settings", {})),
            related={
                kind: fields.values(KINDS[kind].constants, neighbour["constants"])
                for kind, neighbour in copy.get("related", {}).items()
            },
            previous={name: Decimal(text) for name, text in copy.get("previous", {}).items()},
            standards=tuple(map(Standard.from_copy, copy.get("standards", ()))),
            laboratory=Stated.from_text(copy["laboratory"]) if "laboratory" in copy else None,
        )


class Point(NamedTuple):
    """A reference value and the instrument's, both in the scale's unit."""

    applied: Decimal
    read: Decimal
    direction: str = ""
    label: str = ""
    # Set where a point has a range and tolerance other than the position's. Such a point is
    # judged like any other, but stays out of the position's statistics and drift.
    scale: Scale | None = None


@dataclass(frozen=True, slots=True)
class Figure:
    """A result of a whole phase, or of one row. With `passed` set, it counts toward the verdict."""

    name: str
    label: str
    value: Decimal | str | None
    unit: str = ""
    places: int = 3
    limit: Decimal | None = None
    passed: bool | None = None
    row: int | None = None


@dataclass(frozen=True)
class Phase:
    """The readings of one phase, as a procedure's functions see them."""

    rows: Sequence[Values]
    points: Sequence[Point]
    conditions: Values
    context: Context


def _no_figures(phase: Phase) -> Sequence[Figure]:
    return ()


def _nothing_to_say(phase: Phase) -> Sequence[str]:
    return ()


@dataclass(frozen=True)
class Procedure:
    """One kind of check. Its functions are pure, and raise InvalidInput for impossible readings.

    A released version never changes its results: copy it to a new version, and keep both.
    """

    name: str
    version: int
    title: str
    # The method in a few sentences, as the certificate prints it.
    method: str
    # Typed once for each row of each phase.
    columns: tuple[Field, ...]
    # The rows that a new check starts with.
    plan: Callable[[Context], Sequence[dict[str, str]]]
    # (row, conditions, context) to the point that the row shows, or None if it shows none.
    point: Callable[[Values, Values, Context], Point | None]
    figures: Callable[[Phase], Sequence[Figure]] = _no_figures
    warnings: Callable[[Phase], Sequence[str]] = _nothing_to_say
    # What a phase still lacks. Any answer blocks submission.
    missing: Callable[[Phase], Sequence[str]] = _nothing_to_say
    # Typed once for the whole check.
    conditions: tuple[Field, ...] = ()
    # Set by a manager on the schedule.
    settings: tuple[Field, ...] = ()
    # The kinds of position that it suits; empty for all.
    kinds: tuple[str, ...] = ()
    # Checks of one position in one series fill the same schedules, and follow on for drift.
    series: str = CALIBRATION
    # Kinds of instrument whose constants it needs: the tube's own, or else the station's.
    # Where there are several, a setting such as "prover_tag" says which.
    related_kinds: tuple[str, ...] = ()
    # As-left figures of the position's previous check by this procedure that it needs.
    previous_figures: tuple[str, ...] = ()
    # (figure, constant): on approval, the as-left figure becomes the instrument's constant.
    sets_constants: tuple[tuple[str, str], ...] = ()

    @cached_property
    def reference_fields(self) -> dict[str, Field]:
        return reference_fields(self.columns, self.conditions)

    def suits(self, kind: str) -> bool:
        return not self.kinds or kind in self.kinds

    def series_for(self, settings: Mapping[str, str]) -> str:
        """The series, with any {setting} in its name filled in."""
        return self.series.format_map(settings)
