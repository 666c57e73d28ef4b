import re

import pytest

from deap_hybrid import InputError
from deap_hybrid.formats import read_product

WORTHS = "id,size:S,size:L,price:9,price:12,none\n1,1,0,2,-2,2.5\n2,0,3,1,0,2\n"
BARE = "size:S,size:L,price:9,price:12\n1,0,2,-2\n0,3,1,0\n"


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("a:1,b:x,A : 2,b:y_z", {"a": ["1", "2"], "b": ["x", "y_z"]}),
        ("att1_lev1,att1_lev2,price_1,price_2", {"att1": ["lev1", "lev2"], "price": ["1", "2"]}),
        ("tv_size_1,tv_size_2,tv_os_a,tv_os_b", {"tv_size": ["1", "2"], "tv_os": ["a", "b"]}),
        ("brand_Acme_Pro,brand_Zed,hold_out,respondent_id", {"brand": ["Acme_Pro", "Zed"]}),
    ],
)
def test_headers_name_attributes_and_levels(write, headers, expected):
    problem = read_product(write(f"{headers},Status Quo\n1,2,3,4,0\n"))
    assert dict(zip(problem.attribute_names, problem.level_names, strict=True)) == expected


def test_weights_count_and_ignored_columns_are_named(write, notes):
    problem = read_product(write("a_1,a_2,none,Weight,age\n1,0,0.5,3,40\n0,1,0.5,1,50\n"))
    assert problem.evaluate([0])[0] == 3 * problem.evaluate([1])[0] > 0
    assert "ignored: age." in notes.text


def test_the_status_quo_is_the_best_alternative(write):
    rivals = write("name,Price,size\nAcme,9,s\nZed,12,L\n", "c.csv")
    assert read_product(write(BARE), competitors=rivals).status_quo.tolist() == [3, 3]
    file = write("a:1,a:2,competitor:Acme,competitor:Zed,none\n0,0,1,2,0\n0,0,1,0,3\n")
    assert read_product(file).status_quo.tolist() == [2, 3]
    file = write("a:1,a:2,Acme,Zed\n0,0,1,2\n0,0,1,0\n")
    assert read_product(file, columns={"status_quo": ["Acme", "Zed"]}).status_quo.tolist() == [2, 1]


@pytest.mark.parametrize(
    "margins",
    [
        "attribute,level,margin\nprice,9,9\nSize,l,-2\nprice,12,12\n",
        "level,margin\nprice:9,9\nsize_L,-2\nprice:12,12\n",
    ],
)
def test_margins_are_joined_by_name(write, notes, margins):
    problem = read_product(write(WORTHS), objective="profit", margins=write(margins, "m.csv"))
    assert [problem.evaluate(product)[0] for product in ([0, 0], [1, 0], [1, 1])] == [9, 7, 10]
    assert "no margin, so 0, for size:S" in notes.text


@pytest.mark.parametrize(
    ("content", "margins", "message"),
    [
        (WORTHS.replace("-2", ""), None, "row 2, column 5 (price:12) is empty"),
        (WORTHS.replace("size:L", "colour:"), None, "column 3 is 'colour:'; the attribute colour"),
        (WORTHS.replace("size:L", "size:S"), None, "column 3 is 'S', a duplicate of row 1"),
        (WORTHS.replace("\n2,", "\n1,"), None, "row 3, column 1 (id) is '1', a duplicate"),
        (BARE, None, "has no status quo"),
        ("a,b,none\n1,2,3\n", None, "has no columns headed attribute:level"),
        (
            WORTHS,
            "size,XL,1",
            "m.csv, row 2, column 2 (level): 'XL' is not among the levels of size",
        ),
        (WORTHS, "hue,S,1", "row 2, column 1 (attribute): 'hue' is not among the attributes"),
        (WORTHS, "size,S,1\nsize,s,2", "row 3, column 2 (level) is 'size:S', a duplicate"),
    ],
)
def test_errors_give_the_row_and_column(write, content, margins, message):
    margins = margins and write(f"attribute,level,margin\n{margins}\n", "m.csv")
    with pytest.raises(InputError, match=re.escape(message)):
        read_product(write(content), margins=margins)


def test_profit_needs_margins(write):
    with pytest.raises(InputError, match="needs --margins"):
        read_product(write(WORTHS), objective="profit")


def test_the_public_survey_reads_as_it_is(data, notes):
    problem = read_product(data / "conjoint" / "cbc_partworths.csv")
    assert list(map(len, problem.level_names)) == [3, 2, 4, 4, 2, 4, 6, 6, 6]
    assert problem.respondent_names == [str(number) for number in range(1, 106)]
    assert "ignored: hot, group." in notes.text
