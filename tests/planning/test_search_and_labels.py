from datetime import date

from calibrations.planning.selectors.labels import labels
from tests.tools import pdf_text


def test_a_tag_a_serial_or_a_certificate_number_leads_to_its_page(plant, browse):
    certificate = plant.approve(plant.check())
    other = plant.add_position("TT-20")
    swapped_in = plant.fit(other, "00 77_A", date(2024, 1, 1)).instrument
    client = browse(plant.regulator)
    assert b'role="search"' in client.get("/records/").content
    for typed, row in (("0077a", swapped_in), (certificate.number.lower(), certificate.record)):
        assert client.get("/search/", {"q": typed}).url == row.get_absolute_url()
    groups = client.get("/search/", {"q": "pdt 1"}).context["groups"]
    found = [(group.name, [hit.title for hit in group.hits]) for group in groups]
    assert found == [("Tags", ["PDT-1"]), ("Serial numbers", ["S-PDT-1"])]


def test_a_search_is_plain_text_and_keeps_to_ones_own_sites(plant, other_plant, api):
    plant.add_position("ONLY-HERE")
    client = api(other_plant.manager)
    for typed in ("only", "%", "_", "' OR 1=1"):
        assert client.get("/api/v1/search/", {"q": typed}).json() == []
    assert client.get("/search/", {"q": "\x00<b>"}).status_code == 200
    assert (
        api(plant.manager).get("/api/v1/search/?q=only").json()[0]["hits"][0]["title"]
        == "ONLY-HERE"
    )


def test_a_label_has_the_tag_its_dates_and_the_positions_address(plant, browse, settings):
    settings.PUBLIC_URL = "https://meters.example"
    plant.check(date(2025, 1, 14))
    plant.check(date(2025, 2, 25), found=0.5)
    plant.add_position("TT-2")
    first = labels(plant.technician)[0]
    assert first.url == f"https://meters.example/positions/{plant.position.pk}/"
    sheet = browse(plant.technician).get(f"/labels.pdf?tube={plant.tube.pk}&skip=20").content
    one, two = pdf_text(sheet).split("\f")[:2]
    # The failed check fills no schedule: six weeks from 14 January is 25 February.
    assert (
        " ".join(one.split())
        == "PDT-1 Station 1, Tube 1 Last check, FAILED 2025-02-25 Due 2025-02-25"
    )
    assert " ".join(two.split()) == "TT-2 Station 1, Tube 1 Last check Never Due No schedule"
