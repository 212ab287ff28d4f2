import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.planning.economics import internal_rate_of_return, net_present_value


@given(st.floats(-0.3, 3).filter(lambda rate: abs(rate) > 1e-3), st.integers(1, 60))
def test_an_annuity_returns_the_rate_that_priced_it(rate, years):
    price = (1 - (1 + rate) ** -years) / rate
    assert net_present_value([0] + [1] * years, rate) == pytest.approx(price)
    assert internal_rate_of_return([-price] + [1] * years) == pytest.approx(rate, abs=1e-9)


def test_no_root_and_two_roots_give_no_rate():
    # The third is nil at both 10 % and 20 %.
    found = internal_rate_of_return([[-1, -1, -1], [1, 1, 1], [-100, 230, -132], [-100, 0, 121]])
    assert found == pytest.approx([np.nan, np.nan, np.nan, 0.1], nan_ok=True)


def test_a_bad_last_year_does_not_hide_the_rate():
    cash = [-100] + [15] * 30 + [-40]
    assert net_present_value(cash, -0.49) < 0 < net_present_value(cash, 0)
    rate = internal_rate_of_return(cash)
    assert rate > 0.1
    assert net_present_value(cash, rate) == pytest.approx(0, abs=1e-8)
