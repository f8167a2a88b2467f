"""Seeded. `benchmark listing-forms` runs many more seeds."""

import random
from pathlib import Path

import numpy as np
import pytest

from engine.model.errors import InputError
from engine.model.mapping import ListingMapping, QuestionError
from engine.readers.listing import read_listing
from tests.engine.readers.forms import LOSSES, WELDS, damage, write_line


def check_mix(seed, path):
    written = write_line(seed)
    path.write_bytes(written.content)
    if written.answers:
        with pytest.raises(QuestionError) as refusal:
            read_listing(path)
        [question], [answer] = refusal.value.questions, written.answers
        assert question.topic == answer.topic
        [chosen] = [c.answer for c in question.choices if c.answer.value == answer.value]
        by_header = read_listing(path, mapping=ListingMapping((chosen,)))
    run = read_listing(path, mapping=ListingMapping(tuple(written.answers)))
    assert not written.answers or by_header.anomalies.equals(run.anomalies)

    loss = run.metal_loss()
    loss = loss.assign(depth_pct=loss["depth_pct"].fillna(100 * loss["depth_mm"] / loss["wall_mm"]))
    expected = [
        (WELDS[n][0] + offset, offset, percent, length, hours, WELDS[n][2], WELDS[n][1])
        for n, offset, percent, length, hours in LOSSES
    ]
    names = ["distance_m", "to_weld_m", "depth_pct", "length_mm", "clock_h", "wall_mm", "joint"]
    assert loss[names].to_numpy(float) == pytest.approx(np.array(expected), abs=1e-4)
    assert run.counts() == {"metal_loss": 5, "welds": 8, "cracks": 0, "other": 0, "unreadable": 0}
    assert run.welds["row"][0] == written.first_row
    assert (loss["problem"] == "").all()
    return bool(written.answers)


def check_damage(seed, path):
    """Whether the file was refused. Anything but a run or a plain message is a fault."""
    chance = random.Random(seed)
    others = sorted((Path(__file__).parent / "files").glob("synthetic.*"))
    sound = chance.choice(others).read_bytes() if seed % 5 == 0 else write_line(seed).content
    path.write_bytes(damage(sound, chance))
    try:
        read_listing(path)
    except InputError as refusal:
        assert path.name in str(refusal) and len(str(refusal)) < 5000
        return True
    return False


@pytest.mark.parametrize("seed", range(60))
def test_a_mix_of_forms_reads_back_equal_or_raises_the_right_question(seed, tmp_path):
    check_mix(seed, tmp_path / "line.dat")


def test_damaged_files_give_only_messages(tmp_path):
    refused = [check_damage(seed, tmp_path / "line.dat") for seed in range(80)]
    assert any(refused) and not all(refused)
