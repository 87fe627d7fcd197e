"""The keys of a study file, a section at a time. `mushra.study` puts them together."""
