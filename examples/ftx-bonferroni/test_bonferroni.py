import pytest

import ftx.testing


@pytest.mark.parametrize("check", ftx.testing.conformance("bonferroni"), ids=str)
def test_conformance(check):
    check()
