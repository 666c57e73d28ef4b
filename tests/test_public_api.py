"""What a program may rely on stays as it is, and the manual lists it."""

from pathlib import Path

from tests.public_api import facts, has_signature, parameters, public_names

ROOT = Path(__file__).resolve().parent.parent
PINNED = ROOT / "tests" / "fixtures" / "api.txt"


def test_the_public_surface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text().splitlines()), set(facts())
    assert sorted(pinned - present) == [], "This breaks programs written against a release."
    assert sorted(present - pinned) == [], f"If these are to be public, add them to {PINNED.name}."


def test_the_manual_has_every_public_name_with_its_parameters():
    page = (ROOT / "docs" / "api.md").read_text().replace("*, ", "").replace('"', "'")
    for name, value in public_names():
        entry = name.split(".")[-1]
        if has_signature(value) and name not in ("Result", "Proof", "operators.Region"):
            entry += f"({', '.join(text for text, _ in parameters(value))})"
        assert f"`{entry}" in page
