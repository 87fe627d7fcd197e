import subprocess
import sys

from tests.mushra.commands import mushra
from tests.studies import write_study

SCRIPT = """
import sys
before = set(sys.modules)
from mushra.cli import COMMANDS, main
for arguments in [[], *([name] for name in COMMANDS)]:
    assert main([*arguments, "--help"], standalone_mode=False) == 0
print(*{name.split(".")[0] for name in set(sys.modules) - before}, file=sys.stderr)
"""


def test_help_imports_no_library_but_click():
    result = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    libraries = set(result.stderr.split()) - sys.stdlib_module_names - {"colorama"}
    assert libraries == {"click", "mushra", "analysis", "stimuli_gen"}


def test_generating_an_unchanged_study_imports_no_large_library(tmp_path):
    script = "import sys, mushra.cli as c; c.main(standalone_mode=False); print(*sys.modules)"
    study = write_study(tmp_path, seconds=0.1)
    mushra("generate", study)
    command = [sys.executable, "-c", script, "generate", study]
    modules = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "numpy" in modules.split()
    assert {"scipy", "pandas", "sqlalchemy", "flask"}.isdisjoint(modules.split())


def test_a_mistyped_command_gets_a_suggestion():
    assert "Did you mean 'analyze'?" in mushra("analyse", "study.yaml").stderr
