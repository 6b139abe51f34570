"""Independent, repeatable streams of random numbers from one seed."""

from dataclasses import dataclass

import numpy as np

# What a seed's independent streams are for.
REPORT, SEARCH, SWARM, CONVERGENCE, PATHS = range(5)


@dataclass(frozen=True)
class Stream:
    """Random numbers that are the same whenever the seed, purpose and run are."""

    seed: int
    purpose: int = REPORT
    run: int = 0

    def generator(self, part: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64([self.purpose, self.run, part, self.seed]))


# The parts of a stream.
WEAR, SHOCKS, BRIDGE = range(3)
