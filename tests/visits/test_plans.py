import pytest

from calibrations.core.errors import Refused
from calibrations.visits.services import plans
from tests.plant import PASSWORD, dp_readings, settle

WHOLE = {"procedure": "comparison", "kind": "meter-tube"}


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([], "from 1 to"),
        ([{"procedure": "dp-transmitter", "kind": "prover"}], "does not suit"),
        ([{**WHOLE, "as_left": True}], "needs an earlier as-found step"),
        ([{"procedure": ["x"], "kind": "prover"}], "are text"),
    ],
)
def test_an_impossible_plan_is_refused(plant, steps, cause):
    with pytest.raises(Refused, match=cause):
        plans.create_plan(by=plant.manager, site=plant.site, name="Bad", steps=steps)


def test_a_manager_defines_a_visit_in_the_page_and_it_runs_through_the_api(plant, browse, api):
    form = {"name": "DP only", "check.2": "dp-transmitter dp-transmitter"}
    assert (
        browse(plant.manager).post(f"/sites/{plant.site.pk}/visit-plans/new/", form).status_code
        == 302
    )
    client = api(plant.technician)
    (plan,) = client.get("/api/v1/visit-plans/").json()["results"]
    visit = client.post("/api/v1/visits/", {"tube": plant.tube.pk, "plan": plan["id"]}).json()
    draft = client.post(f"/api/v1/visit-steps/{visit['steps'][0]['id']}/open/").json()
    client.post(f"/api/v1/records/{draft['id']}/submit/", {"readings": dp_readings()})
    settle()
    assert "Finish the visit" in client.get(f"/records/{draft['id']}/").text
    url = f"/api/v1/visits/{visit['id']}/"
    client.post(f"{url}finish/")
    assert "DP only" in browse(plant.inspector).get("/review/").text
    answer = api(plant.inspector).post(f"{url}approve/", {"password": PASSWORD})
    assert answer.json()["state"] == "approved"


def test_the_api_reads_each_step_by_its_declared_fields(plant, api):
    client, body = api(plant.manager), {"site": plant.site.pk, "name": "Whole"}
    assert "steps" in client.post("/api/v1/visit-plans/", body).json()["fields"]
    body["steps"] = [WHOLE, {**WHOLE, "as_left": "false"}]
    plan = client.post("/api/v1/visit-plans/", body).json()
    assert [step["as_left"] for step in plan["steps"]] == [False, False]
    changed = client.patch(f"/api/v1/visit-plans/{plan['id']}/", {"steps": plan["steps"][:1]})
    assert changed.json()["steps"] == plan["steps"][:1]
