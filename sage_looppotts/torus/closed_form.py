"""Forwards to :mod:`sage_looppotts.models.closed_form`."""

from ..models.closed_form import ClosedForm

__all__ = ["ClosedForm"]
