"""What nvcc and the linker made of the GPU code."""

import re
import subprocess

import pytest
from support import PROGRAM, ROOT


def built_object(name):
    found = sorted(PROGRAM.parent.glob(f"**/{name}.o"))
    if not found:
        pytest.skip("built without nvcc")
    return found[0]


def defined_symbols(path):
    listed = subprocess.check_output(["nm", "--defined-only", "--extern-only", "--demangle", path], text=True)
    return {line.split(maxsplit=2)[2] for line in listed.splitlines()}


def test_the_two_builds_of_the_kernels_share_no_thrust_symbol():
    """The linker keeps one of each, and the GPU would then get the host's pointers."""
    gpu, host = defined_symbols(built_object("gpu.cu")), defined_symbols(built_object("thrust_host.cpp"))
    assert any("cub::" in name for name in gpu) and any("HostDevice" in name for name in host)
    assert not {name for name in gpu & host if re.search(r"\b(thrust|cub|kernels)::", name)}


def test_the_host_build_of_thrust_has_a_namespace_of_its_own():
    """Whatever Thrust's version, and whatever the compiler left of it after inlining."""
    listed = subprocess.check_output(["nm", "--demangle", built_object("thrust_host.cpp")], text=True)
    assert "peatvox_host::thrust::" in listed
    assert not re.search(r"(?<!peatvox_host::)\bthrust::", listed)


@pytest.mark.parametrize(
    ("known", "oldest", "codes"),
    [
        ("sm_70 sm_72 sm_75 sm_80 sm_86 sm_87", 70, "70-real;75-real;80-real;86"),  # CUDA 11.7
        ("sm_75 sm_80 sm_86 sm_87 sm_88 sm_89 sm_90 sm_100", 75, "75-real;80-real;86-real;89-real;90"),
    ],
)
def test_a_package_is_built_for_the_gpus_that_its_nvcc_knows(tmp_path, known, oldest, codes):
    script = tmp_path / "codes.cmake"
    script.write_text(
        f'include({ROOT}/cmake/GpuCodes.cmake)\npeatvox_gpu_codes(all "{known}" {oldest})\nmessage("${{all}}")'
    )
    assert subprocess.run(["cmake", "-P", script], capture_output=True, text=True).stderr.strip() == codes


@pytest.mark.parametrize(
    ("own", "by_pip", "codes"),
    [
        ("", "", "75"),
        ("8.6\n", "", "75;86-real"),
        ("", "2", "none"),
        ("NVIDIA-SMI has failed with driver 580.1\n", "2", "none"),
        ("6.1\n", "2", "none"),
        ("8.6\n9.0\n8.6\n", "2", "86-real;90-real"),
        ("12.0\n", "2", "75"),
    ],
)
def test_pip_builds_only_for_the_gpus_of_this_computer(tmp_path, own, by_pip, codes):
    script = tmp_path / "codes.cmake"
    script.write_text(
        f'include({ROOT}/cmake/GpuCodes.cmake)\npeatvox_own_gpu_codes(own "sm_75 sm_86 sm_90" 75 "{own}" "{by_pip}")\n'
        'if(NOT DEFINED own)\nset(own none)\nendif()\nmessage("${own}")'
    )
    assert subprocess.run(["cmake", "-P", script], capture_output=True, text=True).stderr.strip() == codes
