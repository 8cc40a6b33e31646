"""The checks of tubes and two-phase meters. Each reference is worked apart from the code."""

from decimal import Decimal

import pytest
from pytest import approx

from metrology import evaluation, procedures
from metrology.errors import InvalidInput
from metrology.procedure import Context
from metrology.readings import planned, shaped
from tests.plant import DP_SCALE

ISO = {"pipe_diameter": "575", "taps": "flange", "viscosity": "0.0117"}
ISO |= {"isentropic_exponent": "1.31"}
FIXED = {"pipe_diameter": "575", "flow_method": "fixed-coefficient"}
PLATE = {"bore": "330", "flow_coefficient": "0.6402", "expansibility": "0.9983"}
FITTED = {"orifice-plate": {"constants": PLATE}}
WET = {"pipe_diameter": "100", "isentropic_exponent": "1.3"}


def context(name, unit="Sm3/h", tolerance="0.1", **copy):
    procedure = procedures.get(name)
    scale = {"range_low": "0", "range_high": "450000", "unit": unit, "output": "direct"}
    scale |= {"tolerance": tolerance, "tolerance_basis": "reading"}
    return Context.from_copy({"scale": scale, "kind": procedure.kinds[0], **copy}, procedure)


def check(name, rows, conditions, **copy):
    readings = shaped({"conditions": conditions, "as_found": rows})
    found = evaluation.complete(procedures.get(name), readings, context(name, **copy))[1][
        "as_found"
    ]
    figures = {figure["name"]: figure for figure in found["figures"]}
    pairs = [(float(point["applied"]), float(point["read"])) for point in found["points"]]
    return found | {"figures": figures, "pairs": pairs}


def value(result, name):
    return float(result["figures"][name]["value"])


def system(row, conditions=(), **copy):
    copy = {"tube_constants": FIXED, "related": FITTED} | copy
    row = {"dp": "250", "density": "46", "relative_density": "0.584", "read": "417700"} | row
    return check("system-check", [row], dict(conditions), **copy)


def test_a_system_check_with_fixed_coefficients():
    # 0.039986 / 1.22495 x 0.6402 x 0.9983 x 330² x √(250 x 46) / 0.584
    found = system({})
    assert (found["pairs"][0], found["verdict"]) == (approx((417186.5, 417700), rel=2e-6), "fail")
    assert system({}, tolerance="0.2")["verdict"] == "pass"


def test_a_system_check_works_out_the_density_of_nitrogen():
    # 50.68864 kg/m³, by nitrogen's reference equation of state.
    row = {"density": "50", "nitrogen_pressure": "43.01325", "nitrogen_temperature": "15"}
    found = system(row)
    assert found["pairs"][0][0] == approx(437932.0, rel=3e-5)
    with pytest.raises(InvalidInput, match="not about 25"):
        system(row | {"density": "25"})


def test_a_system_check_by_iso_5167():
    """Mass flows are from fluids. Air is 1.225519 kg/m³."""
    row, line = {"dp": "187.5", "density": "38.2"}, {"line_pressure": "43"}
    assert system(row, line, tube_constants=ISO)["pairs"][0][0] == approx(328415.76)
    downstream = {"tube_constants": ISO | {"density_tap": "downstream"}, "unit": "kg/s"}
    assert system(row, line, **downstream)["pairs"][0][0] == approx(65.4338972)
    warm = {"tube_constants": ISO | {"pipe_expansion": "11.16"}, "unit": "kg/s"}
    warm["related"] = {"orifice-plate": {"constants": PLATE | {"bore_expansion": "16.65"}}}
    assert system(row, line | {"temperature": "50"}, **warm)["pairs"][0][0] == approx(65.3590306)
    wide = {"orifice-plate": {"constants": {"bore": "460"}}}
    assert "β is 0.8" in system(row, line, tube_constants=ISO, related=wide)["warnings"][0]


@pytest.mark.parametrize(
    ("copy", "cause"),
    [
        ({"unit": "mbar"}, "a unit of pressure"),
        ({"unit": "m3/h"}, "a unit of volume flow"),
        ({"unit": "Mcf/d"}, "Density of air at base conditions"),
        ({"related": {}}, "No orifice plate"),
        ({"tube_constants": {"pipe_diameter": "575"}}, '"Tappings", "Gas viscosity"'),
        ({"tube_constants": ISO}, "line pressure"),
    ],
)
def test_what_a_tube_lacks_is_named(copy, cause):
    with pytest.raises(InvalidInput, match=cause):
        system({}, **copy)


