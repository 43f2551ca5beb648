import pytest
from hypothesis import given
from hypothesis import strategies as st

from hecore.teach._reading import read_number


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("£7,918", (7918, 7.918)),
        ("7.918", (7.918, 7918)),
        ("7918.1", (7918.1,)),
        ("7 918,1", (7918.1,)),
        ("7\u202f918,1 €", (7918.1,)),
        ("7.918,10", (7918.1,)),
        ("7'918.1", (7918.1,)),
        ("1,234,567", (1234567,)),
        ("0,035", (0.035,)),
        (".5", (0.5,)),
        ("7.9k", (7900,)),
        ("NZ$1.2 million", (1.2e6,)),
        ("23%", (0.23,)),
        ("3.5 per cent", (0.035,)),
        ("−£250", (-250,)),
        ("£-250", (-250,)),
        ("(250)", (-250,)),
        ("1.15e-42", (1.15e-42,)),
        ("2 x 10^3", (2000,)),
        ("1/4", (0.25,)),
        ("£7918 per QALY", (7918,)),
        ("7918/QALY", (7918,)),
        ("12 months", (12,)),
    ],
)
def test_numbers_as_people_type_them(text, values):
    assert read_number(text).values == values


@pytest.mark.parametrize(
    "text", ["", "lots", "1 2", "1,2,3", "5 or 6", "1/0", "--5", "nan", "1e999", "10²", "9" * 99]
)
def test_what_is_not_one_number(text):
    assert read_number(text).values == ()


@given(st.integers(-(10**11), 10**11))
def test_british_and_continental_forms_agree(pence):
    british = f"{pence / 100:,.2f}"
    for text in (british, british.translate(str.maketrans(",.", ".,")), british.replace(",", " ")):
        assert read_number(text).values == (pence / 100,)


@given(st.text("0123456789.,-+ekm%£/()' ", max_size=12) | st.text(max_size=12))
def test_no_text_is_an_error(text):
    assert all(abs(value) < float("inf") for value in read_number(text).values)
