import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire.core.errors import IrwireError
from irwire.core.quantities import Length, Quantity, parse_quantity
from irwire.core.settings import Settings, validate
from irwire.core.toml_file import read_toml


@pytest.mark.parametrize(
    ("text", "unit", "value", "u"),
    [
        ("3.16 mm", "m", 3.16e-3, 0),
        ("3,16 mm", "m", 3.16e-3, 0),
        ("25 µm", "m", 25e-6, 0),
        ("3.16 mm ± 10 um", "m", 3.16e-3, 1e-5),
        ("(3 ± 1) mm", "m", 3e-3, 1e-3),
        ("45.8 ± 2.3 W/m/K", "W/m/K", 45.8, 2.3),
        ("45.8 +/- 5% W/m/K", "W/m/K", 45.8, 2.29),
        ("45.8 W/mK", "W/m/K", 45.8, 0),
        ("1 W m-1 K-1", "W/m/K", 1, 0),
        ("3 W/m²K", "W/m^2/K", 3, 0),
        ("24 ± 0.5 °C", "K", 297.15, 0.5),
        ("68 ± 9 degF", "K", 293.15, 5),
        ("20 mK", "K", 0.02, 0),
        ("0.39 %/°C", "1/K", 0.0039, 0),
        ("95 % ± 2 %", "1", 0.95, 0.02),
        ("2 mOhm", "ohm", 2e-3, 0),
        ("1 rad/s", "Hz", 1 / (2 * math.pi), 0),
        ("60 rpm", "Hz", 1, 0),
        ("50(1) um", "m", 50e-6, 1e-6),
        ("45.8(23) W/m-K", "W/m/K", 45.8, 2.3),
        ("45.8 (2.3) W/m·°C", "W/m/K", 45.8, 2.3),
        ("3.90(1)e-3 1/K", "1/K", 3.9e-3, 1e-5),
        ("(3.16 ± 0.01)e-3 m", "m", 3.16e-3, 1e-5),
        ("(3.16 ± 0.01) × 10⁻³ m", "m", 3.16e-3, 1e-5),
        ("3.16 ± 0.01e-3 m", "m", 3.16e-3, 1e-5),
        ("3.9 ± 0.01e-3 1/K", "1/K", 3.9e-3, 1e-5),
        ("3.9 ± 0.1 x 10^-3 K⁻¹", "1/K", 3.9e-3, 1e-4),
        ("3.5 ± 0.1e6 J/m3K", "J/m^3/K", 3.5e6, 1e5),
        ("0.0039 ± 1e-5 1/K", "1/K", 3.9e-3, 1e-5),
        ("45.8 ± 1e-2 W/m/K", "W/m/K", 45.8, 0.01),
        ("50 ± 2 percent W/m/K", "W/m/K", 50, 1),
        ("50 W/m/K ± 200 ppm", "W/m/K", 50, 0.01),
        ("3900 ± 10 ppm/K", "1/K", 3.9e-3, 1e-5),
        ("0.39 ± 0.01 % K-1", "1/K", 3.9e-3, 1e-4),
        ("3.16 mm (± 0.01)", "m", 3.16e-3, 1e-5),
        ("100 ± 0.5%", "1", 100, 0.5),
        ("(50 ± 2) %", "1", 0.5, 0.02),
        ("1/8 in", "m", 3.175e-3, 0),
        ('1⅛"', "m", 28.575e-3, 0),
        ("1/64 K", "K", 1 / 64, 0),
        ("125 mil", "m", 3.175e-3, 0),
        ("24 AWG", "m", 0.51056e-3, 0),
        ("AWG 4/0 ± 1 %", "m", 11.684e-3, 0.11684e-3),
        ("3 500 000 J/(m³·K)", "J/m^3/K", 3.5e6, 0),
        ("3.5 J/cm3K", "J/m^3/K", 3.5e6, 0),
        ("1 W.m-1.K-1", "W/m/K", 1, 0),
        ("1 Wm⁻¹K⁻¹", "W/m/K", 1, 0),
        ("1 w/mk", "W/m/K", 1, 0),
        ("1 W/m°C", "W/m/K", 1, 0),
        ("1 W/cmK", "W/m/K", 100, 0),
        ("35 mW/(m K)", "W/m/K", 0.035, 0),
        ("1 Btu/hr-ft-°F", "W/m/K", 1.730735, 0),
        ("1 cal/cm·s·°C", "W/m/K", 418.4, 0),
        ("0.9 J/g°C", "J/kg/K", 900, 0),
        ("1.7 µΩcm", "ohm*m", 1.7e-8, 0),
        ("2 m2K/W", "m^2*K/W", 2, 0),
    ],
)
def test_quantities_as_people_write_them(text, unit, value, u):
    found = parse_quantity(text, unit)
    assert (found.value, found.u) == pytest.approx((value, u))


