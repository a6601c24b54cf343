"""Published and independently computed values, through workbooks that openpyxl reads back."""

import math

import pytest

from tests.support.books import calculated, named_values, xlrel
from tests.support.shared import shared, shared_rows

# Babić (2021); Chao, Ma and Zhang (2010); the others are the closed forms, evaluated by hand.
WORKED = {
    'MTTF(4,100,"A",,,,"approx")': "2.287656",
    'MTTF(4,100,"B",,,,"approx")': "1.270703",
    'MTTF(4,100,"C",,,,"approx")': "3.508332",
    'TTF_X(1%,4,100,"A",,,,"approx")': "1.680942",
    'TTF_X(1%,4,100,"B",,,,"approx")': "0.706459",
    'TTF_X(1%,4,100,"C",,,,"approx")': "1.076559",
    '1-MTTF(4,1,"A",,,,"approx")/MTTF(4,1,"A")': "0.031",
    "AF_ARRHENIUS(0.82,25,60)": "28.58855",
    "AF_ARRHENIUS(0.7,55,125)": "77.645382",
    "AF_LASER(0.72,2,40,85,5,10)": "114.283935",
    "AF_ARRHENIUS(0.72,40,85)*AF_CURRENT(2,5,10)": "114.283935",
    "AF_APERTURE(8.2,7,6)": "12.529316",
    "AF_HUMIDITY(0.059,40,85%)": "14.224986",
    "AF_PECK(3,40%,80%)": "8.000000",
    "AF_VOLTAGE(3,1.2,1.8)": "3.375000",
    "AF_FIELD(1.5,3,5)": "1000.000000",
    "1/AF_ARRHENIUS(-0.7,55,125)": "77.645382",
    "JUNCTION_TEMP(70,2000,2.1,0.007,0.002)": "95.400000",
    'FIT_RATE(175200,1,1,"A",1E6,1)': "520.758679",
    '-LN(RELIABILITY(175200,1,1,"A",1E6,1))/175200*1E9': "237.578331",
    "FIT_BOUND(0,231000,AF_ARRHENIUS(0.7,55,125))": "51.086445",
    "FIT_BOUND(0,231000,AF_ARRHENIUS(0.7,55,125),90%)": "128.377253",
    "FIT_BOUND(3,1E9,,95%)*2": "15.507",
    "DEGRADATION_RELIABILITY(8760,0.0007,0.03,8.54)": "0.80444244",
    "DEGRADATION_RELIABILITY(10000,0.0007,0.03,8.54)": "0.69614091",
    "DEGRADATION_MTTF(0.0007,0.03,8.54)": "13118.3673",
    'DEGRADATION_RELIABILITY(8760,0.0007,0.03,8.54,"wiener")': "0.75334161",
    'DEGRADATION_MTTF(0.0007,0.03,8.54,"wiener")': "12200.0000",
    "DEGRADATION_TTF(1-0.80444244,0.0007,0.03,8.54)": "8760.000",
}


def test_worked_values_to_every_printed_digit(tmp_path):
    found = calculated(tmp_path, WORKED)
    rounded = {
        formula: f"{value:.{len(text.partition('.')[2])}f}"
        for (formula, text), value in zip(WORKED.items(), found, strict=True)
    }
    assert rounded == WORKED


def test_identities_and_rankings(tmp_path):
    ratios = [
        'MTTF(1,50,"A")/MTTF(1,50,"B")',
        'TTF_X(1%,3,1,"B")/TTF_X(1%,3,1,"C")',
        'MTTF(3,9,"A",1,0.6,0.6)/MTTF(3,9,"C",1,0.6,0.6)',
        'MTTF(3,9,"A",1,0.6,0)/MTTF(3,9,"A",1,0.6,0.5)',
        f'MTTF(5,1,"B",2,0.6,0)/{10 * math.exp(0.18)!r}',
        'TTF_X(1%,1,1,"A",7,0.9)/(7*EXP(0.9*NORM.S.INV(1%)))',
        '--(TTF_X(1%,2,1000,"C",1,0.9)>TTF_X(1%,2,1000,"A",1,0.9))',
    ]
    assert calculated(tmp_path, ratios) == pytest.approx([1] * len(ratios), rel=1e-10)


def test_every_row_of_the_redundancy_reference(tmp_path):
    formulas, expected = [], []
    for m, n, scheme, sigma_e, sigma_s, *figures in shared_rows("redundancy")[1:]:
        module = f'{m},{n},"{scheme}",1,{sigma_e},{sigma_s})'
        formulas += [f"MTTF({module}", f"TTF_X(1%,{module}", f"TTF_X(1E-6,{module}"]
        expected += map(float, figures)
    assert calculated(tmp_path, formulas) == pytest.approx(expected, rel=1e-10, abs=0)


def test_gaas_lasers_of_meeker_and_escobar(tmp_path):
    book, data = tmp_path / "gaas.xlsm", shared("data/gaas_laser.csv")
    settings = ("--set", "threshold=10", "--set", "model=normal-poisson", "--set", "temp_test=20")
    printed = xlrel("new", "degradation", book, "--data", data, *settings).stdout
    found = named_values(book)
    figures = (found["drift"], found["diffusion"], found["mttf_test"], found["temp_fitted"])
    assert figures == pytest.approx((0.00204794686, 0.0246450621, 4955.3482, 80), rel=1e-8)
    assert "4955.348" in printed
    failed = f"1-DEGRADATION_RELIABILITY(4000,{found['drift']},{found['diffusion']},10)"
    assert calculated(tmp_path, [failed]) == pytest.approx([0.12300723], abs=5e-9)
