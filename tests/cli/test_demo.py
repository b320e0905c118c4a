import json
from dataclasses import replace

import pytest

from gdmux import GdmuxError, Scheme
from gdmux_sim.bench import demo


@pytest.mark.parametrize("arch", ["parallel", pytest.param("serial", marks=pytest.mark.slow)])
def test_demo(gdmux, arch):
    text = gdmux("demo --arch", arch).stdout
    for line in ("1 0 0 7 0 6 6 7 0 6 7 6 7 7 6", "1 0 7 6 7\n", "1 11 9 14 13", "1 11\n", "PASS"):
        assert line in text
    assert "2 symbols were destroyed on the line; the demux found and corrected 2." in text


@pytest.mark.slow
def test_the_guarded_act_in_json(gdmux):
    report = json.loads(gdmux("demo --json").stdout)
    users, (mux, demux) = report["guarded"]["users"], report["guarded"]["stages"]
    assert len(report["examples"]) == 2
    assert mux["output"] == Scheme(guard=4).encode(users).tolist()
    assert sum(a != b for a, b in zip(mux["output"], demux["input"], strict=True)) == 2
    assert (demux["output"], demux["error"], demux["corrected"]) == (users, False, 2)


@pytest.mark.slow
def test_an_act_whose_data_does_not_come_back_fails():
    def destroy_three(frames):
        return frames ^ ([1, 2, 3] + [0] * 12)

    act = replace(demo.guarded("serial"), damage={"demux": destroy_three})
    with pytest.raises(GdmuxError, match="did not come back from demux"):
        demo.play([act], None)
