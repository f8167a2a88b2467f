"""Many more seeds of the reader's property test and of its fuzz test."""

import tempfile
from pathlib import Path

from tests.engine.readers.test_listing_mixes import check_damage, check_mix

MIXES, DAMAGED = 300, 600


def main(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "line.dat")
        asked = sum(check_mix(seed, path) for seed in range(MIXES))
        print(f"{MIXES} mixes of forms read back equal, {asked} of them after the right question")
        refused = sum(check_damage(seed, path) for seed in range(DAMAGED))
        print(f"{DAMAGED} damaged files: {refused} refused with a message, and the rest read")
