import pytest
from click.testing import CliRunner

from mushra.cli import COMMANDS, main
from tests.studies import write_study


def through_a_windows_pipe(*arguments):
    result = CliRunner(charset="cp1252").invoke(main, list(map(str, arguments)))
    assert not isinstance(result.exception, UnicodeError)
    return result


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_printed_whatever_the_encoding(command):
    assert through_a_windows_pipe(command, "--help").exit_code == 0


def test_what_the_encoding_lacks_is_spelt_out(tmp_path, blank_figures):
    study = write_study(tmp_path, title="γ 好 é", conditions=["γ−1", "b"], seconds=0.1)
    assert "gamma \\u597d é: 1 task" in through_a_windows_pipe("check", study).stdout
    simulated = through_a_windows_pipe("simulate", study, "--listeners", 3)
    assert (simulated.exit_code, "gamma-1" in simulated.stdout) == (0, True)
