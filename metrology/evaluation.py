"""From readings as typed to judged results, for any procedure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from typing import Any

from metrology import decisions, fields, point_uncertainty, procedures, standards, units
from metrology.decimals import EXACT, plain, quotient
from metrology.errors import InvalidInput
from metrology.fields import Field, Values
from metrology.point_uncertainty import Budget, Observed
from metrology.procedure import Context, Figure, Phase, Point, Procedure
from metrology.readings import PHASES, PhaseName, Readings, Row, rows_in_use, shaped
from metrology.results import ACCEPTED, FAIL, PASS, FigureResult, PhaseResult, PointResult, Results
from metrology.scale import SIMPLE, Scale
from metrology.standards import CONDITION, Served


@dataclass
class Evaluation:
    """As much as can be worked out from a sheet, finished or not.

    A result's `row` counts the sheet's rows as given. `readings` has the unused rows left out.
    """

    readings: Readings
    phases: dict[PhaseName, PhaseResult] = field(default_factory=dict)
    # Causes by path: "conditions.line_pressure", "as_found.3.read", "as_found.3" or "as_found".
    problems: dict[str, str] = field(default_factory=dict)
    # The typed values that a standard's range does not cover, by the standard and its field.
    outside: dict[standards.Standard, set[Decimal]] = field(default_factory=dict)


def evaluate(
    procedure: Procedure, readings: Readings, context: Context, *, judged: bool = True
) -> Evaluation:
    """Without `judged`, U is not worked out: for a caller that wants only the problems."""
    evaluation = Evaluation({"conditions": {}, "as_found": [], "as_left": []})
    kept, conditions = _clean(
        procedure.conditions, readings["conditions"], "conditions", evaluation
    )
    evaluation.readings["conditions"] = kept
    with localcontext(EXACT):
        served = _correct(procedure, conditions, CONDITION, context, evaluation)
        sheet = _Sheet(procedure, context, conditions, served, judged)
        for phase in PHASES:
            if used := rows_in_use(readings[phase], procedure):
                _evaluate_phase(sheet, phase, used, evaluation)
            elif phase == "as_found":
                evaluation.problems[phase] = "Enter the as-found readings."
    return evaluation


def complete(
    procedure: Procedure, readings: Readings, context: Context
) -> tuple[Readings, Results]:
    """The readings to keep and their results, or InvalidInput with every problem."""
    evaluation = evaluate(procedure, readings, context)
    if evaluation.problems:
        raise InvalidInput(problems=evaluation.problems)
    if any(len(evaluation.readings[p]) != len(readings[p]) for p in evaluation.phases):
        # Unused rows were left out, so the results must count the rows that remain.
        evaluation = evaluate(procedure, evaluation.readings, context)
    phases = evaluation.phases
    return evaluation.readings, {"as_found": phases["as_found"], "as_left": phases.get("as_left")}


def derive(name: str, version: int, readings: Any, context_copy: Mapping[str, Any]) -> Results:
    """A stored record's results, from nothing but what the record holds."""
    procedure = procedures.get(name, version)
    return complete(procedure, shaped(readings), Context.from_copy(context_copy, procedure))[1]


def beyond_range(procedure: Procedure, evaluation: Evaluation, scale: Scale) -> list[str]:
    """A sentence for each standard that was used outside its certified range."""
    sentences = []
    for standard, values in evaluation.outside.items():
        served = procedure.reference_fields[standard.field]
        ends = " to ".join(dict.fromkeys(map(plain, (min(values), max(values)))))
        used = f"{ends} {units.symbol(served.unit_for(scale))}".strip()
        sentences.append(
            f"{standard.name} is certified for {standard.describe_range()}, "
            f'which does not cover "{served.label}" at {used}.'
        )
    return sentences


