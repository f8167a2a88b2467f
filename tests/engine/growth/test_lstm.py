"""The LSTM on unseen synthetic histories, and the monitored point."""

import numpy as np
import pytest

from engine.growth import lstm
from engine.growth.lstm_training import network, retrain, simulated
from engine.model.errors import InputError
from engine.model.growth import PointSizes
from engine.studies.growth_point import point_forecast, point_of
from tests.validation.growth import five_years_ahead, one_year_ahead

SIZES = PointSizes(od_mm=508, wall_mm=10, smts_mpa=460, length_mm=150, width_mm=80, noise_mm=0)
READINGS = "\n".join(f"{2020 + k}-06-01 {2 + 0.2 * k:.1f}" for k in range(5))


def test_it_is_as_good_as_the_paper_without_noise():
    assert one_year_ahead() < 0.01


def test_it_beats_the_simple_forecasts_on_noisy_histories():
    errors, held = five_years_ahead(1500)
    assert errors.pop("lstm") < min(errors.values()) and 0.85 < held < 0.97


def test_it_never_heals():
    falling = lstm.Histories(np.arange(5.0), np.array([[5, 4, 3, 2, 1.0]]), np.zeros(1))
    assert lstm.predict(falling, 3.0).rate_mm_yr >= 0


def test_the_arrays_give_what_pytorch_gives_and_retraining_learns():
    import torch

    model, made = network(), simulated(20, 5)
    torch.nn.utils.vector_to_parameters(torch.tensor(lstm.shipped_weights()), model.parameters())
    inputs = lstm.encoded(made.histories, made.ahead_years)[0]
    theirs = model(torch.tensor(inputs)).detach().numpy()
    assert lstm.forward(lstm.shipped_weights(), inputs) == pytest.approx(theirs, abs=1e-4)

    depth = 2 + np.random.default_rng(0).normal(0, 0.3, (300, 3))
    idle = lstm.Histories(np.array([-10.0, -5, 0]), depth, np.full(300, 0.3))
    past = lstm.Histories(idle.years[:2], depth[:, :2], idle.noise_mm)
    before, after = (
        lstm.predict(past, 5.0, each).rate_mm_yr.mean() for each in (None, retrain(idle))
    )
    assert after < 0.8 * before


def test_a_points_pressure_falls_far_faster_than_the_papers_coupling():
    found = point_forecast(point_of("A", SIZES, READINGS, "mm"))
    assert found.depth_mm[[0, 1, 5]] == pytest.approx([2.8, 3.0, 3.8], abs=0.06)
    z = 150**2 / 5080
    bulging = np.sqrt(1 + 0.3996 * z + 0.0176 * z**2) + 0.0721 * (1 - 80 / np.pi / 508) ** 6.3521
    assert found.burst_mpa[0] == pytest.approx(9200 / 498 * 0.72 / (1 - 0.28 / bulging), rel=2e-3)
    coupled = found.variants["LSTM and λ"]
    assert coupled[0] - coupled[5] == pytest.approx(0.023, rel=0.1)
    assert found.burst_mpa[0] - found.burst_mpa[5] > 20 * 0.023 and len(found.ablation()) == 3


@pytest.mark.parametrize(
    "text, message",
    [
        ("2020-01-01 2", "two readings or more"),
        ("2020-01-01 2\n2021-13-01 3", "Reading 2: '2021-13-01' is not a date"),
        ("2020-01-01 2\n2021-01-01 12", "not between zero and"),
        ("2020-01-01 2\n2020-01-01 3", "one reading a day"),
    ],
)
def test_bad_readings_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        point_of("A", SIZES, text, "mm")
