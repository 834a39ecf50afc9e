import json
import logging
import os
import shutil
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

import verify
from verify._cli import main
from verify._closed import census, values
from verify._paper import models
from verify._propagator import engine, modes

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    os.environ["EIGENVERIFY_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def cli(tmp_path):
    """The real command in an empty folder. Whatever happens, it may not show a traceback."""

    def call(*arguments, status=0, **options):
        command = [sys.executable, "-m", "verify", *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, **options)
        assert "Traceback" not in result.stderr
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return call


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Like `cli`, but in this process, which is quicker and lets a test plant a fault."""
    monkeypatch.chdir(tmp_path)
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    log = logging.getLogger("eigenverify")

    def call(*arguments, status=0):
        # `main` sets up the whole process, and the other tests must not notice.
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["eigenverify", *map(str, arguments)])
            patch.setattr(log, "handlers", [])
            for name in ("stdout", "stderr", "unraisablehook"):
                patch.setattr(sys, name, getattr(sys, name))
            with pytest.raises(SystemExit) as ending:
                main()
        result = subprocess.CompletedProcess(arguments, ending.value.code, *capsys.readouterr())
        assert result.returncode == status, result.stdout + result.stderr
        return result

    yield call
    log.setLevel(logging.NOTSET)
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.fixture
def judged(tmp_path):
    """The check for one claim."""

    def call(problem="thin-film", define=None, modes=24, **claim):
        lines = ["[define]", *(f"{json.dumps(k)} = {json.dumps(v)}" for k, v in (define or {}).items())]
        lines += ["[[claim]]", 'id = "claim"', *(f"{key} = {json.dumps(value)}" for key, value in claim.items())]
        (tmp_path / "claims.toml").write_text("\n".join(lines))
        return verify.audit(tmp_path / "claims.toml", problem, modes=modes)["claim"]

    return call


@pytest.fixture
def fresh():
    def clear():
        for cached in (census.census, values._cached, engine._modes, modes._solved, models._solved):
            cached.cache_clear()

    clear()
    yield
    clear()


@pytest.fixture
def require():
    def check(tool):
        if not shutil.which(tool):
            assert not os.environ.get("CI"), f"{tool} must be installed in CI"
            pytest.skip(f"{tool} is not installed")

    return check


@pytest.fixture
def no_repairs(monkeypatch):
    monkeypatch.setattr("verify._audit.explanations.explain.repairs", lambda *_: ())


@pytest.fixture
def scale(monkeypatch):
    """Plants a fault: one result of a generated routine takes on a factor."""

    def plant(module, routine, entry, factor):
        right = getattr(module, routine)

        def wrong(ctx, *arguments):
            results = list(right(ctx, *arguments))
            results[entry] = results[entry] * factor(ctx)
            return results

        monkeypatch.setattr(module, routine, wrong)

    return plant


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker waits for it at the end."""
    items.sort(key=lambda item: item.path.name != "test_install.py")
