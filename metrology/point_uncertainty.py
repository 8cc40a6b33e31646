"""The uncertainty of each point of a phase: the standards, resolution and repeatability.

A sensitivity is the change in the point's error when the procedure's own function is given one
input a small step away. So no procedure states a derivative.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Context as Precision
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

from metrology.curves import SAME_POINT
from metrology.errors import InvalidInput
from metrology.fields import Values
from metrology.procedure import Context, Point, Procedure
from metrology.standards import CONDITION, Served

COVERAGE_FACTOR = 2
_WORKING = Precision(prec=20)
# The digits in which the last place of a float calculation cannot show.
_KEPT = Precision(prec=6)
# A reading lies anywhere within half a digit: a rectangular distribution.
_ROOT_12 = _WORKING.sqrt(12)


class Observed(NamedTuple):
    """A row that gave a point, with the standards that served it by field."""

    values: Values
    point: Point
    served: Mapping[str, Served]


@dataclass(frozen=True, slots=True)
class Budget:
    """Standard uncertainties by source, in the point's unit. Empty where U is unknown."""

    parts: dict[str, Decimal] = field(default_factory=dict)
    # The reference fields that this point rests on, and no standard served.
    unserved: tuple[str, ...] = ()

    @property
    def expanded(self) -> Decimal | None:
        with localcontext(_WORKING):
            combined = sum((part * part for part in self.parts.values()), Decimal(0)).sqrt()
            return _KEPT.plus(COVERAGE_FACTOR * combined) or None


def kept(value: Decimal) -> Decimal:
    return _KEPT.plus(value)


def budgets(
    procedure: Procedure, rows: Sequence[Observed], conditions: Values, context: Context
) -> list[Budget]:
    if stated := context.laboratory:
        # It was stated for the position's own quantity, and has the laboratory's whole budget.
        return [
            Budget({"laboratory": stated.standard_uncertainty(row.point.applied)})
            if row.point.scale is None
            else Budget()
            for row in rows
        ]
    digits = _resolutions(procedure, rows)
    return [
        _budget(_Model(procedure, row, conditions, context), digits, spread)
        for row, spread in zip(rows, _repeatability(procedure, rows, context), strict=True)
    ]


@dataclass(frozen=True, slots=True)
class _Model:
    procedure: Procedure
    row: Observed
    conditions: Values
    context: Context

    def value(self, path: str) -> Decimal | None:
        source = self.conditions if path.startswith(CONDITION) else self.row.values
        value: Decimal | None = source.get(path.removeprefix(CONDITION))
        return value

    def stepped(self, path: str, step: Decimal) -> Point | None:
        """The point with one input a step away. None if it can go neither way."""
        name = path.removeprefix(CONDITION)
        for signed in (step, -step):
            values, conditions = self.row.values, self.conditions
            if path == name:
                values = values | {name: values[name] + signed}
            else:
                conditions = conditions.copy()
                conditions[name] += signed
            try:
                moved = self.procedure.point(values, conditions, self.context)
            except (InvalidInput, ArithmeticError):
                continue
            if moved:
                return moved
        return None

    def shift(self, moved: Point | None) -> Decimal:
        """How far the error moved."""
        base = self.row.point
        return abs(moved.read - moved.applied - base.read + base.applied) if moved else Decimal(0)


def _budget(model: _Model, digits: Mapping[str, Decimal], spread: Decimal | None) -> Budget:
    # The errors of one standard go together, so its shares add before they are squared.
    by_standard: dict[str, Decimal] = defaultdict(Decimal)
    unserved, traceable = [], False
    for path in model.procedure.reference_fields:
        if (value := model.value(path)) is None:
            continue
        served = model.row.served.get(path)
        uncertainty = served.standard_uncertainty if served else Decimal(0)
        moved = model.stepped(path, uncertainty or _probe(value))
        if moved is None or (model.shift(moved) and not served):
            unserved.append(path)
        elif served:
            by_standard[served.standard.name] += model.shift(moved) if uncertainty else 0
            # A thermometer that only corrects the reading says nothing of the reference.
            traceable |= moved.applied != model.row.point.applied
    if unserved or not traceable:
        return Budget(unserved=tuple(unserved))
    steps = [
        model.shift(model.stepped(name, digit))
        for name, digit in digits.items()
        if model.value(name) is not None
    ]
    parts = {
        "standard": _root_sum_square(list(by_standard.values())),
        "resolution": _WORKING.divide(_root_sum_square(steps), _ROOT_12),
    }
    return Budget(parts if spread is None else parts | {"repeatability": spread})


