"""The copy of the register that a record keeps, so that later changes cannot reach it."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from calibrations.checks import particulars, standards
from calibrations.checks.selectors.records import counting
from calibrations.core.errors import Refused
from calibrations.register.models import Installation, Instrument
from calibrations.register.selectors.history import PositionHistory
from calibrations.register.selectors.shelf import Shelf
from metrology.procedure import Procedure
from metrology.results import ACCEPTED, phase_of
from metrology.scale import RULES, Scale

# The parts of the copy on which a result depends, and their names in a message.
DECISIVE = {
    "instrument": "instrument",
    "scale": "range or tolerance",
    "constants": "instrument's constants",
    "tube_constants": "tube's constants",
    "related": "neighbouring instrument",
}
# The parts that follow from what the technician names.
REFERENCES = ("standards", "laboratory", "overridden")


def installation_on(
    history: PositionHistory, on: date, instrument: Instrument | None = None
) -> Installation | None:
    """What a check on that day is of. On the day of a swap it is the new one, unless named."""
    position = history.position
    if not position.has_instrument:
        return None
    for stay in history.installed(on):
        if instrument is None or stay.instrument == instrument:
            return stay
    if instrument:
        raise Refused(fields={"instrument": f"{instrument} was not at {position} on {on}."})
    first = min((stay.installed_on for stay in history.installations), default=None)
    cure = f"The first was installed on {first}." if first and on < first else "Fit one first."
    raise Refused(fields={"performed_on": f"{position} had no instrument on {on}. {cure}"})


def copy_of(
    history: PositionHistory,
    on: date,
    stay: Installation | None,
    procedure: Procedure,
    settings: Mapping[str, str],
    but: int | None = None,
) -> dict[str, Any]:
    position = history.position
    site, instrument = position.site, stay.instrument if stay else None
    identity = ("maker", "model", "serial")
    return {
        "site": {n: getattr(site, n) for n in ("name", "operator", "address", "customer")},
        "station": position.station.name,
        "tube": position.tube.name if position.tube else "",
        "tag": position.tag,
        "kind": position.kind,
        "description": position.description,
        "instrument": {name: getattr(instrument, name) for name in identity} if instrument else {},
        "scale": history.specification(on).scale_text(),
        "constants": history.constants(instrument, on, but),
        "tube_constants": history.constants(position.tube, on),
        "settings": dict(settings),
        "related": {
            kind: neighbour
            for kind in procedure.related_kinds
            if (neighbour := _related(history, on, kind, settings))
        },
        "previous": _previous(history, on, stay, procedure, settings, but),
        "standards": [],
    }


def with_references(
    copy: Mapping[str, Any],
    shelf: Shelf,
    procedure: Procedure,
    on: date,
    named: standards.Named,
    laboratory: Mapping[str, str],
) -> dict[str, Any]:
    """A copy with the standards' certificates of the day, or the outside laboratory's figures."""
    fresh = {part: value for part, value in copy.items() if part not in REFERENCES}
    scale = Scale.from_text(copy["scale"])
    fresh["standards"] = standards.copies(named, shelf, procedure, scale, on)
    if laboratory:
        fresh["laboratory"] = particulars.laboratory_copy(laboratory)
    return fresh


def _related(
    history: PositionHistory, on: date, kind: str, settings: Mapping[str, str]
) -> dict[str, Any] | None:
    setting = f"{kind.replace('-', '_')}_tag"
    fitted = [
        (other, stays[0].instrument)
        for other in history.neighbours(kind, settings.get(setting, ""))
        if (stays := other.installed(on))
    ]
    if len(fitted) > 1:
        tags = ", ".join(other.position.tag for other, _ in fitted)
        raise Refused(f"This check could use any of {tags}. Name one in its schedule.")
    if not fitted:
        return None
    other, instrument = fitted[0]
    constants = other.constants(instrument, on)
    identity = {"instrument": str(instrument), "instrument_id": instrument.pk}
    return {"tag": other.position.tag, **identity, "constants": constants}


def _previous(
    history: PositionHistory,
    on: date,
    stay: Installation | None,
    procedure: Procedure,
    settings: Mapping[str, str],
    but: int | None,
) -> dict[str, str]:
    """Figures of the same instrument's last good check, leaving the record `but` out."""
    if not procedure.previous_figures:
        return {}
    earlier = counting(history.position.pk, procedure.series_for(settings), on).exclude(pk=but or 0)
    earlier = earlier.filter(procedure=procedure.name, installation=stay, as_left__in=ACCEPTED)
    results = earlier.values_list("results", flat=True).first()
    return {
        figure["name"]: figure["value"]
        for figure in (phase_of(results, "as_left")["figures"] if results else [])
        if figure["name"] in procedure.previous_figures and figure["value"] and "row" not in figure
    }


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """A sentence for each decisive part in which two copies differ."""
    return [
        f"The {name} was {_words(part, old[part])} and is now {_words(part, new[part])}."
        for part, name in DECISIVE.items()
        if old[part] != new[part]
    ]


def describe_instrument(identity: Mapping[str, str]) -> str:
    return "{maker} {model}, serial {serial}".format_map(identity) if identity else ""


def _words(part: str, value: Mapping[str, Any]) -> str:
    if part == "scale":
        scale = Scale.from_text(value)
        rule = f", {RULES[scale.decision_rule].lower()}" if scale.decision_rule else ""
        return f"{scale.describe_range()} ({scale.output}), {scale.describe_tolerance()}{rule}"
    if part == "instrument":
        return describe_instrument(value)
    if part == "related":
        named = (f"{n['instrument']} ({_words('', n['constants'])})" for n in value.values())
        return ", ".join(named) or "not fitted"
    return ", ".join(f"{name} {text}" for name, text in value.items()) or "not set"
