"""Reading a user's order."""

import io

import pytest
from openpyxl import Workbook

from mmal_core import InputError
from mmal_core.io.sequences import read_order
from mmal_core.io.sheets import File

LETTERS = {"A": 3, "B": 1, "C": 0}
NAMES = {"Side discharge": 2, "All-wheel drive": 1}


def read(text, units, encoding="utf-8"):
    return read_order(File("order.csv", text.encode(encoding)), units)


@pytest.mark.parametrize(
    "text",
    [
        "A\nA\nB\nA",
        "a\r\n\r\n A \r\nb\r\nA\r\n",
        "A, A, B, A",
        "A;A;B;A;",
        "A\tA\tB\tA",
        "A A B A",
        "A A\nB A",
        "A,A,B\nA",
        "AABA",
        "A-A-B-A",
        "A -> A -> B -> A",
        "2 x A, B, A",
        "2 x A\n1 x B\n1 x A",
        "Sequence\nA\nA\nB\nA",
        "1,A\n2,A\n3,B\n4,A",
        "1 A\n2 A\n3 B\n4 A",
        "Monday's plan\n\nNo;Model;Customer\n1;A;B\n2;A;B\n3;B;C\n4;A;x",
        "Product,Qty\nA,2\nB,1\nC,0\nA,1",
    ],
)
def test_ways_to_write_an_order(text):
    assert read(text, LETTERS) == tuple("AABA")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("between", ["\n", ", ", "\t"])
def test_names_with_spaces(between, encoding):
    order = ("Side discharge", "All-wheel drive", "Side discharge")
    assert read(between.join(order), NAMES, encoding) == order


def test_a_workbook_with_numbers_for_names_and_another_sheet():
    book, saved = Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Monday")
    for row in [("Unit", "Product"), (1, 2), (2, 1), (3, 2)]:
        sheet.append(row)
    book.save(saved)
    assert read_order(File("plan.xlsx", saved.getvalue()), {"1": 1, "2": 2}) == ("2", "1", "2")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "A\nA\nX\nA",
            "order.csv, row 3: 'X' is not a product of this line. Its products are A, B",
        ),
        ("X\nA\nB\nA\nA", "row 1: 'X' is not a product"),
        ("A, A, Bee, A", "row 1, column 'C': 'Bee' is not a product"),
        ("A A X A", "'X' is not a product"),
        ("A,A,B,B", "has 2 units of A, and the plan 3. Add 1.\n.* 2 units of B, .* Remove 1.$"),
        ("A,A,B,A,C", "1 unit of C, and the plan 0.*\n.*set the number of units to 5"),
        ("Product,Qty\nA,2.5", "row 2: The quantity '2.5' is not a whole number"),
        ("999999999 x A", "999,999,999 units, and the most is 2,000"),
        ("Product", "no unit"),
        (" \n", "no unit|empty"),
    ],
)
def test_a_fault_is_named(text, said):
    with pytest.raises(InputError, match=said):
        read(text, LETTERS)
