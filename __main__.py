"""`python -m srflp` is the command `bench`."""

from .bench.cli.launch import launch

raise SystemExit(launch("python -m srflp"))
