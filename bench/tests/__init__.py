"""Tests of the driver, for the parts that could hide a wrong result."""
