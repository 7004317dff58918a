from pathlib import Path

import numpy as np

from alm.balance_sheet.run_offs import RunOff
from alm.balance_sheet.scenarios import Chunk
from alm.stages.common.kept_run_offs import FOLDER, KeptRunOffs


def test_a_run_off_is_worked_out_again_only_if_something_differs_or_it_is_damaged():
    rates, asked = np.random.default_rng(0).random((4, 6)), []

    def is_worked_out(stamp="one", world="calm", rates=rates):
        asked.clear()
        chunk = Chunk(np.arange(6), {"rate": rates}, None)
        found = KeptRunOffs(stamp)(world, chunk, lambda: asked.append(1) or RunOff(rates, 2 * rates, -rates))
        assert np.array_equal(found.liability, 2 * rates)
        return bool(asked)

    assert [is_worked_out(), is_worked_out()] == [True, False]
    (path,) = FOLDER.glob("*/*")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert [is_worked_out(), is_worked_out()] == [True, False]
    assert is_worked_out(world="wild")
    assert is_worked_out(rates=rates + 1e-9)
    assert is_worked_out(stamp="two")
    assert [*map(Path, FOLDER.iterdir())] == [FOLDER / "two"]
