"""The version of the package, readable without Sage."""

VERSION = "1.1.0"
