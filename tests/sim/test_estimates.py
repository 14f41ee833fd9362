import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from sim.campaign.estimates import Moments, OrderStatistics, percentile_ranks, rate


@pytest.mark.parametrize(
    ("successes", "trials", "interval"),
    [
        (81, 263, (0.2527, 0.3676)),
        (15, 148, (0.0578, 0.1617)),
        (0, 20, (0.0, 0.1684)),
        (20, 20, (0.8316, 1.0)),
    ],
)
def test_the_rate_interval_is_the_exact_one(successes, trials, interval):
    """Each end is the rate at which a count as far out has a chance of 2.5 %."""
    ours = rate(successes, trials)
    assert (ours["low"], ours["high"]) == pytest.approx(interval, abs=1e-4)
    assert successes == trials or stats.binom.cdf(successes, trials, ours["high"]) == pytest.approx(0.025)


@pytest.mark.parametrize("percent", [1, 50, 99, 99.9])
@pytest.mark.parametrize("count", [1, 31, 1000, 20_000])
def test_percentile_bounds_are_scipys(percent, count):
    rank, low, high = percentile_ranks(percent, count)
    reference = stats.quantile_test(np.arange(count), p=percent / 100).confidence_interval()
    assert low == np.nan_to_num(reference.low, nan=-1)
    assert high == np.nan_to_num(reference.high, nan=count)
    assert rank + 1 >= percent * count / 100 - 1e-9 > rank


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    seed=st.integers(0, 1000),
    count=st.integers(1, 30_000),
    batch_count=st.integers(1, 12),
    digits=st.sampled_from([0, 1, 12]),
    presorted=st.booleans(),
)
def test_streamed_selection_equals_sorting(seed, count, batch_count, digits, presorted):
    random = np.random.default_rng(seed)
    values = random.standard_cauchy(count).round(digits)
    values[random.random(count) < 0.05] = np.inf
    batches = np.array_split(np.sort(values) if presorted else values, batch_count)
    ranks = [0, count - 1, *random.integers(0, count, 8).tolist()]
    selected = OrderStatistics(lambda: batches).select([-1, *ranks, count])
    assert [selected[rank] for rank in ranks] == np.sort(values)[ranks].tolist()
    assert (selected[-1], selected[count]) == (-np.inf, np.inf)


def test_merged_moments_equal_numpys():
    values = np.random.default_rng(0).normal(3e8, 2.0, 5000)
    moments = Moments()
    for batch in np.split(values, [0, 1, 700]):
        moments.add(batch)
    assert moments.mean == pytest.approx(values.mean(), rel=1e-14)
    assert moments.standard_deviation == pytest.approx(values.std(ddof=1), rel=1e-7)
