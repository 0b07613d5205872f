import importlib.util
import pickle
import sys
from types import ModuleType

import numba
import numpy as np
import pytest

from treebench.datasets.compiling import kernel

STEPS = """
from treebench.datasets.compiling.kernel import linked

@linked()
def scaled(value):
    return {factor} * value
"""
KERNELS = """
from treebench.datasets.compiling.kernel import compiled
from own_steps import scaled

OFFSET = {offset}

@compiled()
def shifted(value):
    return scaled(value) + OFFSET

@compiled()
def twice(value):
    return shifted(shifted(value))
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports two files of kernels as a new process would. Its `compilings` counts those that no cache had."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "home")
    (tmp_path / "package").mkdir()

    def anew(factor=2, offset=1):
        for name, source in (("own_steps", STEPS), ("own_kernels", KERNELS)):
            path = tmp_path / "package" / f"{name}.py"
            path.write_text(source.format(factor=factor, offset=offset))
            spec = importlib.util.spec_from_file_location(name, path)
            monkeypatch.setitem(sys.modules, name, module := importlib.util.module_from_spec(spec))
            spec.loader.exec_module(module)
        module.compilings = []
        kernel.compile_listeners[:] = [lambda: module.compilings.append(1)]
        return module

    yield anew
    kernel.compile_listeners.clear()


def outcome(module):
    return module.shifted(10), len(module.compilings)


def test_a_kernel_is_compiled_again_only_if_its_code_a_step_or_a_constant_changes(imported, tmp_path):
    changes = [{}, {}, {"factor": 3}, {"factor": 3, "offset": 2}]
    assert [outcome(imported(**each)) for each in changes] == [(21, 1), (21, 0), (31, 1), (32, 1)]
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_a_kernel_is_compiled_again_if_an_intrinsic_changes(tmp_path, monkeypatch):
    source = """
from numba import extending, types
from treebench.datasets.compiling.kernel import compiled

@extending.intrinsic
def number(_context):
    return types.int64(), lambda context, *_: context.get_constant(types.int64, {})

@compiled()
def answer():
    return number()
"""
    for number in (1, 2):
        (tmp_path / "numbers.py").write_text(source.format(number))
        module = ModuleType("with_an_intrinsic")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(compile(source.format(number), tmp_path / "numbers.py", "exec"), vars(module))
        assert module.answer() == number
        assert list(tmp_path.rglob("*.kernel"))


def test_a_kernel_from_disk_serves_both_another_kernel_and_python(imported):
    imported().shifted(10)
    module = imported()
    assert (module.twice(10), outcome(module)) == (43, (21, 1))


def test_a_package_that_cannot_be_written_to_keeps_its_kernels_in_the_users_cache(imported, tmp_path):
    (tmp_path / "package" / "__pycache__").touch()  # which stops root too, as a file's mode does not
    assert [outcome(imported()), outcome(imported())] == [(21, 1), (21, 0)]
    assert len(list((tmp_path / "home").rglob("*.kernel"))) == 1


def test_with_nowhere_to_write_a_kernel_still_runs(imported, tmp_path):
    (tmp_path / "package" / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert [outcome(imported()), outcome(imported())] == [(21, 1), (21, 1)]


def test_a_damaged_kernel_is_replaced(imported, tmp_path):
    imported().shifted(10)
    (path,) = tmp_path.rglob("*.kernel")
    content = bytearray(path.read_bytes())
    content[content.index(b"shifted") + 200] ^= 0xFF
    path.write_bytes(content)
    assert [outcome(imported()), outcome(imported())] == [(21, 1), (21, 0)]


def test_a_kernel_is_pickled_by_name_and_a_step_refuses_python(imported):
    module = imported()
    assert pickle.loads(pickle.dumps(module.shifted)) is module.shifted
    with pytest.raises(TypeError, match="Only a kernel"):
        module.scaled(1)


def test_other_peoples_numba_code_can_use_the_helpers_that_a_kernel_built(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    ours = kernel.compiled()(lambda count: np.empty(count, np.int16).size)
    theirs = numba.njit(lambda count: np.empty(count, np.int16).size + 1)
    assert (ours(3), theirs(3)) == (3, 4)
