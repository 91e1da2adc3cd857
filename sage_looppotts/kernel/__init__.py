"""
Arithmetic in many prime fields at once. Internal; knows no Sage.

A *lane* is one computation modulo one prime. Arrays have the type ``uint64``, and their first index is the lane.
"""
