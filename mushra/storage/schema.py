"""The tables as they are today. A change here needs a migration in `migrations/versions/`."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    true,
)

# SQLite can only alter a constraint that has a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


def now() -> datetime:
    """Times are stored in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def _owned_by(target: str) -> ForeignKey:
    """Erasing a listener takes everything of theirs along."""
    return ForeignKey(target, ondelete="CASCADE")


# One row.
study = Table(
    "study",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("key", Text, nullable=False),  # tells this database's listeners from another's
    Column("state", Text, nullable=False),  # open, paused or closed
    Column("simulated", Boolean, nullable=False),
    Column("enrolled", Integer, nullable=False),  # never falls, so no name is used twice
    Column("failed_logins", Integer, nullable=False),
    Column("failed_logins_since", DateTime),
)

# Each version of the study file that was served.
revisions = Table(
    "revisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("created_at", DateTime, nullable=False),
    Column("software", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("meaning", JSON, nullable=False),
    Column("stimuli", JSON, nullable=False),  # ids
)

stimuli = Table(
    "stimuli",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("task", Text, nullable=False),
    Column("item", Text, nullable=False),
    Column("condition", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("details", JSON, nullable=False),  # pair, k, gamma and objective measures
    UniqueConstraint("task", "item", "condition", "sha256"),
)

listeners = Table(
    "listeners",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False, unique=True),
    Column("participant", Text),
    Column("participant_key", Text, unique=True),  # the id as it is compared
    Column("started_at", DateTime, nullable=False),
    Column("last_saved_at", DateTime, nullable=False),
    Column("position", Integer, nullable=False),  # of the open step
    Column("steps_total", Integer, nullable=False),
    Column("trials_done", Integer, nullable=False),
    Column("trials_total", Integer, nullable=False),
    Column("outcome", Text),  # finished, declined, headphones, failed or full; null while under way
    Column("excluded", Text),  # the experimenter's reason
    Column("report_key", Text, nullable=False, unique=True),
    Column("dealt", Boolean, nullable=False, server_default=true()),  # their trials are final
    Column("failed", Text),  # the rule that they broke
)

# A listener who comes back on another device gets a further token.
tokens = Table(
    "tokens",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("listener_id", Integer, _owned_by("listeners.id"), nullable=False, index=True),
)

invitations = Table(
    "invitations",
    metadata,
    Column("code", Text, primary_key=True),
    Column("created_at", DateTime, nullable=False),
    Column("listener_id", Integer, _owned_by("listeners.id"), unique=True),
)

# Each listener's plan.
steps = Table(
    "steps",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),  # the id that the listener sees
    Column("listener_id", Integer, _owned_by("listeners.id"), nullable=False),
    Column("position", Integer, nullable=False),
    Column("kind", Text, nullable=False),
    Column("task", Text),
    Column("item", Text),
    Column("trial", Integer),  # counts from 1; null for training and all other steps
    Column("spec", JSON, nullable=False),  # belongs to the kind
    Column("conditions", Text),  # equal for an item's trials that hold the same conditions
    Column("check", Text),  # gold or trap
    UniqueConstraint("listener_id", "position"),
)

responses = Table(
    "responses",
    metadata,
    Column("step_id", Integer, _owned_by("steps.id"), primary_key=True, autoincrement=False),
    Column("revision_id", Integer, ForeignKey("revisions.id"), nullable=False),
    Column("saved_at", DateTime, nullable=False),
    Column("digest", Text, nullable=False),  # tells a repeat from a different answer
    Column("seconds", Double),
    Column("reference_seconds", Double),
    Column("browser_rate", Double),
    Column("comment", Text),
    Column("events", JSON, nullable=False),
    Column("passed", Boolean),  # null where the step has no right answer
)


def _ratings_table(name: str) -> Table:
    return Table(
        name,
        metadata,
        Column("step_id", Integer, _owned_by("responses.step_id"), primary_key=True),
        Column("position", Integer, primary_key=True),  # 1 is A
        Column("stimulus_id", Integer, ForeignKey("stimuli.id"), nullable=False),
        Column("score", Double),  # as the kind of test defines it; null where it went unrated
        Column("heard_seconds", Double),
        Column("comment", Text),
        Column("scale", Text, primary_key=True, server_default=""),  # empty for a trial's only one
        Column("answer", Text),  # on a scale of words, the one that the score stands for
    )


ratings = _ratings_table("ratings")
training_ratings = _ratings_table("training_ratings")

answers = Table(
    "answers",
    metadata,
    Column("step_id", Integer, _owned_by("responses.step_id"), primary_key=True),
    Column("question", Text, primary_key=True),
    Column("answer", Text),
)
