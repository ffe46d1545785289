"""The snippets of the manual run, and print what the manual says that they print."""

import pytest

from tests.docs.pages import PAGES, follow
from tests.docs.quotations import matches, refreshed

PRINTED = "FAIL: 1.40 N·m at block_2.\n\nWhat to change:\n  - Align it.\n  - Bore it.\n\nDone.\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_print_what_is_quoted(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # `cadlink addin install` must not touch the FreeCAD of whoever runs the tests.
    monkeypatch.setenv("FREECAD_USER_DATA", str(tmp_path / "FreeCAD"))
    for quotation in follow(page):
        assert matches(quotation.quoted, quotation.printed), (
            f"quoted:\n{quotation.quoted}\nprinted:\n{quotation.printed}\n"
            "If the change is right, run `python -m tests.docs.quotations`."
        )


@pytest.mark.parametrize(
    ("quoted", "expected"),
    [
        (PRINTED, True),
        ("FAIL: 1.42 N·m\nat block_2.\n...\n", True),
        ("...\n  - Align it.\n...\nDone.\n", True),
        ("FAIL: 1.6 N·m at block_2.\n...\n", False),
        ("FAIL: 1.4 N·m at block_3.\n...\n", False),
        ("PASS: 1.4 N·m at block_2.\n...\n", False),
        ("FAIL: 1.4 N·m at block_2.\n", False),
        ("...\n  - Bore it.\n...\n  - Align it.\n...\n", False),
        ("...\n  - Bore it.\n", False),
    ],
)
def test_a_quotation_may_only_leave_out_wrap_and_round(quoted, expected):
    assert matches(quoted, PRINTED) == expected


def test_refreshing_keeps_what_a_quotation_leaves_out():
    old = "FAIL: 3 N·m in block_2.\n...\nWhat to do:\n  - Align it.\n...\n"
    new = "FAIL: 1.40 N·m at block_2.\n...\nWhat to change:\n  - Align it.\n...\n"
    assert refreshed(old, PRINTED) == new
