"""The log file: what reaches it, what never does, and that it stays small and silent."""

import logging
import subprocess
import sys

from core.base import log

logger = logging.getLogger("audio.some_module")


def test_an_errors_message_never_reaches_the_log_however_it_is_passed():
    secret = "confidential"
    try:
        raise ValueError(secret)
    except ValueError as error:
        logger.warning("as an argument: %s", error)
        logger.warning(error)
        logger.exception("with its traceback")
    logged = log.path().read_text()
    assert "audio.some_module: as an argument: ValueError" in logged
    assert "raise ValueError(secret)" in logged
    assert secret not in logged


def test_the_log_stays_small_and_keeps_one_before_it():
    for letter in "abc":
        log.write(letter * 600_000)
    assert sorted(path.name for path in log.path().parent.iterdir()) == [
        "pausemark.log",
        "pausemark.old.log",
    ]
    assert log.path().stat().st_size < 1_000_000
    assert "ccc" in log.path().read_text()
    assert "bbb" in log.path().with_suffix(".old.log").read_text()


def test_a_log_that_cannot_be_written_says_nothing(capsys):
    log.path().mkdir(parents=True)
    log.write("lost")
    assert capsys.readouterr() == ("", "")


def test_a_program_that_imports_pausemark_keeps_its_console_and_its_root_logger():
    program = (
        "import logging, pausemark\n"
        "from core.base import log\n"
        "logging.getLogger('core.a').warning('a warning')\n"
        "logging.getLogger('core.a').debug('an early detail')\n"
        "log.record_details()\n"
        "logging.getLogger('models.b').debug('a later detail')\n"
        "assert (logging.root.handlers, logging.root.level) == ([], logging.WARNING)\n"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    messages = [line.rpartition(": ")[2] for line in log.path().read_text().splitlines()]
    assert messages == ["a warning", "a later detail"]
