"""The version of the package, readable without Sage."""

VERSION = "1.0.0"
