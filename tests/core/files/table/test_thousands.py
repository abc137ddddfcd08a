"""A number such as 1.200 that the rest of its file does not explain."""

import pytest

from fragilis.files.table.text import text_grid


@pytest.mark.parametrize(
    ("text", "titles"),
    [
        ("id;value\na;800\nb;1.200", ["Point in doubt"]),
        ("id;value\na;800\nb;1,200", ["Comma in doubt"]),
        ("id;value\na;0.5\nb;1.200", []),
        ("id,value\na,800\nb,1.200", []),
    ],
)
def test_a_mark_that_may_part_thousands_is_doubted(text, titles):
    notices = []
    text_grid(text, "assets.csv", notices.append)
    assert [notice.title for notice in notices if notice.is_caution] == titles
