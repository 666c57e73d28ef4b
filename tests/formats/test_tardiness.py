import re

import pytest

from deap_hybrid import InputError
from deap_hybrid.formats import read_tardiness


def numbers(problem):
    return [list(row) for row in (problem.durations, problem.weights, problem.due_dates)]


@pytest.mark.parametrize(
    "content",
    [
        "job,duration,weight,due\nA,3,2,4\nB,1.5,1,0\n",
        "Due date;Priority;Order no;Processing time (h)\n4;2;A;3\n0;1;B;1,5\n",
        "id,p,w,d\nA,3,2,4\nB,1.5,1,0\n",
    ],
)
def test_columns_are_found_by_their_usual_names(write, content):
    problem = read_tardiness(write(content))
    assert (numbers(problem), problem.job_names) == ([[3, 1.5], [2, 1], [4, 0]], ["A", "B"])


def test_weights_may_be_left_out(write, notes):
    assert numbers(read_tardiness(write("duration,due\n3,4\n"))) == [[3], [1], [4]]
    assert "each of weight 1" in notes.text


def test_a_list_of_numbers_holds_one_instance_or_several(write):
    assert numbers(read_tardiness(write("3 1\n2 1\n4 0\n"))) == [[3, 1], [2, 1], [4, 0]]
    file = write("3 1 2 1\n4 0 5 6\n7 8 9 9\n")
    assert numbers(read_tardiness(file, 2, jobs=2)) == [[5, 6], [7, 8], [9, 9]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("job,duration,Termin\nA,3,4\n", {}, "Name one with --column due=HEADER"),
        ("job,duration,due\nA,3,2024-05-01\n", {}, "row 2, column 3 (due) is '2024-05-01'"),
        ("job,duration,due\nA,-3,4\n", {}, "row 2, column 2 (duration) is '-3'"),
        ("job,duration,due\nA,3,4\n", {"jobs": 2}, "--jobs is 2, but in.csv has 1"),
        ("1 2 3 4 5 6 7\n", {}, "set the number of jobs with --jobs"),
        ("1 2 3 4 5 6 7\n", {"jobs": 2}, "has 7 numbers, but each instance of 2 jobs has 6"),
        ("1 2 3 4 5 6\n", {"jobs": 1, "instance": 0}, "no instance 0"),
    ],
)
def test_errors_give_the_place(write, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_tardiness(write(content), **options)


@pytest.mark.parametrize("jobs", [40, 50, 100])
def test_the_size_of_public_instances_is_inferred(data, jobs):
    path = data / "wt" / f"wt{jobs}.txt"
    last = [int(word) for word in path.read_text().split()[-3 * jobs :]]
    assert numbers(read_tardiness(path, 125)) == [last[:jobs], last[jobs:-jobs], last[-jobs:]]
