import numpy as np
import pytest
from helpers import uniform

from ssp_gis.core.common.balls import Balls


@pytest.mark.parametrize("size", [0, 1, 2, 600])
@pytest.mark.parametrize("spread", [0, 1.5])
def test_balls_of_all_sizes_meet_as_by_trying_every_pair(size, spread):
    centre = uniform(600, size)[:size]
    radius = np.random.default_rng(size).lognormal(8, spread, size)
    meet = abs(centre - centre[:, None]) <= radius + radius[:, None]
    balls = Balls(centre, radius)
    for found, expected in ((balls.meeting(balls), meet), (balls.pairs(), np.triu(meet, 1))):
        assert sorted(np.transpose(found).tolist()) == np.argwhere(expected).tolist()