def _probe(value: Decimal) -> Decimal:
    """A step that shows whether a point depends on a value at all."""
    return abs(value).scaleb(-4) or Decimal("0.001")


def _root_sum_square(parts: Sequence[Decimal]) -> Decimal:
    with localcontext(_WORKING):
        return sum((part * part for part in parts), Decimal(0)).sqrt()


def _resolutions(procedure: Procedure, rows: Sequence[Observed]) -> dict[str, Decimal]:
    """One digit of each observed column: the finest typed, since 12.000 may be typed as 12."""
    digits = {}
    for column in procedure.columns:
        if column.type == "number" and not (column.planned or column.exact):
            typed: list[Any] = [
                served.typed if (served := row.served.get(column.name)) else value
                for row in rows
                if (value := row.values[column.name]) is not None
            ]
            if typed:
                digits[column.name] = Decimal(1).scaleb(min(v.as_tuple().exponent for v in typed))
    return digits


def _repeatability(
    procedure: Procedure, rows: Sequence[Observed], context: Context
) -> list[Decimal | None]:
    """For each point, the standard deviation of one reading, from the repeats in its phase.

    Repeats in one direction come first. Without any, rising and falling readings stand in.
    """
    errors = [row.point.read - row.point.applied for row in rows]
    for by_direction in (True, False):
        groups = [g for g in _repeats(procedure, rows, context, by_direction) if len(g) > 1]
        if groups:
            break
    with localcontext(_WORKING):
        squares = []
        for group in groups:
            mean = sum(errors[n] for n in group) / Decimal(len(group))
            squares.append(sum(((errors[n] - mean) ** 2 for n in group), Decimal(0)))
        pooled = {}
        for scale in {rows[group[0]].point.scale for group in groups}:
            alike = [n for n, group in enumerate(groups) if rows[group[0]].point.scale == scale]
            freedom = sum(len(groups[n]) - 1 for n in alike)
            pooled[scale] = (sum((squares[n] for n in alike), Decimal(0)) / freedom).sqrt()
        spreads = [pooled.get(row.point.scale) for row in rows]
        # Two readings say too little by themselves. Three or more give their point's own figure.
        for group, square in zip(groups, squares, strict=True):
            if len(group) > 2:
                own = (square / (len(group) - 1)).sqrt()
                for n in group:
                    spreads[n] = own
    return spreads


def _repeats(
    procedure: Procedure, rows: Sequence[Observed], context: Context, by_direction: bool
) -> list[list[int]]:
    """The rows' numbers, grouped where they measure the same thing at the same nominal point."""
    # What the plan sets, besides the reference itself, says what a row is a measurement of.
    choices = [
        column.name
        for column in procedure.columns
        if (column.type == "choice" or column.planned)
        and not column.reference
        and column.name != "direction"
    ]
    kinds: dict[object, list[list[int]]] = defaultdict(list)
    for n in sorted(range(len(rows)), key=lambda n: rows[n].point.applied):
        point, chosen = rows[n].point, tuple(rows[n].values[name] for name in choices)
        groups = kinds[point.scale, point.label, by_direction and point.direction, chosen]
        near = SAME_POINT * (point.scale or context.scale).span
        if groups and point.applied - rows[groups[-1][0]].point.applied <= near:
            groups[-1].append(n)
        else:
            groups.append([n])
    return [group for groups in kinds.values() for group in groups]