def test_plans_need_no_constants_and_follow_the_schedule():
    for name in ("system-check", "flow-computer", "orifice-plate", "wet-gas-venturi", "coriolis"):
        assert planned(procedures.get(name), context(name))["as_found"]
    own = context("system-check", settings={"points": "500 46; 125, 30;"})
    rows = [{"dp": "500", "density": "46"}, {"dp": "125", "density": "30"}]
    assert procedures.get("system-check").plan(own) == rows


# Wilcox's equation 1 gives 319,621 Sm³/h here.
INPUTS = {"dp": "187.5", "density": "38", "relative_density": "0.6"}
TUBE = {"tube_constants": FIXED, "related": FITTED}


def test_a_flow_computer_by_its_pulses_or_its_display():
    rows = [INPUTS | {"time": "112.5"}, INPUTS | {"displayed": "319700"}]
    found = check("flow-computer", rows, {}, constants={"pulse_quantity": "100"}, **TUBE)
    assert found["pairs"] == [approx((319621, read), rel=2e-6) for read in (320000, 319700)]
    assert [point["verdict"] for point in found["points"]] == ["fail", "pass"]
    with pytest.raises(InvalidInput, match="no time or displayed flow yet: 1"):
        check("flow-computer", [rows[1], INPUTS], {}, **TUBE)
    with pytest.raises(InvalidInput, match="needs a unit of mass flow"):
        check(
            "flow-computer", rows, {}, constants={"pulse_quantity": "1", "pulse_unit": "t"}, **TUBE
        )


def test_an_operational_check():
    row = INPUTS | {"start": "5000", "end": "5020", "time": "225"}
    options = {"tolerance": "0.5", "settings": {"least_quantity": "25"}, **TUBE}
    found = check("operational-check", [row], {"totaliser_unit": "kSm3"}, **options)
    assert found["pairs"][0] == approx((319621, 320000), rel=2e-6)
    assert value(found, "calculated_time") == approx(20000 / 319621 * 3600, rel=2e-6)
    assert (found["verdict"], "25 kSm³" in found["warnings"][0]) == ("pass", True)


def plate(bores=("330",) * 4, gap="0.6125", edge="yes", temperature="20", unit="mm"):
    rows = [{"item": "bore", "bore": bore} for bore in bores] + [{"item": "flatness", "size": gap}]
    rows += [{"item": item, "condition": "yes"} for item in ("face", "seal")]
    rows += [{"item": "edge", "condition": edge}]
    copy = {"unit": unit, "tolerance": "0.05", "constants": PLATE, "tube_constants": FIXED}
    return check("orifice-plate", rows, {"plate_temperature": temperature}, **copy)


def test_an_orifice_plate():
    # 0.5 % of (575 - 330) / 2 is 0.6125 mm, and exactly on the limit passes.
    assert (plate()["verdict"], value(plate(), "flatness_percent")) == ("pass", 0.5)
    assert plate(gap="0.6126")["verdict"] == plate(edge="no")["verdict"] == "fail"
    oval = plate(["329.8", "330.2", "330", "330"])
    assert oval["figures"]["roundness_percent"]["verdict"] == "fail"
    # 330.11 / (1 + 16.65e-6 x 20)
    assert value(plate(["330.11"] * 4, temperature="40"), "mean_bore") == approx(330.00011)
    assert plate(["12.992"] * 4, "0.01", unit="in")["pairs"][0] == approx((12.992, 330 / 25.4))
    with pytest.raises(InvalidInput, match="4 diameters"):
        plate(["330"] * 3)


LINE = {"pressure": "60", "gas_density": "50"}


def test_a_wet_gas_venturi_lying_and_standing():
    row, liquid = (
        LINE | {"dp": "500", "liquid_ratio": "0.5", "read": "5.32"},
        {"liquid_density": "800"},
    )
    copy = {"unit": "kg/s", "tube_constants": WET, "constants": {"bore": "60"}}
    # ISO/TR 11583, annex A, example 1.
    lying = check("wet-gas-venturi", [row], liquid, **copy)
    assert (lying["pairs"][0][0], lying["verdict"]) == (approx(5.31926, rel=1e-5), "pass")
    copy |= {"unit": "Sm3/s", "constants": {"bore": "60", "tap_height": "200"}}
    standing = check("wet-gas-venturi", [row], liquid | {"base_density": "0.8"}, **copy)
    assert standing["pairs"][0][0] == approx(5.338800391 / 0.8)


