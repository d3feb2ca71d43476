import numpy as np
import pytest

import tandem_mip as tm


def test_a_routed_plant_is_sparse_and_has_families():
    plant = tm.generate(100, routed=True, loops=10, max_size=11)
    assert plant == tm.generate(100, routed=True, loops=10, max_size=11)
    assert 5 < np.count_nonzero(plant.flows + plant.flows.T) / 100 < 10
    assert tm.solve(plant, "ils:effort=0.002").objective < 0.45 * plant.total_flow


def test_a_routed_floor_carries_the_usual_load():
    usual, routed = (tm.generate(30, problem="workload", routed=each) for each in (False, True))
    assert routed.total_flow == pytest.approx(usual.total_flow, rel=1e-3)
    assert (routed.flows != usual.flows).any()


def test_a_routed_plant_takes_no_density():
    with pytest.raises(tm.InputError, match="no density"):
        tm.generate(20, routed=True, density=0.5)
