"""Wrong secrets, counted for the whole study so that no address has to be stored."""

import math
from datetime import timedelta

from sqlalchemy import Connection, update

from mushra.storage.listeners import study_row
from mushra.storage.schema import now, study

# A class of 100 who each try the dashboard three times stays below this.
MAX_FAILURES = 500
WINDOW = timedelta(minutes=10)


def seconds_locked(connection: Connection) -> int:
    """How long no secret is looked at; 0 while logging in is possible."""
    row = study_row(connection)
    if row.failed_logins < MAX_FAILURES:
        return 0
    return max(0, math.ceil((row.failed_logins_since + WINDOW - now()).total_seconds()))


def count_failure(connection: Connection) -> None:
    row = study_row(connection, lock=True)
    if row.failed_logins_since is None or row.failed_logins_since + WINDOW <= now():
        connection.execute(update(study).values(failed_logins=1, failed_logins_since=now()))
    else:
        connection.execute(update(study).values(failed_logins=row.failed_logins + 1))
