"""The calls that `import oecplan` offers: the commands, for notebooks and scripts."""
