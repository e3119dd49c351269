import sys

import pytest

import run


@pytest.mark.parametrize(
    ("python", "cause"),
    [
        ((15, "linux-x86_64", "x86_64", True, False), "this is 3.15"),
        ((13, "win-arm64", "ARM64", True, False), "Windows on ARM"),
        ((14, "macosx-10.15-universal2", "x86_64", True, False), "Intel Mac"),
        ((12, "win32", "AMD64", False, False), "64-bit"),
    ],
)
def test_a_python_without_builds_is_told_the_cause(python, cause):
    assert cause in run.describe_unsupported_python(*python)


def test_the_connection_is_blamed_only_when_it_failed():
    missing = "ERROR: No matching distribution found for onnxruntime>=1.23"
    assert "no build of onnxruntime" in run.explain_pip_failure(missing)
    assert "connection" in run.explain_pip_failure(f"NewConnectionError\n{missing}")
    assert "disk is full" in run.explain_pip_failure("OSError: [Errno 28] No space left on device")


def test_an_old_linux_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(run.platform, "libc_ver", lambda: ("glibc", "2.31"))
    cause = run.explain_pip_failure(
        "ERROR: No matching distribution found for PySide6-Addons>=6.10"
    )
    assert "glibc 2.31" in cause
    assert "Python" not in cause


def test_arm_processors_need_newer_systems():
    assert run.describe_outdated_system(("glibc", "2.36"), "", "x86_64") == ""
    assert "needs 2.39" in run.describe_outdated_system(("glibc", "2.36"), "", "aarch64")
    assert run.describe_outdated_system(("", ""), "13.6", "x86_64") == ""
    assert "need macOS 13" in run.describe_outdated_system(("", ""), "12.7", "x86_64")
    assert "need macOS 14" in run.describe_outdated_system(("", ""), "13.6", "arm64")


@pytest.mark.skipif(sys.platform == "win32", reason="it uses shell scripts as Pythons")
def test_another_installed_python_is_used_if_it_fits(tmp_path, monkeypatch):
    (too_new := tmp_path / "python").write_text(
        """#!/bin/sh\necho '[15, "linux-x86_64", "x86_64", true, false]'\n"""
    )
    too_new.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    with pytest.raises(run.SetUpError, match=r"this is 3\.15"):
        run.find_supported_python(str(too_new))
    (tmp_path / "python3.12").symlink_to(sys.executable)
    assert run.find_supported_python(str(too_new)) == ["python3.12"]
