"""Writing a study: `init`, `check`, `import` and the demo."""
