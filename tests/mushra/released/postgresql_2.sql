-- The tables of format 2 on PostgreSQL.

CREATE TABLE alembic_version (
    version_num VARCHAR(32) NOT NULL PRIMARY KEY
);

CREATE TABLE listeners (
    id INTEGER NOT NULL,
    name TEXT NOT NULL,
    participant TEXT,
    participant_key TEXT,
    started_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    last_saved_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    position INTEGER NOT NULL,
    steps_total INTEGER NOT NULL,
    trials_done INTEGER NOT NULL,
    trials_total INTEGER NOT NULL,
    outcome TEXT,
    excluded TEXT,
    report_key TEXT NOT NULL,
    dealt BOOLEAN DEFAULT true NOT NULL,
    failed TEXT,
    CONSTRAINT pk_listeners PRIMARY KEY (id),
    CONSTRAINT uq_listeners_name UNIQUE (name),
    CONSTRAINT uq_listeners_participant_key UNIQUE (participant_key),
    CONSTRAINT uq_listeners_report_key UNIQUE (report_key)
);

CREATE TABLE revisions (
    id SERIAL NOT NULL,
    created_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    software TEXT NOT NULL,
    text TEXT NOT NULL,
    meaning JSON NOT NULL,
    stimuli JSON NOT NULL,
    CONSTRAINT pk_revisions PRIMARY KEY (id)
);

CREATE TABLE stimuli (
    id SERIAL NOT NULL,
    task TEXT NOT NULL,
    item TEXT NOT NULL,
    condition TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    role TEXT NOT NULL,
    details JSON NOT NULL,
    CONSTRAINT pk_stimuli PRIMARY KEY (id),
    CONSTRAINT uq_stimuli_task UNIQUE (task, item, condition, sha256)
);

CREATE TABLE study (
    id INTEGER NOT NULL,
    key TEXT NOT NULL,
    state TEXT NOT NULL,
    simulated BOOLEAN NOT NULL,
    enrolled INTEGER NOT NULL,
    failed_logins INTEGER NOT NULL,
    failed_logins_since TIMESTAMP WITHOUT TIME ZONE,
    CONSTRAINT pk_study PRIMARY KEY (id)
);

CREATE TABLE invitations (
    code TEXT NOT NULL,
    created_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    listener_id INTEGER,
    CONSTRAINT pk_invitations PRIMARY KEY (code),
    CONSTRAINT uq_invitations_listener_id UNIQUE (listener_id),
    CONSTRAINT fk_invitations_listener_id FOREIGN KEY(listener_id) REFERENCES listeners (id) ON DELETE CASCADE
);

CREATE TABLE steps (
    id SERIAL NOT NULL,
    key TEXT NOT NULL,
    listener_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    kind TEXT NOT NULL,
    task TEXT,
    item TEXT,
    trial INTEGER,
    spec JSON NOT NULL,
    conditions TEXT,
    "check" TEXT,
    CONSTRAINT pk_steps PRIMARY KEY (id),
    CONSTRAINT uq_steps_listener_id UNIQUE (listener_id, position),
    CONSTRAINT uq_steps_key UNIQUE (key),
    CONSTRAINT fk_steps_listener_id FOREIGN KEY(listener_id) REFERENCES listeners (id) ON DELETE CASCADE
);

CREATE TABLE tokens (
    sha256 TEXT NOT NULL,
    listener_id INTEGER NOT NULL,
    CONSTRAINT pk_tokens PRIMARY KEY (sha256),
    CONSTRAINT fk_tokens_listener_id FOREIGN KEY(listener_id) REFERENCES listeners (id) ON DELETE CASCADE
);

CREATE INDEX ix_tokens_listener_id ON tokens (listener_id);

CREATE TABLE responses (
    step_id INTEGER NOT NULL,
    revision_id INTEGER NOT NULL,
    saved_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    digest TEXT NOT NULL,
    seconds DOUBLE PRECISION,
    reference_seconds DOUBLE PRECISION,
    browser_rate DOUBLE PRECISION,
    comment TEXT,
    events JSON NOT NULL,
    passed BOOLEAN,
    CONSTRAINT pk_responses PRIMARY KEY (step_id),
    CONSTRAINT fk_responses_step_id FOREIGN KEY(step_id) REFERENCES steps (id) ON DELETE CASCADE,
    CONSTRAINT fk_responses_revision_id FOREIGN KEY(revision_id) REFERENCES revisions (id)
);

CREATE TABLE answers (
    step_id INTEGER NOT NULL,
    question TEXT NOT NULL,
    answer TEXT,
    CONSTRAINT pk_answers PRIMARY KEY (step_id, question),
    CONSTRAINT fk_answers_step_id FOREIGN KEY(step_id) REFERENCES responses (step_id) ON DELETE CASCADE
);

CREATE TABLE ratings (
    step_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    stimulus_id INTEGER NOT NULL,
    score DOUBLE PRECISION,
    heard_seconds DOUBLE PRECISION,
    comment TEXT,
    scale TEXT DEFAULT '' NOT NULL,
    answer TEXT,
    CONSTRAINT pk_ratings PRIMARY KEY (step_id, position, scale),
    CONSTRAINT fk_ratings_step_id FOREIGN KEY(step_id) REFERENCES responses (step_id) ON DELETE CASCADE,
    CONSTRAINT fk_ratings_stimulus_id FOREIGN KEY(stimulus_id) REFERENCES stimuli (id)
);

CREATE TABLE training_ratings (
    step_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    stimulus_id INTEGER NOT NULL,
    score DOUBLE PRECISION,
    heard_seconds DOUBLE PRECISION,
    comment TEXT,
    scale TEXT DEFAULT '' NOT NULL,
    answer TEXT,
    CONSTRAINT pk_training_ratings PRIMARY KEY (step_id, position, scale),
    CONSTRAINT fk_training_ratings_step_id FOREIGN KEY(step_id) REFERENCES responses (step_id) ON DELETE CASCADE,
    CONSTRAINT fk_training_ratings_stimulus_id FOREIGN KEY(stimulus_id) REFERENCES stimuli (id)
);
