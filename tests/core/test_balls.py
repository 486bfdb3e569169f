import numpy as np
import pytest
from helpers import uniform

from ssp_gis.core.balls import Balls


@pytest.mark.parametrize("size", [0, 1, 2, 600])
def test_balls_of_all_sizes_meet_as_by_trying_every_pair(size):
    centre, radius = uniform(600, size)[:size], np.random.default_rng(size).lognormal(6, 1.5, size)
    meet = abs(centre - centre[:, None]) <= radius + radius[:, None]
    balls = Balls(centre, radius)
    for found, expected in ((balls.meeting(balls), meet), (balls.pairs(), np.triu(meet, 1))):
        assert sorted(np.transpose(found).tolist()) == np.argwhere(expected).tolist()
