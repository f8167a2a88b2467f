"""Every use of PyTorch. The Windows build ships those of its files that these cases load."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from engine.growth import lstm
from engine.growth.lstm_training import retrain
from engine.model.progress import Progress
from engine.selftest._probability import sampled
from engine.selftest.case import Check


def neural_surrogate(folder: Path, progress: Progress) -> Iterator[Check]:
    yield sampled("neural", progress)


def lstm_retraining(folder: Path, progress: Progress) -> Iterator[Check]:
    years, first = np.arange(5.0), np.linspace(1, 3, 60)[:, None]
    histories = lstm.Histories(years, first + 0.2 * years, np.full(60, 0.05))
    later = lstm.predict(histories, 1.0, retrain(histories, progress))
    yield Check("Mean depth rate [mm/yr]", 0.2, later.rate_mm_yr.mean(), 0.15)