def describe_path(path: str, procedure: Procedure) -> str:
    """A problem's place in words: 'As found, row 4, "Read"'."""
    part, _, rest = path.partition(".")
    if part == "conditions":
        return next((f.label for f in procedure.conditions if f.name == rest), rest)
    row, _, name = rest.partition(".")
    words = [PHASES["as_found" if part == "as_found" else "as_left"]]
    if row:
        words.append(f"row {int(row) + 1}")
    if name:
        words.append(f'"{next((f.label for f in procedure.columns if f.name == name), name)}"')
    return ", ".join(words)


def _clean(
    declared: Sequence[Field], typed: Row, path: str, evaluation: Evaluation
) -> tuple[Row, Values]:
    kept, problems = fields.clean(declared, typed)
    for name, cause in problems.items():
        evaluation.problems[f"{path}.{name}"] = cause
    values = fields.values(declared, kept)
    return kept, _Incomplete(values, problems) if problems else values


class _Lacking(Exception):
    """A procedure asked for a value that has a problem of its own."""


class _Incomplete(dict[str, Any]):
    """Values of which some are lacking. Points that do not need those are still judged."""

    def __init__(self, values: Values, lacking: Mapping[str, str]) -> None:
        super().__init__({name: value for name, value in values.items() if name not in lacking})

    def __missing__(self, name: str) -> Any:
        raise _Lacking

    def copy(self) -> "_Incomplete":
        return _Incomplete(self, {})


class _Reporting:
    """Notes a refusal under a path and carries on. A class, as it is entered twice for each row."""

    __slots__ = ("evaluation", "path")

    def __init__(self, path: str, evaluation: Evaluation) -> None:
        self.path, self.evaluation = path, evaluation

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if error is None:
            return False
        if isinstance(error, InvalidInput):
            self.evaluation.problems[self.path] = str(error)
        elif isinstance(error, ArithmeticError):
            self.evaluation.problems[self.path] = "These readings give no finite result."
        return isinstance(error, _Lacking | InvalidInput | ArithmeticError)


def _correct(
    procedure: Procedure, values: Values, prefix: str, context: Context, evaluation: Evaluation
) -> dict[str, Served]:
    """Add the certificates' corrections to a row or the conditions, in place."""
    served = {}
    for path, declared in procedure.reference_fields.items():
        value = values.get(declared.name) if path == prefix + declared.name else None
        named = [standard for standard in context.standards if standard.field == path]
        if named and value is not None:
            served[path] = found = standards.serve(named, value, declared.unit_for(context.scale))
            if found.correction:
                values[declared.name] = value + found.correction
            if not found.in_range:
                evaluation.outside.setdefault(found.standard, set()).add(value)
    return served


@dataclass(frozen=True)
class _Sheet:
    """What both phases share."""

    procedure: Procedure
    context: Context
    conditions: Values
    served: dict[str, Served]
    judged: bool


def _evaluate_phase(
    sheet: _Sheet, name: PhaseName, typed: dict[int, Row], evaluation: Evaluation
) -> None:
    procedure, context, conditions = sheet.procedure, sheet.context, sheet.conditions
    result: PhaseResult = {"verdict": PASS, "points": [], "figures": [], "warnings": []}
    rows: dict[int, Values] = {}
    observed: dict[int, Observed] = {}
    _note_corrections(result, None, sheet.served)
    for number, row in typed.items():
        path = f"{name}.{number}"
        kept, values = _clean(procedure.columns, row, path, evaluation)
        evaluation.readings[name].append(kept)
        if isinstance(values, _Incomplete):
            continue
        with _Reporting(path, evaluation):
            served = {}
            if context.standards:
                served = _correct(procedure, values, "", context, evaluation)
                _note_corrections(result, number, served)
            if point := procedure.point(values, conditions, context):
                observed[number] = Observed(values, point, served | sheet.served)
            rows[number] = values

    budgets: dict[int, Budget] = {}
    if sheet.judged and (context.standards or context.laboratory):
        with _Reporting(name, evaluation):
            found = point_uncertainty.budgets(procedure, [*observed.values()], conditions, context)
            budgets = dict(zip(observed, found, strict=True))
        if unserved := {path for budget in budgets.values() for path in budget.unserved}:
            result["unserved"] = sorted(unserved)
    for number, seen in observed.items():
        with _Reporting(f"{name}.{number}", evaluation):
            result["points"].append(judge(seen.point, number, context.scale, budgets.get(number)))

    phase = Phase([*rows.values()], [seen.point for seen in observed.values()], conditions, context)
    with _Reporting(name, evaluation):
        if missing := procedure.missing(phase):
            # A row that cannot be read has said so already.
            if len(rows) == len(typed):
                raise InvalidInput(" ".join(missing))
        elif rows:
            result["figures"] = [_figure(f, list(rows)) for f in procedure.figures(phase)]
            result["warnings"] = list(procedure.warnings(phase))
    _conclude(result, context.scale)
    evaluation.phases[name] = result


