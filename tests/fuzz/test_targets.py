import pytest

from tests.fuzz.targets import TARGETS, attempt


@pytest.mark.parametrize("target", TARGETS)
def test_the_fuzzer_starts_from_inputs_that_work(target):
    seeds = TARGETS[target][1]()
    assert sum(attempt(target, seed) for seed in seeds) > len(seeds) / 2
