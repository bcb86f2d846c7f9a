"""The fusion network's cases, as its fit draws them."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from unblur.arrays import Turn
from unblur.passes.evidence import gather_evidence
from unblur.passes.inversion import Deconvolved
from unblur.pixels.tone import Tone
from unblur_lab import fusion_stream
from unblur_lab.fusion_stream import Stream, turned


@settings(derandomize=True, deadline=None)
@given(st.builds(Turn, st.booleans(), st.booleans(), st.booleans()))
def test_a_turned_case_is_that_of_the_turned_frame(turn):
    def case(planes):
        found = gather_evidence(planes[0], Deconvolved(*planes[1:]), 0.01, 2, Tone())
        # The rim of the evidence is spoilt.
        inner = np.s_[..., 6:-6, 6:-6]
        signs = np.moveaxis(found.signs[inner], 0, 2)
        return {"signs": signs, "steps": found.steps[inner], "busy": found.contrast[inner]}

    planes = np.random.default_rng(0).random((5, 40, 48), np.float32)
    wanted = case(np.ascontiguousarray(turn.apply(planes)))
    for name, values in case(planes).items():
        assert np.allclose(turned(name, values, turn), wanted[name], atol=1e-4)


def test_a_resumed_fit_gets_the_same_cases(tmp_path, monkeypatch):
    monkeypatch.setattr(fusion_stream, "_KEPT", 15)
    scenes = [[tmp_path / f"{number}.npz"] for number in range(60)]
    for number, (path,) in enumerate(scenes):
        np.savez(path, number=number)
    whole, resumed = Stream(scenes, 60), Stream(scenes, 60)
    for progress in np.linspace(0, 0.5, 40):
        whole.advance(progress)
    resumed.advance(0.5)
    assert whole.cases == resumed.cases
    whole.advance(1)
    assert [case["number"] for case in whole.cases] == list(range(45, 60))
    assert whole.drawn == 60