def test_a_difference_of_temperatures_has_no_offset():
    assert parse_quantity("5 degC", "K", difference=True).value == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("3", "no unit"),
        ("3 kg", "cannot be converted"),
        ("1,234 mm", "decimals or thousands"),
        ("1e999 m", "not finite"),
        ("3 m**9**9**9", "not a unit"),
        ("three mm", "not a number"),
        ("50 1 um", "not a unit"),
        ("50 percent mm", "cannot be converted"),
        ("2 pi mm", "cannot be converted"),
        ("9 px", "not a unit"),
        ("3-4 mm", "not a unit"),
        ("3 × 106 m", "not a unit"),
        ("1/0 m", "not finite"),
        ("2.04 ± 0.5e-3 m", "could belong to both"),
        ("24 AWG ± 1", "not a unit"),
        ("1 Qm^4*Qm^4*Qm^4/qm^4/qm^4/qm^3", "not a unit"),
    ],
)
def test_unclear_quantities_are_refused(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse_quantity(text, "m")


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-9, 1e9), st.floats(0, 1e3))
def test_a_quantity_survives_being_written(value, u):
    found = parse_quantity(str(Quantity(value, u, "W/m/K")), "W/m/K")
    assert (found.value, found.u) == pytest.approx((value, u), rel=1e-10)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("0123456789.,eE+-±/%^*() mkWK°C", max_size=20))
def test_any_text_gives_a_finite_quantity_or_a_value_error(text):
    try:
        found = parse_quantity(text, "m")
    except ValueError as problem:
        assert str(problem)
    else:
        assert math.isfinite(found.value) and found.u >= 0


@settings(derandomize=True, deadline=None)
@given(st.integers(100, 999), st.integers(1, 99), st.integers(-6, 1), st.integers(0, 5))
def test_every_notation_gives_the_same_quantity(digits, u_digits, power, notation):
    value, u = f"{digits / 100:.2f}", f"{u_digits / 100:.2f}"
    raised = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    text = [
        f"{value}e{power} ± {u}e{power} m",
        f"({value} +/- {u})e{power} m",
        f"({value} ± {u}) × 10{raised} m".replace(".", ","),
        f"{value}({u_digits})E{power:+03d} m",
        f"{value} ± {u} x 10^{power} m",
        f"{value}e{power} m ± {u}e{power + 3} mm",
    ][notation]
    found = parse_quantity(text, "m")
    assert (found.value, found.u) == pytest.approx(
        (digits * 10.0 ** (power - 2), u_digits * 10.0 ** (power - 2))
    )


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(["2 {} mm", "2 mm {}", "2 mm*{}", "2 mm/{}", "2 ± 1 {} mm"]), st.integers(0, 99))
def test_a_number_never_becomes_a_factor_in_the_unit(form, number):
    with pytest.raises(ValueError, match="not a"):
        parse_quantity(form.format(number), "m")


class Rod(Settings):
    diameter: Length


class Rig(Settings):
    rods: tuple[Rod, ...]


@pytest.mark.parametrize(
    ("rod", "said"),
    [
        ({"diamter": "3 mm"}, r"'rods\[1\].diamter' is unknown. Did you mean 'diameter'"),
        ({"diameter": 3}, r"rods\[1\].diameter: '3' has no unit"),
        ({"diameter": "-3 mm"}, "above zero"),
        ({}, "is missing"),
    ],
)
def test_errors_name_the_key(rod, said):
    with pytest.raises(IrwireError, match=said):
        validate(Rig, {"rods": [rod]})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
def test_settings_files_in_any_encoding(tmp_path, encoding):
    file = tmp_path / "a.toml"
    file.write_bytes('size = "25 ± 1 µm"\r\n'.encode(encoding))
    assert read_toml(file) == {"size": "25 ± 1 µm"}


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp950", "cp949"])
@pytest.mark.parametrize("name", ["wire", "中山大学"])
def test_settings_files_in_an_east_asian_code_page(tmp_path, encoding, name):
    name = name.encode(encoding, "ignore").decode(encoding)
    (file := tmp_path / "a.toml").write_bytes(f'name = "{name}"\nroom = "22 ± 0.1 ℃"'.encode(encoding))
    assert read_toml(file) == {"name": name, "room": "22 ± 0.1 ℃"}


@pytest.mark.parametrize("path", [r"data\test.csv", r"C:\Users\new\frames", "frames\\"])
def test_backslashes_in_a_path_stay_backslashes(tmp_path, path):
    (file := tmp_path / "a.toml").write_text(
        f'data = "{path}"  # here\nname = "a\\tb"\ncalibration = "a\\\\b"'
    )
    assert read_toml(file) == {"data": path, "name": "a\tb", "calibration": "a\\b"}


def test_what_a_word_processor_or_a_stray_byte_does_to_a_settings_file(tmp_path):
    text = 'size\xa0=\xa0“25 ± 1 µm”\nname = "a\xa0“b”"  # caf'
    (file := tmp_path / "a.toml").write_bytes(text.encode() + b"\xe9\n")
    assert read_toml(file) == {"size": "25 ± 1 µm", "name": "a\xa0“b”"}
