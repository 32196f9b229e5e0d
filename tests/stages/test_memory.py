"""A remembered result is given only for the very same inputs."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from isohyet.config.spatial import VariogramSettings
from isohyet.stages.memory import Memory
from isohyet.stats.spatial.fields import Field, SamplingErrors, Sites

SITES = Sites(np.arange(8.0).reshape(4, 2), {"elevation": np.ones(4)})
FIELD = Field("rain", np.arange(4), SITES, np.ones(4), SamplingErrors(np.ones(4)))
SETTINGS = VariogramSettings()


def answer(*inputs, given):
    return given


@pytest.fixture
def saved(tmp_path):
    memory = Memory()
    memory(answer, FIELD, SETTINGS, given="first")
    memory.save(tmp_path / "memory.npz")
    return tmp_path / "memory.npz"


def test_equal_inputs_get_the_saved_result(saved):
    copy = pickle.loads(pickle.dumps(FIELD))
    assert Memory([saved])(answer, copy, VariogramSettings(), given="second") == "first"


@pytest.mark.parametrize(
    "inputs",
    [
        (replace(FIELD, values=np.nextafter(FIELD.values, 2)), SETTINGS),
        (replace(FIELD, values=np.ones((2, 2))), SETTINGS),
        (replace(FIELD, sites=Sites(SITES.points_m)), SETTINGS),
        (replace(FIELD, errors=SamplingErrors(np.full(4, 2.0))), SETTINGS),
        (replace(FIELD, is_log=True), SETTINGS),
        (FIELD, VariogramSettings(bins=7)),
    ],
)
def test_the_least_change_is_worked_out_again(saved, inputs):
    assert Memory([saved])(answer, *inputs, given="second") == "second"


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:60], lambda b: b.replace(b"first", b"wrong")]
)
def test_a_damaged_file_is_forgotten(saved, damage):
    saved.write_bytes(damage(saved.read_bytes()))
    assert Memory([saved])(answer, FIELD, SETTINGS, given="second") == "second"


def test_what_a_run_did_not_need_is_not_kept(saved):
    memory = Memory([saved])
    memory(answer, 1, given="other")
    memory.save(saved)
    assert Memory([saved])(answer, FIELD, SETTINGS, given="second") == "second"
