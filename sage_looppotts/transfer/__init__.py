"""Rows, bases, routes and jobs: what a worker runs. Internal; loads no Sage."""
