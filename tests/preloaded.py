"""What the process that tests/forking.py forks has imported."""

from importlib import import_module

from analysis.memory import loading_libraries

MODULES = [
    *("pytest", "psycopg", "gunicorn.app.base", "sqlalchemy.dialects.postgresql.psycopg"),
    *("sqlalchemy.dialects.sqlite", "sqlite3", "platformdirs", "joblib", "scipy.signal"),
    *("stimuli_gen.generation", "stimuli_gen.generation.pae_items", "mushra.web.server"),
    *("mushra.cli.serve", "tests.forking"),
]

with loading_libraries():
    for module in MODULES:
        import_module(module)
