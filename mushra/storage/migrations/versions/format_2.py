"""Scores of any range, several scales, a kind of test for each task, and checks on listeners."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    for name in ("ratings", "training_ratings"):
        with op.batch_alter_table(name) as table:
            table.drop_constraint(op.f(f"ck_{name}_score"), type_="check")
            table.drop_constraint(op.f(f"pk_{name}"), type_="primary")
            table.add_column(sa.Column("scale", sa.Text(), nullable=False, server_default=""))
            table.add_column(sa.Column("answer", sa.Text()))
            table.create_primary_key(op.f(f"pk_{name}"), ["step_id", "position", "scale"])
    op.add_column("steps", sa.Column("conditions", sa.Text()))
    op.add_column("steps", sa.Column("check", sa.Text()))
    op.add_column("responses", sa.Column("passed", sa.Boolean()))
    op.add_column(
        "listeners", sa.Column("dealt", sa.Boolean(), nullable=False, server_default=sa.true())
    )
    op.add_column("listeners", sa.Column("failed", sa.Text()))
    _give_each_task_its_settings()


def _give_each_task_its_settings() -> None:
    revisions = sa.table("revisions", sa.column("id"), sa.column("meaning", sa.JSON()))
    connection = op.get_bind()
    for number, meaning in connection.execute(sa.select(revisions)).all():
        settings = meaning.pop("settings") | {"anchors": None}
        meaning["tasks"] = dict.fromkeys(meaning["labels"], settings)
        meaning["checks"] = []
        if settings["test"] == "preference":  # which has no scale
            meaning["labels"] = {task: [] for task in meaning["labels"]}
        connection.execute(
            revisions.update().where(revisions.c.id == number).values(meaning=meaning)
        )