def _note_corrections(result: PhaseResult, row: int | None, served: Mapping[str, Served]) -> None:
    for path, found in served.items():
        if found.correction:
            made = result.setdefault("corrections", [])
            made.append({"field": path, "row": row, "value": plain(found.correction)})


def _conclude(result: PhaseResult, scale: Scale) -> None:
    points = result["points"]
    verdicts = [p["verdict"] for p in points] + [f.get("verdict", PASS) for f in result["figures"]]
    result["verdict"] = decisions.worst(verdicts)
    if result["verdict"] in ACCEPTED and any("adjust" in point for point in points):
        result["warnings"].append("Within tolerance, but past the limit at which to adjust.")
    if scale.decision_rule != SIMPLE and any("uncertainty" not in point for point in points):
        result["warnings"].append(decisions.WITHOUT_U)


def judge(
    point: Point, row: int, position_scale: Scale, budget: Budget | None = None
) -> PointResult:
    """A point against its limit, by the position's rule. An error exactly on the limit passes."""
    scale = point.scale or position_scale
    error = EXACT.subtract(point.read, point.applied)
    limit = scale.limit(point.applied)
    deviation = None if point.scale else scale.deviation(point.applied, error)
    expanded = budget.expanded if budget else None
    result: PointResult = {
        "row": row,
        "direction": point.direction,
        "applied": plain(point.applied),
        "read": plain(point.read),
        "error": plain(error),
        "limit": plain(limit),
        "verdict": decisions.verdict(error, limit, expanded, position_scale.decision_rule),
        "error_percent_span": plain(scale.percent_of_span(error)),
        "deviation_percent": None if deviation is None else plain(deviation),
    }
    adjust_limit = scale.adjust_limit(point.applied)
    if (
        adjust_limit is not None
        and adjust_limit < error.copy_abs()
        and result["verdict"] in ACCEPTED
    ):
        result["adjust"] = True
    if budget and expanded:
        kept = point_uncertainty.kept
        result["uncertainty"] = plain(expanded)
        result["ratio"] = plain(kept(quotient(limit, expanded)))
        result["budget"] = {source: plain(kept(part)) for source, part in budget.parts.items()}
    if point.label:
        result["label"] = point.label
    if point.scale:
        result["unit"] = scale.unit
    return result


def _figure(figure: Figure, row_numbers: list[int]) -> FigureResult:
    value = figure.value
    result: FigureResult = {
        "name": figure.name,
        "label": figure.label,
        "value": plain(value) if isinstance(value, Decimal) else value,
        "unit": figure.unit,
        "places": None if isinstance(value, str) else figure.places,
    }
    if figure.limit is not None:
        result["limit"] = plain(figure.limit)
    if figure.passed is not None:
        result["verdict"] = PASS if figure.passed else FAIL
    if figure.row is not None:
        result["row"] = row_numbers[figure.row]
    return result
