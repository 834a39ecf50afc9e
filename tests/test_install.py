"""The wheel, in a new environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
MANUSCRIPT = r"The eigenvalues are the roots of $$\cos\lambda \cosh\lambda = -1.$$"
COMMANDS = [
    "run --problem spring.toml --modes 4 --html r.html",
    "run --suite table-1",
    "derive",
    "derive --check",
    *(
        f"derive --problem string.toml --to {language} --out exported"
        for language in ("python", "c", "fortran", "latex")
    ),
    "table lambda --problem spring.toml",
    "table lambda --problem tapered-beam --modes 1",
    "audit paper.md --problem cantilever",
    "compare lambda roots.txt",
    "solve --equation u^(6)+u=x --modes 4",
    "evolve --initial x --time 1 --modes 4 --plot film.png",
]


def test_every_command_works_from_the_wheel(tmp_path):
    def call(*command):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    # From a copy, so that no build folder is left in the checkout and no stale one is packed.
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source)  # from the source distribution
    with tarfile.open(*(tmp_path / "dist").glob("*.tar.gz")) as archive:
        packed = {Path(*Path(name).parts[1:]) for name in archive.getnames()}
    needed = [path for folder in ("tests", "docs", "notebooks") for path in (source / folder).rglob("*.*")]
    assert {path.relative_to(source) for path in needed if "__pycache__" not in path.parts} <= packed
    shutil.rmtree(source)
    call(sys.executable, "-m", "venv", "--without-pip", "env")
    call(sys.executable, "-m", "pip", "--python", "env", "install", "--no-compile", *(tmp_path / "dist").glob("*.whl"))
    (tmp_path / "paper.md").write_text(MANUSCRIPT)
    shutil.copy(ROOT / "docs/examples/spring.toml", tmp_path)
    (tmp_path / "string.toml").write_text("order = 2\ninterval = [0, 1]\nleft = [0]\nright = [1]")
    (tmp_path / "roots.txt").write_text("2.07175679765\n")

    def installed():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "env").glob("**/verify/**/*.py")}

    (next((tmp_path / "env").glob("lib/*/site-packages")) / "pyproject.toml").touch()  # as careless packages leave one
    before = installed()
    for command in COMMANDS:
        call(tmp_path / "env/bin/eigenverify", *command.split())
    assert before
    assert installed() == before
    assert (tmp_path / "generated" / "thin_film.py").is_file()
