"""A file that is long enough to be read on several threads."""

import numpy as np
import pytest

ROWS = 210_000


@pytest.mark.parametrize("last", ["", "1,2,3,4,5,6\n"])
def test_a_long_file_keeps_its_order_and_its_row_numbers(read, last):
    rows = "".join(f"{n}.5,Metal loss,{n % 70 + 5},{n % 300 + 10}\n" for n in range(ROWS))
    run = read("Distance [m],Event,Depth [%],Length [mm]\n" + rows + last)
    n = np.arange(ROWS)
    found = run.anomalies[["row", "distance_m", "depth_pct", "length_mm"]].to_numpy()
    assert (found == np.c_[n + 2, n + 0.5, n % 70 + 5, n % 300 + 10]).all()
    assert [row.row for row in run.unreadable] == [ROWS + 2] * bool(last)
