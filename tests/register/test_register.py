from datetime import date

import pytest

from calibrations.core.errors import Forbidden, Refused
from calibrations.register.models import Calorimeter, DensityCell, Prover, Transmitter
from calibrations.register.services import instruments
from calibrations.register.services import plant as register
from tests.plant import DAY, INSTALLED

SWAP = date(2025, 2, 1)


def test_a_swap_keeps_the_tags_history_and_the_instruments(plant):
    before = plant.check(DAY)
    new = plant.fit(plant.position, "NEW", SWAP).instrument
    other = register.create_position(
        by=plant.manager,
        station=plant.station,
        tag="PDT-2",
        kind="dp-transmitter",
        **plant.position.scale_text(),
    )
    instruments.install(
        by=plant.manager, position=other, instrument=plant.instrument, installed_on=SWAP
    )
    after, moved = plant.check(SWAP), plant.check(SWAP, position=other)
    assert set(plant.position.records.all()) == {before, after}
    assert set(plant.instrument.records.all()) == {before, moved}
    assert after.instrument == new


def test_an_instrument_is_in_one_place_at_a_time(plant):
    other = plant.add_position("PDT-2")
    with pytest.raises(Refused, match="would overlap"):
        instruments.install(
            by=plant.manager, position=other, instrument=plant.instrument, installed_on=SWAP
        )
    assert other.installations.get().removed_on is None


def test_a_swap_cannot_be_dated_before_a_check_of_the_old_instrument(plant):
    plant.check(SWAP)
    with pytest.raises(Refused, match="PDT-1 on 2025-02-01"):
        plant.fit(plant.position, "NEW", DAY)
    assert Transmitter.objects.count() == 1


def test_each_named_model_holds_its_own_kind(plant):
    for kind in ("density-cell", "prover", "calorimeter"):
        plant.add_position(kind, kind)
    kinds = [m.objects.get().kind for m in (Transmitter, DensityCell, Prover, Calorimeter)]
    assert kinds == ["dp-transmitter", "density-cell", "prover", "calorimeter"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"range_high": "0"}, "range_high"),
        ({"range_low": "zero"}, "range_low"),
        ({"range_high": "450,000"}, "range_high"),
        ({"tolerance": "0"}, "tolerance"),
        ({"adjust_tolerance": "0.3"}, "adjust_tolerance"),
        ({"output": "0-10 V"}, "output"),
    ],
)
def test_an_impossible_position_is_refused_by_field(plant, values, field):
    with pytest.raises(Refused) as refusal:
        plant.add_position("PDT-2", **values)
    assert list(refusal.value.fields) == [field]


def test_a_tag_is_unique_in_any_letter_case(plant):
    with pytest.raises(Refused, match="has that tag already"):
        plant.add_position("pdt-1")


def test_a_tube_of_another_site_is_refused(plant, other_plant):
    with pytest.raises(Refused, match="another site"):
        plant.add_position("PDT-2", tube=other_plant.tube)


def test_a_technician_changes_a_tubes_status_and_nothing_else(plant):
    assert register.change_tube(plant.tube, by=plant.technician, status="standby").version == 2
    with pytest.raises(Forbidden):
        register.change_tube(plant.tube, by=plant.technician, name="Mine")


def test_constants_are_typed_dated_and_copied_into_the_record(plant):
    def set_diameter(text, on):
        values = {"pipe_diameter": text}
        instruments.set_constants(
            by=plant.manager, tube=plant.tube, effective_from=on, values=values, reason="Measured"
        )

    with pytest.raises(Refused) as refusal:
        set_diameter("-1", INSTALLED)
    assert list(refusal.value.fields) == ["values.pipe_diameter"]
    set_diameter("575.20", SWAP)
    set_diameter("575.00", INSTALLED)
    copies = [plant.check(on).context["tube_constants"] for on in (DAY, SWAP)]
    assert copies == [{"pipe_diameter": "575.00"}, {"pipe_diameter": "575.20"}]


def test_a_comma_that_may_mark_thousands_is_refused(plant):
    why = {"by": plant.manager, "reason": "Measured"}
    with pytest.raises(Refused, match=r"could be -1000 or -1\.000"):
        register.change_position(plant.position, range_low="-1,000", **why)
    dated = why | {"tube": plant.tube, "effective_from": DAY}
    with pytest.raises(Refused, match=r"could be 1050 or 1\.050"):
        instruments.set_constants(values={"pipe_diameter": "1,050"}, **dated)
    kept = instruments.set_constants(values={"pipe_diameter": "575,2"}, **dated)
    assert kept.values == {"pipe_diameter": "575.2"}


def test_a_stale_page_is_refused_and_keeps_what_was_typed(plant, browse):
    client, url = browse(plant.manager), f"/stations/{plant.station.pk}/edit/"
    register.change_station(plant.station, by=plant.manager, name="Theirs")
    page = client.post(url, {"name": "Mine", "version": 1})
    assert page.status_code == 409
    assert 'value="Mine"' in page.text
    assert "Now stored: Theirs" in page.text
    assert 'name="version" value="2"' in page.text
