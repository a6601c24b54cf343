import pytest

from tests.validation.page import GROUPS


@pytest.mark.parametrize("group", GROUPS.values(), ids=GROUPS)
def test_values_agree_with_their_sources(group):
    comparisons = list(group())
    assert comparisons
    assert [one for one in comparisons if not one.difference <= one.tolerance] == []