def test_an_extended_throat():
    row = LINE | {"dp": "400", "throat_dp": "64", "overall_dp": "470", "read": "20120"}
    constants = {"bore": "60", "two_phase_coefficient": "1.055", "throat_coefficient": "0.305"}
    copy = {"unit": "kg/h", "tube_constants": WET, "constants": constants}
    found = check("extended-throat", [row], {"liquid_density": "790"}, **copy)
    assert (found["pairs"][0][0], value(found, "liquid_flow")) == approx((20118.95, 1958.375))
    # The flow is right, but 400 + 64 is 1.28 % short of 470.
    assert value(found, "closure_percent") == approx(-600 / 470)
    assert (found["points"][0]["verdict"], found["verdict"]) == ("pass", "fail")


def test_a_coriolis_meter():
    """2 % of air in water, with a true flow of 10 kg/s or 0.01 m³/s."""
    constants = {"zero_stability": "3.6", "tube_frequency": "80", "tube_diameter": "26.9"}
    constants |= {"density_decoupling": "1.5", "mass_decoupling": "2"}
    copy = {"constants": constants, "tube_constants": WET | {"isentropic_exponent": "1.4"}}
    gas = {"test": "gas", "density": "970.644897", "sound_speed": "133.111929"}
    rows = [{"test": "zero", "read": "-0.001"}, {"test": "zero", "read": "0.0011"}]
    rows += [{"test": "density", "reference_density": "998.2", "density": "998.8"}]
    rows += [gas | {"raw_flow": "9.80881631", "read": "10.005"}]
    conditions = {"pressure": "2.5", "liquid_sound_speed": "1482"}
    found = check("coriolis", rows, conditions, unit="kg/s", **copy)
    assert [point["verdict"] for point in found["points"]] == ["pass", "fail", "fail", "pass"]
    assert (found["pairs"][3][0], value(found, "void_percent")) == approx((10, 2))

    rows[3] |= {"raw_flow": "0.0101054633"}
    scale = {**DP_SCALE, "unit": "m3/s", "output": "direct", "tolerance_basis": "span"}
    assert check("coriolis", rows, conditions, scale=scale, **copy)["pairs"][3][0] == approx(0.01)
    with pytest.raises(InvalidInput, match="no error at zero flow"):
        check("coriolis", rows, conditions, unit="m3/s", **copy)


def transmitter(change, conditions=(), **copy):
    """A cell of 0 to 250 mbar. `change` gives a row's readings from its perfect output."""
    copy["scale"] = {**DP_SCALE, "tolerance_basis": "span"}
    rows = procedures.get("dp-transmitter").plan(context("dp-transmitter", **copy))
    rows = [row | change(4 + Decimal(row["applied"]) * 16 / 250) for row in rows]
    return check("dp-transmitter", rows, {"line_pressure": "42", **dict(conditions)}, **copy)


def vented(output):
    """Line pressure lifts the zero by 0.1 % of span, and the top by 0.5 %."""
    return output - Decimal("0.016") - (output - 4) * Decimal("0.004")


def test_a_footprint_carries_a_vented_check_to_line_pressure():
    taken = transmitter(lambda output: {"read": output, "vented": vented(output)})
    shifts = [value(taken, f"static_shift_{percent}_percent") for percent in (0, 50, 100)]
    assert shifts == [0.1, 0.3, 0.5]
    previous = {name: figure["value"] for name, figure in taken["figures"].items()}

    def later(**conditions):
        return transmitter(lambda output: {"read": vented(output)}, conditions, previous=previous)

    assert later()["verdict"] == "fail"
    carried = later(basis="footprint")
    assert {point["error"] for point in carried["points"]} == {"0"}
    assert value(carried, "static_shift_100_percent") == 0.5
    with pytest.raises(InvalidInput, match="no footprint"):
        later(basis="footprint", line_pressure="100")

    limited = {"previous": previous, "settings": {"footprint_limit": "0.2"}}
    moved = transmitter(lambda output: {"read": output, "vented": output}, **limited)
    assert (value(moved, "footprint_change_percent"), moved["verdict"]) == (0.5, "fail")
    with pytest.raises(InvalidInput, match="no vented reading at 25 %"):
        transmitter(lambda output: {"read": output, "vented": output if output == 4 else ""})
